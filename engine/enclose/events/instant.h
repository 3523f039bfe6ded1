/* The events of one instant: the rules of semantics/agenda.h, followed in intervals. */
#ifndef SALTUS_ENCLOSE_EVENTS_INSTANT_H
#define SALTUS_ENCLOSE_EVENTS_INSTANT_H

#include "enclose/events/action.h"
#include "enclose/events/frozen_mode.h"
#include "enclose/proof/outcome.h"

/* A moment, and how the flow came to it. */
typedef struct {
    InstantState *state;
    const FrozenMode *frozen; /* NULL at the start */
    GuardList crossed;        /* with the sides that they are heading to */
} Arrival;

/* Records the firings in the outcome. Returns the frozen mode that follows, with the guards of its
 * timers; NULL if the proof failed or an event stopped the run. */
FrozenMode *instant_run(const Arrival *arrival, DiscreteState *discrete, PassOutcome *outcome);

#endif
