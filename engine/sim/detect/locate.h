/* Handing one bracket to the locator. */
#ifndef SALTUS_SIM_DETECT_LOCATE_H
#define SALTUS_SIM_DETECT_LOCATE_H

#include "sim/run.h"

/* Finds the instant of a crossing, no later than `to`, and leaves the state in Stage.located.
 * False if the run has ended. */
bool locate(Run *run, const Passage *passage, double to, double *t, const char **method);

/* If a guard is an unknown minus a constant, or the reverse: its index, and the value at which
 * the guard equals `level`. Otherwise -1. */
int locate_coordinate(const Run *run, const Guard *guard, double level, double *value);

#endif
