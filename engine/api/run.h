#ifndef SALTUS_API_RUN_H
#define SALTUS_API_RUN_H

#include "sim/run.h"

/* Does some of a prepared run's work, on its clock. Running out of memory fails the run. */
void run_timed(Run *run, void (*work)(void *context), void *context);

#endif
