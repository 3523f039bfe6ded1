/* Instants after which an ordinary run rests or slides, so that a proof must not go on. */
#ifndef SALTUS_ENCLOSE_EVENTS_DEGENERATE_H
#define SALTUS_ENCLOSE_EVENTS_DEGENERATE_H

#include "enclose/events/instant.h"

/* Both examine the firings from `first_firing` on, and fail the proof where they return false. */

/* A bounce that leaves no speed, with the flow about to push on through the guard, is a Zeno point
 * at once. */
bool bounces_are_alive(const Arrival *arrival, const FrozenMode *frozen, const PassOutcome *outcome,
                       int first_firing);

/* A run slides where the flow turns back at once, towards a `crossing` that would undo the last
 * action. Whether it would do so exactly is not examined. */
bool is_no_relay(const Arrival *arrival, const FrozenMode *frozen, const PassOutcome *outcome,
                 int first_firing);

#endif
