/* A bounce that leaves no speed, with the flow about to push on through the guard, is a Zeno point
 * at once, as it is in an ordinary run. */
#ifndef SALTUS_ENCLOSE_EVENTS_BOUNCE_H
#define SALTUS_ENCLOSE_EVENTS_BOUNCE_H

#include "enclose/events/instant.h"

/* Fails the proof if one of the firings from `first_firing` on is such a bounce. */
bool bounces_are_alive(const Arrival *arrival, const FrozenMode *frozen, const PassOutcome *outcome,
                       int first_firing);

#endif
