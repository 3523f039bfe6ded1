/* One thread's part in a sweep with a section: a job is one run, with a row for each firing. */
#ifndef SALTUS_ANALYSIS_SWEEP_FIRINGS_H
#define SALTUS_ANALYSIS_SWEEP_FIRINGS_H

#include "analysis/sweep/chunk.h"
#include "analysis/sweep/plan.h"

#include <stdatomic.h>

typedef struct Firings Firings;

/* No run starts once *interrupted is set. */
Firings *firings_create(const SweepPlan *plan, const saltus_run *pattern,
                        const atomic_bool *interrupted, saltus_error **error);
void firings_free(Firings *firings);

/* NULL if memory ran out. */
saltus_sweep_chunk *firings_do_job(Firings *firings, saltus_sweep_job job);

/* Safe in a signal handler. */
void firings_interrupt(Firings *firings);

#endif
