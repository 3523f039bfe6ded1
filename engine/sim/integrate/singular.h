/* Starting where a flow has only its literal value, as if(t > 0, sin(t)/t, 1) has at 0. */
#ifndef SALTUS_SIM_INTEGRATE_SINGULAR_H
#define SALTUS_SIM_INTEGRATE_SINGULAR_H

#include "sim/run.h"

/* Makes Run.step a short one of Euler's method with that value. False if there is none. */
bool singular_step_off(Run *run, double limit);

#endif
