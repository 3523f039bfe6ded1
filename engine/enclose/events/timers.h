/* Events that come at known times. To the integration each is a guard on time like any other. */
#ifndef SALTUS_ENCLOSE_EVENTS_TIMERS_H
#define SALTUS_ENCLOSE_EVENTS_TIMERS_H

#include "enclose/events/frozen_mode.h"

/* Both say whether a time is exactly now, and append the guard of the next one to `guards`. */
bool timer_check(InstantState *state, const Event *event, bool *now, GuardList *guards);
bool timer_check_time(InstantState *state, Node time, Owner owner, bool *now, GuardList *guards);

/* Negative if the time is still to come, in the direction of travel; or SIGN_UNKNOWN. */
int timer_phase(InstantState *state, Node time);

#endif
