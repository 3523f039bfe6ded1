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

/* An empty one with the same times. */
Grid *grid_like(Arena *arena, const Prover *prover, const Grid *grid);
void grid_join(Grid *hull, const Prover *prover, const Grid *other);

/* The first row that is not surely before these times. */
int grid_first_row(const Grid *grid, const Prover *prover, const arb_t times);

void grid_observe(Grid *grid, Stretch stretch);

/* Adds values with which trajectories end, and which no step has therefore passed through. */
void grid_observe_end(Grid *grid, const Prover *prover, Snapshot last);

#endif
