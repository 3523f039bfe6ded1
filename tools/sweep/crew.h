/* The threads that turn jobs into rows. They share the model, and each has one run. */
#ifndef SALTUS_SWEEP_CREW_H
#define SALTUS_SWEEP_CREW_H

#include "sweep/chunk.h"
#include "sweep/sweep.h"

typedef struct Worker Worker;

/* Starts as all zeros. */
typedef struct {
    Worker *workers;
    int count;
} Crew;

/* Takes all that the threads need, so that a failure comes before any file is touched. */
int crew_prepare(Crew *crew, const Sweep *sweep);
int crew_start(Crew *crew, JobSource source);

/* Waits for the threads, which end when the source has no more jobs, and frees everything. */
void crew_finish(Crew *crew);

#endif
