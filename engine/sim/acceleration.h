/* Where a run meets native code and Taylor series. */
#ifndef SALTUS_SIM_ACCELERATION_H
#define SALTUS_SIM_ACCELERATION_H

#include "sim/run.h"

/* One per automaton, shared by its runs. Called under arena_try. */
Acceleration *acceleration_create(Arena *arena, const Automaton *automaton);

/* At the end of a run's preparation, off its clock. Called under arena_try. */
void acceleration_begin(Run *run);

/* Every ACCELERATION_STEPS steps, and when a run ends. */
enum { ACCELERATION_STEPS = 256 };
void acceleration_poll(Run *run);

/* saltus_problem.open_series, for a Stage. A plugin calls it, so it must not leave by longjmp. */
const saltus_series *acceleration_open_series(void *host);

#endif
