/* Everything that happens at one time: triggers queue up, and actions run one by one. */
#ifndef SALTUS_SIM_INSTANT_INSTANT_H
#define SALTUS_SIM_INSTANT_INSTANT_H

#include "sim/run.h"

void instant_at_start(Run *run);

/* Runs an instant at the run's present point, from fresh readings. */
Effects instant_resolve(Run *run, const Arrival *arrival);

/* Adds a caller's action to the instant that has just been run, with the events that it causes. */
Effects instant_intervene(Run *run, const Action *action, const double *values);

/* Runs the events that are left of an instant whose sides are settled. */
void instant_finish(Run *run);

#endif
