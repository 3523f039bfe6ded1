/* A solver sees a flow only at the points where it evaluates it, and can step over a narrow pulse.
 * The arguments of the functions that can make one show it, so they are followed along each step.
 */
#ifndef SALTUS_SIM_INTEGRATE_PULSES_H
#define SALTUS_SIM_INTEGRATE_PULSES_H

#include "sim/run.h"

/* A time in the present step by which it has missed some of a pulse, or NaN. */
double pulses_missed_by(Run *run);

#endif
