/* Which side each guard is on: at the arrival of an instant, and after each action. */
#ifndef SALTUS_HYBRID_SIDES_H
#define SALTUS_HYBRID_SIDES_H

#include "hybrid/run.h"

/* Starts an instant, from fresh readings: forgets the last one and notes each guard's state. */
void sides_arrive(Run *run);

/* The flow has carried a guard through zero. */
void sides_cross(Run *run, int guard, int direction);

/* Crosses the other guards that reach zero at this same instant, as far as the tolerances tell. */
void sides_gather(Run *run);

/* After a leap to an accumulation point, from fresh readings: crosses the guards that the leap has
 * passed, and forgets the crossings from before it. */
void sides_follow_leap(Run *run);

/* Brings stairs and the frame into line with the crossings, so that settling can begin. */
void sides_follow_crossings(Run *run);

/* Gives the guards that are new to the mode the sides of their values, as a first guess. */
void sides_guess(Run *run);

/* Puts every guard on the side that it is on an instant later. Where two flows both point at a
 * surface, leaves that in Instant.torn. False if the run has ended. */
bool sides_settle(Run *run);

#endif
