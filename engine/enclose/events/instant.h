/* The events of one instant, run one at a time until none is due. */
#ifndef SALTUS_ENCLOSE_EVENTS_INSTANT_H
#define SALTUS_ENCLOSE_EVENTS_INSTANT_H

#include "enclose/events/frozen_mode.h"
#include "enclose/proof/outcome.h"

/* The discrete state of a run, which is the same for all its trajectories. */
typedef struct {
    int mode;
    bool *held;               /* by event id: its `when` condition was true */
    int delayed[DELAY_SLOTS]; /* the id + 1 of the event whose time is in this slot, or 0 */
} DiscreteState;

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
