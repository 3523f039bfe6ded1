/* Whether a run stays within the times of its data files. */
#ifndef SALTUS_SIM_COVERAGE_H
#define SALTUS_SIM_COVERAGE_H

#include "sim/run.h"

/* Warns, once for each input, if the run so far has gone outside. */
void coverage_review(Run *run);

#endif
