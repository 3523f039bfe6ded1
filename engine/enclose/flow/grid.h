/* The sampling grid: a window at each of its times, and one from each to the next. */
#ifndef SALTUS_ENCLOSE_FLOW_GRID_H
#define SALTUS_ENCLOSE_FLOW_GRID_H

#include "enclose/flow/start.h"
#include "enclose/flow/window.h"

/* Tube k, if there are any, is from row k - 1 to row k. */
typedef struct {
    int count;
    Window *rows, *tubes;
    Node *times; /* closed */
} Grid;

/* From the span's start to its far end, or to the latest if that differs between trajectories.
 * NULL if there would be too many rows. */
Grid *grid_create(Arena *arena, Prover *prover, const Span *span);

void grid_observe(Grid *grid, Stretch stretch);

/* Adds values with which trajectories end, and which no step has therefore passed through. */
void grid_observe_end(Grid *grid, const Prover *prover, Snapshot last);

#endif
