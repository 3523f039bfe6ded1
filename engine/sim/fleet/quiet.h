/* A step is quiet if the run's loop would do nothing about it but count it: no guard comes near, no
 * instant or review falls due, and nothing is amiss. Whatever else the loop learns to do on a step
 * must be ruled out here. */
#ifndef SALTUS_SIM_FLEET_QUIET_H
#define SALTUS_SIM_FLEET_QUIET_H

#include "sim/detect/scan_series.h"

/* Whether a stage can have quiet steps at all. */
bool quiet_is_possible(const Stage *stage);

/* Of a run that is about to step: at most how many steps in a row are quiet. */
int quiet_allowance(const Run *run);

/* The least size of an unknown on a quiet step. */
double quiet_floor(const Stage *stage, int unknown);

/* The step that a lane of a convoy has tried. */
typedef struct {
    double end;
    int degree;
    int lane, runs;  /* the lane's entries in the next two are at lane + runs*column */
    const double *y; /* at the end */
    const double *floors;
    const Ranges *ranges; /* by column; of the lane's group of four, and only those of guards */
    double *starts;       /* room for a number for each guard */
} QuietStep;

/* Moves the run over the step, if that is quiet. */
bool quiet_pass(Run *run, const QuietStep *step);

#endif
