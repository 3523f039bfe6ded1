/* Beginning and ending motions along surfaces, as an instant goes on. */
#ifndef SALTUS_SIM_SLIDING_SLIDING_H
#define SALTUS_SIM_SLIDING_SLIDING_H

#include "sim/run.h"

/* Slides along the switch in Settling.attracting. */
void sliding_begin_on_switch(Run *run);

/* `guard` is the surface in the present mode, with its reading under the near flow. */
void sliding_begin_on_relay(Run *run, Switch relay, int guard);

/* After settling: logs the ends, and lets go of a relay that a jump has left behind. */
void sliding_review(Run *run);

/* With no event left: lets go of relays, logs the beginnings, and leaves a form that is no longer
 * needed. Returns whether it has done anything. */
bool sliding_conclude(Run *run);

/* Lets go before an action that changes the mode or one of the two flows' own values. */
void sliding_make_way(Run *run, const CompiledEvent *event, const Action *action);

#endif
