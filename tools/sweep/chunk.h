/* The unit of work: consecutive runs, and their rows. Both structs travel between ranks as bytes.
 */
#ifndef SALTUS_SWEEP_CHUNK_H
#define SALTUS_SWEEP_CHUNK_H

#include "saltus/saltus.h"

enum { STATUS_COUNT = SALTUS_REFUSED + 1 };

typedef struct {
    uint64_t sequence; /* of the job among all jobs */
    uint64_t first, count;
} Job;

typedef struct {
    uint64_t statuses[STATUS_COUNT];
    uint64_t first_trouble; /* the run that `message` is about */
    char message[512];      /* of the first run that could not go on; empty if all could */
} Tally;

typedef struct {
    Job job;
    uint64_t rows; /* fewer than the job's count if it was interrupted */
    double seconds;
    Tally tally;
    uint64_t size;
    char text[];
} Chunk;

/* Where threads get their jobs. Both functions are called from any thread. */
typedef struct {
    bool (*take)(void *user, Job *job);     /* waits for a job; false if there will be none */
    void (*give)(void *user, Chunk *chunk); /* takes over the chunk; NULL if memory ran out */
    void *user;
} JobSource;

#endif
