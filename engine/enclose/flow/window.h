/* Bounds at given times, or over spans of time, gathered from the steps that pass through them. */
#ifndef SALTUS_ENCLOSE_FLOW_WINDOW_H
#define SALTUS_ENCLOSE_FLOW_WINDOW_H

#include "enclose/flow/segment.h"
#include "enclose/flow/start.h"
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

Window window_create(Arena *arena, const Prover *prover, const arb_t from, const arb_t to);

/* A span is subdivided for tightness, at most `depth` times over. */
void window_observe(Window *window, Stretch stretch, int depth);

/* The rows of the output. Tube k, if there are any, is from row k - 1 to row k. */
typedef struct {
    int count;
    Window *rows, *tubes;
    Node *times; /* closed */
} Grid;

/* NULL if there would be too many rows. `end` is closed. */
Grid *grid_create(Arena *arena, Prover *prover, const Span *span, Node end);
void grid_observe(Grid *grid, Stretch stretch);

#endif
