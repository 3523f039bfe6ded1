/* Everything that happens at one time: triggers queue up, and actions run one by one. */
#ifndef SALTUS_SIM_INSTANT_INSTANT_H
#define SALTUS_SIM_INSTANT_INSTANT_H

#include "sim/run.h"

/* Opens an instant at the run's present point, from fresh readings. The caller then crosses the
 * guards that it knows of. */
void instant_open(Run *run, const char *located_by);

/* Runs the instant to its end. */
void instant_run(Run *run);

#endif
