/* Which guards the flow has carried through zero as an instant begins. */
#ifndef SALTUS_SIM_SIDES_CROSSING_H
#define SALTUS_SIM_SIDES_CROSSING_H

#include "sim/run.h"

/* Before an instant: brings up to date the sides that a solver's own root finding passes over. */
void crossing_catch_up(Run *run, const Arrival *arrival);

/* Starts an instant, from fresh readings: crosses the guard of the arrival, and those that reach
 * zero with it. */
void crossing_begin(Run *run, const Arrival *arrival);

/* Changes the side of a guard whose crossing needs no instant. */
void crossing_pass(Run *run, int guard, int direction);

/* For a step that is dropped: forgets what has been concluded from the part ahead of the run. */
void crossing_take_back(Run *run);

/* Whether a switch in the flow has been crossed, or has changed its branch, in this instant. */
bool crossing_changed_flow(const Run *run);

/* After a leap to an accumulation point, from fresh readings: crosses the guards that the leap has
 * passed, and forgets the crossings from before it. */
void crossing_follow_leap(Run *run);

/* Brings stairs and the frame into line with the crossings, so that settling can begin. */
void crossing_take_effect(Run *run);

#endif
