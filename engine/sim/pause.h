/* A run under a caller's control: paused at any time, and changed there as by an action. Call both
 * under arena_try, on a run that goes on or has only reached its end. */
#ifndef SALTUS_SIM_PAUSE_H
#define SALTUS_SIM_PAUSE_H

#include "sim/run.h"

/* Pauses at `t`, within a step and after the events of that time. Moves the end beyond it, if need
 * be. Pauses sooner once more than `events` have been logged. */
void pause_at(Run *run, double t, int64_t events);

/* For a run that has started. `action` has no target, and its assignments no expressions. */
void pause_intervene(Run *run, Action action, const double *values);

#endif
