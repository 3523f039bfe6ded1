/* The main loop of a run. */
#ifndef SALTUS_SIM_LOOP_H
#define SALTUS_SIM_LOOP_H

#include "sim/run.h"

/* Goes on until the run ends, or until it has logged more than `events`. Call under arena_try. */
void loop_advance(Run *run, int64_t events);

/* Does the next thing: takes a step, or goes along one to its next stop, but no further than
 * `pause`. */
void loop_turn(Run *run, double pause);

#endif
