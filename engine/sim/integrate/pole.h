/* A solver can step across a pole of the flow, such as that of -1/x, and go on as if all were
 * well. Its steps become very short on the way, so only such steps, and fixed ones, are examined.
 */
#ifndef SALTUS_SIM_INTEGRATE_POLE_H
#define SALTUS_SIM_INTEGRATE_POLE_H

#include "sim/run.h"

static inline bool pole_is_possible(const Run *run) {
    return run->automaton->has_poles &&
           (run->settings.step > 0 ||
            (run->step.end - run->t) * HOPELESS < NOISE * (run->t - run->settings.from));
}

/* The state whose flow has a pole inside the present step, or -1. */
int pole_in_step(Run *run);

/* The state whose flow divides by zero within a few tolerances of the present point, or -1. */
int pole_nearby(Run *run);

#endif
