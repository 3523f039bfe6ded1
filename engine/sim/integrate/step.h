/* Getting the next step out of the solver, through restarts, hand-overs and failures. */
#ifndef SALTUS_SIM_INTEGRATE_STEP_H
#define SALTUS_SIM_INTEGRATE_STEP_H

#include "sim/run.h"

/* Opens a step from the run's present point, or else deals with what kept it from that. */
void step_take(Run *run);

#endif
