/* What all runs of one scenario share: its automaton for each direction of time. */
#ifndef SALTUS_SIM_SHARED_H
#define SALTUS_SIM_SHARED_H

#include "model/automaton.h"

typedef struct Shared Shared;
typedef struct Acceleration Acceleration;

typedef struct {
    const Automaton *automaton;
    Acceleration *acceleration;
} Compiled;

Shared *shared_create(const Scenario *scenario, saltus_error **error);
void shared_destroy(Shared *shared);

/* The backward automaton is compiled when a run first asks for it. Safe on any thread. */
const Compiled *shared_compiled(Shared *shared, double direction, saltus_error **error);

#endif
