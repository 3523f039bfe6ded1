/* The exact values with which the flow arrives at a guard. */
#ifndef SALTUS_ENCLOSE_EVENTS_NAMING_H
#define SALTUS_ENCLOSE_EVENTS_NAMING_H

#include "enclose/events/frozen_mode.h"

/* By slot: the flow, the exact values that it began with, and the rates that are closed. */
typedef struct {
    const Node *rates, *exact, *clock_rates;
} Journey;

/* NO_NODE where a rate is not one exact number until the next instant. */
Node *naming_clock_rates(Arena *arena, InstantState *state, const FrozenMode *frozen);

/* The state must have its bounds. */
void naming_at_guard(InstantState *state, Journey journey, Node guard);

#endif
