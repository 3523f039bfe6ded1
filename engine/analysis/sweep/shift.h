/* One thread's part in a sweep: its runs, which go as a fleet, and their rows. */
#ifndef SALTUS_ANALYSIS_SWEEP_SHIFT_H
#define SALTUS_ANALYSIS_SWEEP_SHIFT_H

#include "analysis/sweep/chunk.h"
#include "analysis/sweep/plan.h"

#include <stdatomic.h>

typedef struct Shift Shift;

/* No run starts once *interrupted is set. */
Shift *shift_create(const SweepPlan *plan, const saltus_run *pattern,
                    const atomic_bool *interrupted, saltus_error **error);
void shift_free(Shift *shift);

/* NULL if memory ran out. */
saltus_sweep_chunk *shift_do_job(Shift *shift, saltus_sweep_job job);

/* Ends the runs that are under way. Safe in a signal handler. */
void shift_interrupt(Shift *shift);

#endif
