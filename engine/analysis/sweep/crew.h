/* The threads that turn jobs into rows. They share the model, and each has a shift. */
#ifndef SALTUS_ANALYSIS_SWEEP_CREW_H
#define SALTUS_ANALYSIS_SWEEP_CREW_H

#include "analysis/sweep/chunk.h"
#include "analysis/sweep/plan.h"

#include <stdatomic.h>

typedef struct SweepWorker SweepWorker;

/* Starts as all zeros. */
typedef struct {
    SweepWorker *workers;
    int count;
    size_t chunk_room; /* for the text of a chunk */
    atomic_int ready;  /* so many workers have a run that an interrupt may reach */
    atomic_bool interrupted;
} Crew;

/* Takes all that the threads need, so that a failure comes before any file is touched. */
bool crew_prepare(Crew *crew, const SweepPlan *plan, const saltus_run *pattern, int count,
                  saltus_error **error);
bool crew_start(Crew *crew, JobSource source, saltus_error **error);

/* Waits for the threads, which end when the source has no more jobs. */
void crew_join(Crew *crew);
void crew_free(Crew *crew);

/* Safe in a signal handler. */
void crew_interrupt(Crew *crew);

#endif
