/* A sweep over MPI. Every rank computes on threads of its own, while its main thread passes
 * messages: rank 0 sends jobs, and gets a chunk for each. A job of no runs means stop.
 *
 * The main threads poll and sleep, since Open MPI's blocking calls spin and would take the
 * processor from the runs. MPI's default error handler aborts the job, so no call returns an
 * error; the results file can be resumed after that as after any kill. */
#ifndef SALTUS_MPI_RANKS_H
#define SALTUS_MPI_RANKS_H

#include "command/sweep.h"

/* Each waking costs the runs time, so the pause is longer while spare jobs hide the delay. */
#define POLL_SECONDS 0.001
#define IDLE_POLL_SECONDS 0.004

enum { COLLECTOR = 0, TAG_JOB = 1, TAG_CHUNK = 2 };

/* Per thread: the job at hand and spares, which hide the time that messages take. */
enum { JOBS_IN_HAND = 3 };

/* Each runs until the sweep is over. `collect` is for rank 0, which has started it, and `relay` for
 * the others. */
int collect(SweepCommand *command, int rank_count);
void relay(saltus_sweep *sweep);

/* Ends all ranks, after a failure that leaves this one unable to keep to the protocol. */
_Noreturn void abort_ranks(int code);

#endif
