#ifndef SALTUS_API_RUN_H
#define SALTUS_API_RUN_H

#include "sim/run.h"

/* Does some of a run's work. Running out of memory fails the run. */
void run_attempt(Run *run, void (*work)(void *context), void *context);

/* The same for a prepared run, on its clock. */
void run_timed(Run *run, void (*work)(void *context), void *context);

#endif
