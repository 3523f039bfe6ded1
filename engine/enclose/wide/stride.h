/* One step of all members of a branch: a series for each row of the tape, which holds from time 0
 * to `length` as long as no guard is crossed. */
#ifndef SALTUS_ENCLOSE_WIDE_STRIDE_H
#define SALTUS_ENCLOSE_WIDE_STRIDE_H

#include "enclose/wide/branch.h"

typedef struct {
    Branch branch; /* at time 0 */
    Series *rows;
    int *smooth; /* by row: how many of its first terms are true Taylor coefficients */
    double length;
} Stride;

/* In the space's present arena. False if the proof fails. Sets the branch's next guess. */
bool stride_take(Cell *cell, Stride *stride, double limit);

static inline const Series *stride_guard(const Stride *stride, int guard) {
    return &stride->rows[phase_guard_row(stride->branch.phase, guard)];
}

/* The branch when each member has gone on for its own time. */
Branch stride_after(Cell *cell, const Stride *stride, Model time);

/* The same step for fewer members, with the series of the states and guards only. False if there
 * are none. */
bool stride_restrict(Cell *cell, Stride *stride, Model limit);

#endif
