/* Hands out a sweep's jobs, and writes their chunks in order as they come back. Safe on any
 * thread. Jobs stop going out while too much waits behind a slow one, which keeps memory flat. */
#ifndef SALTUS_ANALYSIS_SWEEP_LEDGER_H
#define SALTUS_ANALYSIS_SWEEP_LEDGER_H

#include "analysis/sweep/crew.h"
#include "analysis/sweep/results.h"

#include <pthread.h>

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t room_made, all_back;
    Crew *crew; /* to interrupt, and to ask whether it has been */
    SweepResults results;
    uint64_t run_count, most_rows;
    int worker_count;

    uint64_t next_run, next_sequence, written_sequence;
    uint64_t jobs_out, runs_done, runs_resumed;
    saltus_sweep_chunk **waiting; /* a ring, by sequence */
    size_t ring_size, waiting_bytes;
    double seconds_per_run; /* lately; 0 until a job has come back */
    double job_seconds;     /* of the last job to come back */
    uint64_t together;      /* likewise */
    bool cut_short;
    saltus_error *fault;
} Ledger;

void ledger_init(Ledger *ledger, Crew *crew);

/* `worker_count` counts the threads of all processes. */
bool ledger_reserve(Ledger *ledger, const SweepPlan *plan, int worker_count, saltus_error **error);
void ledger_release(Ledger *ledger);

/* Once the results are open. The source is for the threads of this process. */
JobSource ledger_begin(Ledger *ledger);

/* For other processes. The ledger takes over the chunk, which is NULL if memory ran out. */
bool ledger_try_take(Ledger *ledger, saltus_sweep_job *job, bool spare);
void ledger_give(Ledger *ledger, saltus_sweep_chunk *chunk);

/* Ends the sweep, and takes over the error. */
void ledger_fail(Ledger *ledger, saltus_error *fault);

/* Waits up to `seconds`, and tells whether all is over. */
bool ledger_wait(Ledger *ledger, double seconds);

/* Fills what changes as the sweep runs. `info` then points into `tally`. */
void ledger_describe(Ledger *ledger, saltus_sweep_info *info, StatusTally *tally);

/* Closes the results and releases the ledger. */
bool ledger_close(Ledger *ledger, saltus_error **error);

#endif
