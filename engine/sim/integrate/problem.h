/* A stage as its plugins see it. */
#ifndef SALTUS_SIM_INTEGRATE_PROBLEM_H
#define SALTUS_SIM_INTEGRATE_PROBLEM_H

#include "sim/run.h"

void problem_describe(Stage *stage, Arena *arena);

/* y' of every unknown at a consistent point. */
saltus_outcome problem_rates(Stage *stage, double t, const double *y, double *rates);

#endif
