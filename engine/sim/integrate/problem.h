/* A stage as its plugins see it. */
#ifndef SALTUS_SIM_INTEGRATE_PROBLEM_H
#define SALTUS_SIM_INTEGRATE_PROBLEM_H

#include "sim/run.h"

/* The engine never tightens rtol below this by itself. */
static const double TIGHTEST_RTOL = 1e-13;

void problem_describe(Stage *stage, Arena *arena);

/* Sets the tolerances to the run's, times `factor`. */
void problem_set_tolerances(Stage *stage, double factor);

/* y' of every unknown at a consistent point. */
saltus_outcome problem_rates(Stage *stage, double t, const double *y, double *rates);

#endif
