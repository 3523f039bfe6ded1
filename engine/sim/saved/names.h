/* What a saved state calls the things that the engine numbers. */
#ifndef SALTUS_SIM_SAVED_NAMES_H
#define SALTUS_SIM_SAVED_NAMES_H

#include "model/automaton.h"
#include "scenario/read/names.h"

/* All differ: where a text comes again, it gets " #2", " #3" and so on. */
typedef struct {
    LIST(const char *) texts;
    NameIndex index;
} Names;

Names names_of_variables(Arena *arena, const Scenario *scenario);
Names names_of_modes(Arena *arena, const Scenario *scenario);

/* By id. */
Names names_of_events(Arena *arena, const Scenario *scenario);

/* Each by the expression that is zero on it. */
Names names_of_surfaces(Arena *arena, const Automaton *automaton);

/* Whether a value was given for this name as the scenario was loaded. */
bool names_overridden(const Scenario *scenario, const char *name);

#endif
