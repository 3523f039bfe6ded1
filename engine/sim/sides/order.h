/* Whether the run's error leaves the order of two triggers, or of one and the end, in doubt. */
#ifndef SALTUS_SIM_SIDES_ORDER_H
#define SALTUS_SIM_SIDES_ORDER_H

#include "sim/sides/doubt.h"

/* For an instant of a guard, or with -1 of the schedule: whether another trigger is so near that
 * the order of the two is in doubt. */
Verdict order_judge(Run *run, int guard);

/* The time by which a guard's crossing would still be unsure at the tightest tolerances. */
double order_least_time(const Run *run, int guard);

/* The time by which the whole motion may be ahead or behind. */
double order_phase_error(const Run *run);

#endif
