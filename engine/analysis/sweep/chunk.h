/* The rows of one job. It travels between processes as bytes. */
#ifndef SALTUS_ANALYSIS_SWEEP_CHUNK_H
#define SALTUS_ANALYSIS_SWEEP_CHUNK_H

#include "analysis/outcome.h"
#include "saltus/sweep.h"

enum { STATUS_COUNT = SALTUS_REFUSED + 1 };

/* What the first run of some kind had to say. The message is empty if there was none. */
typedef struct {
    uint64_t run;
    char message[MESSAGE_LINE_SIZE];
} FirstRemark;

typedef struct {
    uint64_t statuses[STATUS_COUNT], warned;
    FirstRemark trouble, warning;
} StatusTally;

struct saltus_sweep_chunk {
    saltus_sweep_job job;
    uint64_t rows; /* fewer than the job's count if it was interrupted */
    double seconds;
    uint64_t together; /* how many of the runs it pays to give to one thread at once */
    StatusTally tally;
    uint64_t size;
    char text[];
};

/* Where threads get their jobs. */
typedef struct {
    saltus_job_source take;
    saltus_chunk_sink give;
    void *user;
} JobSource;

#endif
