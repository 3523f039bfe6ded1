/* Hands out a sweep's jobs, and writes their chunks in order as they come back. Safe on any
 * thread. Jobs stop going out while too much waits behind a slow one, which keeps memory flat. */
#ifndef SALTUS_SWEEP_LEDGER_H
#define SALTUS_SWEEP_LEDGER_H

#include "sweep/results.h"

#include <pthread.h>

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t room_made, all_back;
    Results results;
    uint64_t run_count, most_rows;
    int worker_count;

    uint64_t next_run, next_sequence, written_sequence;
    uint64_t jobs_out, runs_done, runs_resumed;
    Chunk **waiting; /* a ring, by sequence */
    size_t ring_size, waiting_bytes;
    double seconds_per_run; /* lately; 0 until a job has come back */
    double job_seconds;     /* of the last job to come back */
    bool cut_short, out_of_memory;

    bool on_terminal;
    double start, last_shown;
} Ledger;

/* Opens the results. `worker_count` counts the threads of all ranks. */
int ledger_open(Ledger *ledger, const Sweep *sweep, int worker_count);

/* For the threads of this process. */
JobSource ledger_source(Ledger *ledger);

/* For others. A `spare` job is one to keep in hand, and is given only while jobs are brief. */
bool ledger_try_take(Ledger *ledger, Job *job, bool spare);
void ledger_give(Ledger *ledger, Chunk *chunk);
double ledger_job_seconds(Ledger *ledger);

/* Waits up to `seconds`, shows the progress on a terminal, and tells whether all is over. */
bool ledger_wait(Ledger *ledger, double seconds);

/* Closes the results, says how the runs ended, and returns the exit code, given the `code` so far.
 */
int ledger_close(Ledger *ledger, int code);

#endif
