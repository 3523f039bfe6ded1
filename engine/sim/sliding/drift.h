/* Keeping the motion on the surfaces that it slides on. */
#ifndef SALTUS_SIM_SLIDING_DRIFT_H
#define SALTUS_SIM_SLIDING_DRIFT_H

#include "sim/run.h"

/* Fills SlideMemory.drift. Its bands are those of the user's tolerances, however tight the
 * solver's. */
void drift_measure(Run *run);

/* After that: the first of a switch's constraints, from order `from` on, that is more than so many
 * bands from zero; or -1. */
int drift_beyond(const Run *run, int which, int from, double bands);

/* Sets Grip.offset, by which a jump is told from drift. */
void drift_note(Run *run);

/* Puts the states on the surfaces of the switches that are on. To the guards that is no jump. */
void drift_project(Run *run);

/* The same between steps, if they have drifted off. Returns whether they had. */
bool drift_undo(Run *run);

#endif
