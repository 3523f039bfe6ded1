/* Getting the next step out of the solver, through restarts, hand-overs and failures. */
#ifndef SALTUS_SIM_INTEGRATE_STEP_H
#define SALTUS_SIM_INTEGRATE_STEP_H

#include "sim/run.h"

/* The pace of the run is checked after so many steps. */
enum { PACE_STEPS = NOISE * 256 };

/* The limit of a step of at most this length. */
static inline double step_longest(const Run *run, double length) {
    return run->t + length < run->due - run_time_grain(run, run->due) ? run->t + length : run->due;
}

/* Opens a step from the run's present point, or else deals with what kept it from that. Returns
 * true if that was a guard, at which the run has then arrived. */
bool step_take(Run *run, Arrival *arrival);

/* The run has come to the end of the open step. */
void step_close(Run *run);

/* Drops the rest of the step and the solver's history. Nothing else restarts the solver. */
void step_restart(Run *run);

/* The same, and keeps the next `count` steps to a length. */
void step_again(Run *run, double cap, int count);

/* Makes Run.step the straight line in Stage.bridge, for a step that no solver has taken. */
void step_on_bridge(Run *run, double to, double length, const double *end);

#endif
