/* From a scenario and the caller's choices to the first point of a run. */
#ifndef SALTUS_SIM_PREPARE_H
#define SALTUS_SIM_PREPARE_H

#include "sim/run.h"

/* Call under arena_try. Leaves the run at its start, or refused. */
void prepare(Run *run);

/* Frees the plugins and all else that depends on the choice of methods. */
void prepare_discard_workspace(Run *run);

#endif
