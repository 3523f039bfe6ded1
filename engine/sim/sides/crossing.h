/* Which guards the flow has carried through zero as an instant begins. */
#ifndef SALTUS_SIM_SIDES_CROSSING_H
#define SALTUS_SIM_SIDES_CROSSING_H

#include "sim/run.h"

/* Starts an instant, from fresh readings: forgets the last one and notes each guard's state. */
void crossing_reset_all(Run *run);

/* The flow has carried a guard through zero. */
void crossing_mark(Run *run, int guard, int direction);

/* Crosses the other guards that reach zero at this same instant, as far as the tolerances tell. */
void crossing_gather(Run *run);

/* After a leap to an accumulation point, from fresh readings: crosses the guards that the leap has
 * passed, and forgets the crossings from before it. */
void crossing_follow_leap(Run *run);

/* Brings stairs and the frame into line with the crossings, so that settling can begin. */
void crossing_take_effect(Run *run);

#endif
