/* What `t == T` tests: whether T lies strictly between two hidden variables. They part for the
 * length of an instant, to take in the times that differ from it by rounding and that no earlier
 * instant has taken in. So each T is met once. */
#ifndef SALTUS_SIM_INSTANT_NOW_H
#define SALTUS_SIM_INSTANT_NOW_H

#include "sim/run.h"

/* Both are for a scenario that has the variables. The prelude is still to be run after this one. */
void now_begin(Run *run, bool first);

/* Returns whether it had begun; if so, conditions may have changed. */
bool now_end(Run *run);

#endif
