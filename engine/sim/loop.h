/* The main loop of a run. */
#ifndef SALTUS_SIM_LOOP_H
#define SALTUS_SIM_LOOP_H

#include "sim/run.h"

/* Goes on until the run ends, has logged more than `events`, or has done all that is due by the
 * time `pause`. Call under arena_try. */
void loop_advance(Run *run, int64_t events, double pause);

/* Does what an instant has left to do. */
void loop_take_effect(Run *run, Effects effects, double owed_time);

/* Does the next thing: takes a step, or goes along one to its next stop, but no further than
 * `pause`. */
void loop_turn(Run *run, double pause);

#endif
