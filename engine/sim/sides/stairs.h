/* Keeping the count of each floor() and table in line with the sides of its two guards. */
#ifndef SALTUS_SIM_SIDES_STAIRS_H
#define SALTUS_SIM_SIDES_STAIRS_H

#include "sim/run.h"

/* -1 if the guard bounds none. */
static inline int stair_of(const CompiledMode *mode, int guard) {
    return mode->surfaces[mode->guards[guard].surface].stair;
}

/* The count at which the guard's stair holds an argument that is `value` beyond that edge. */
double stairs_count_beyond(const Run *run, int guard, double value);

/* Moves a stair if its argument has left it by this one of its two guards. */
void stairs_climb_at(Run *run, int guard, double value);

/* Moves the stairs whose arguments have left them. Returns whether any had. */
bool stairs_climb(Run *run);

/* Gives a count to those that have none: without edges, nothing tells when their arguments have
 * values again. */
void stairs_revive(Run *run);

#endif
