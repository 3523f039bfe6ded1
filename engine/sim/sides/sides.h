/* Settling every guard on a side, after an action or a switch. */
#ifndef SALTUS_SIM_SIDES_SIDES_H
#define SALTUS_SIM_SIDES_SIDES_H

#include "sim/run.h"

/* Gives the guards that are new to the mode the sides of their values, as a first guess. */
void sides_guess(Run *run);

/* Puts every guard on the side that it is on an instant later. Where two flows both point at a
 * surface, leaves that in Settling.attracting. False if the run has ended. */
bool sides_settle(Run *run);

/* The flow with the relations that are on their boundaries read literally. False if it has no
 * value. */
bool sides_literal_flow(Run *run, double *rates);

/* Whether a guard would change no flow and no trigger by taking the side of its value. */
bool sides_is_idle(Run *run, int guard);

#endif
