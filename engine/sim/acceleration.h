/* Where a run meets machine code and Taylor series. */
#ifndef SALTUS_SIM_ACCELERATION_H
#define SALTUS_SIM_ACCELERATION_H

#include "sim/run.h"

/* One per automaton, shared by its runs. Called under arena_try. */
Acceleration *acceleration_create(Arena *arena, const Automaton *automaton);

/* Gives the stage machine code, if the run may use it. Called under arena_try. */
void acceleration_enter(Stage *stage);

/* saltus_problem.open_series, for a Stage. A plugin calls it, so it must not leave by longjmp. */
const saltus_series *acceleration_open_series(void *host);

#endif
