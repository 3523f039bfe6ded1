/* A step is quiet if the run's loop would do nothing about it but count it: no guard comes near, no
 * instant or review falls due, and nothing is amiss. Whatever else the loop learns to do on a step
 * must be ruled out here. */
#ifndef SALTUS_SIM_FLEET_QUIET_H
#define SALTUS_SIM_FLEET_QUIET_H

#include "sim/run.h"
#include "solvers/taylor_convoy.h"

/* Whether a stage can have quiet steps at all. */
bool quiet_is_possible(const Stage *stage);

/* Of a run that is about to step: at most how many steps in a row are quiet. */
int quiet_allowance(const Run *run);

/* Keeps the books of a convoy's runs, which are out of date until they leave. */
typedef struct QuietLanes QuietLanes;

/* Must run under arena_try. */
QuietLanes *quiet_create(Arena *arena, const Stage *stage, TaylorConvoy *solvers);

void quiet_join(QuietLanes *lanes, int lane, Run *run, int allowance);

/* Returns a bit for each lane whose tried step is not quiet. Those must leave before the others
 * accept their steps. */
unsigned quiet_judge(QuietLanes *lanes);

/* Returns how many steps the run has taken in its lane. */
int quiet_leave(QuietLanes *lanes, int lane);

void quiet_accept(QuietLanes *lanes);

#endif
