/* Bounds at given times, or over spans of time, gathered from the steps that pass through them. */
#ifndef SALTUS_ENCLOSE_FLOW_WINDOW_H
#define SALTUS_ENCLOSE_FLOW_WINDOW_H

#include "enclose/flow/segment.h"

#include "enclose/proof/outcome.h"

/* Complete once every trajectory has passed it. */
typedef struct {
    Arena *arena;
    arb_ptr times;
    Snapshot bounds;
} Window;

/* The part of a step that the trajectories really take. */
typedef struct {
    const Segment *segment;
    const TaylorStep *step;
    double length;
} Stretch;

/* The times that members have at some point of the stretch. */
void stretch_times(arb_t times, Stretch stretch);

Window window_create(Arena *arena, const Prover *prover, const arb_t from, const arb_t to);

/* A span is subdivided for tightness, at most `depth` times over. */
void window_observe(Window *window, Stretch stretch, int depth);

#endif
