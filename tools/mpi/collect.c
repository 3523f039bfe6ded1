/* Rank 0: hands out jobs as the other ranks return them, and files their chunks. */
#include "mpi/ranks.h"

#include "analysis/sweep/row.h"
#include "command/message.h"

#include <math.h>
#include <mpi.h>
#include <stdlib.h>

/* Each rank but 0 has a slot for every job that it may hold, so that all its threads' chunks can
 * be on their way at once. Any of them may arrive in any of its slots. */
typedef struct {
    saltus_sweep *sweep;
    int rank_count, thread_count;
    int slots_per_rank, slot_count;
    int inbox_size;
    saltus_sweep_chunk **inboxes; /* by slot */
    MPI_Request *receipts;        /* by slot; null while it is free */
    int *arrived;
    int *jobs_out; /* by rank */
    bool stopped;
} Collector;

static bool allocate(Collector *self) {
    self->slots_per_rank = self->thread_count * JOBS_IN_HAND;
    self->slot_count = (self->rank_count - 1) * self->slots_per_rank;
    size_t room = (size_t)self->slot_count + 1; /* calloc may refuse a size of 0 */
    self->inboxes = calloc(room, sizeof(saltus_sweep_chunk *));
    self->receipts = calloc(room, sizeof(MPI_Request));
    self->arrived = calloc(room, sizeof *self->arrived);
    self->jobs_out = calloc((size_t)self->rank_count, sizeof *self->jobs_out);
    bool allocated = self->inboxes && self->receipts && self->jobs_out && self->arrived;
    for (int slot = 0; allocated && slot < self->slot_count; slot++) {
        self->receipts[slot] = MPI_REQUEST_NULL;
        self->inboxes[slot] = malloc((size_t)self->inbox_size);
        allocated = self->inboxes[slot];
    }
    return allocated;
}

static void release(Collector *self) {
    for (int slot = 0; self->inboxes && slot < self->slot_count; slot++) {
        free(self->inboxes[slot]);
    }
    free(self->inboxes);
    free(self->receipts);
    free(self->jobs_out);
    free(self->arrived);
}

static void expect_chunk(Collector *self, int rank) {
    int slot = (rank - 1) * self->slots_per_rank;
    while (self->receipts[slot] != MPI_REQUEST_NULL) {
        slot++;
    }
    MPI_Irecv(self->inboxes[slot], self->inbox_size, MPI_BYTE, rank, TAG_CHUNK, MPI_COMM_WORLD,
              &self->receipts[slot]);
    self->jobs_out[rank]++;
}

/* A blocking send cannot hang here, buffered or not: a rank always has a receive posted. */
static void send_job(const saltus_sweep_job *job, int rank) {
    MPI_Send(job, sizeof *job, MPI_BYTE, rank, TAG_JOB, MPI_COMM_WORLD);
}

/* Level by level, so that no rank gets a spare job while another has none. */
static void hand_out(Collector *self) {
    for (int level = 1; level <= JOBS_IN_HAND; level++) {
        for (int rank = 1; rank < self->rank_count; rank++) {
            while (self->jobs_out[rank] < level * self->thread_count) {
                saltus_sweep_job job;
                if (!saltus_sweep_take(self->sweep, &job, level > 1)) {
                    return;
                }
                expect_chunk(self, rank);
                send_job(&job, rank);
            }
        }
    }
}

/* Open MPI's test looks first and moves messages second, so only another shows what that brought.
 */
static int count_arrivals(Collector *self) {
    int count = 0;
    for (int look = 0; look < 2 && count == 0; look++) {
        MPI_Testsome(self->slot_count, self->receipts, &count, self->arrived, MPI_STATUSES_IGNORE);
    }
    return count == MPI_UNDEFINED ? 0 : count;
}

/* Returns whether any chunk had arrived. */
static bool take_in(Collector *self) {
    int count = count_arrivals(self);
    for (int i = 0; i < count; i++) {
        int slot = self->arrived[i];
        saltus_sweep_give(self->sweep, self->inboxes[slot]);
        self->jobs_out[1 + slot / self->slots_per_rank]--;
    }
    return count > 0;
}

static double pause_seconds(const Collector *self) {
    enum { POLLS_PER_JOB = 4 };
    for (int rank = 1; rank < self->rank_count; rank++) {
        if (self->jobs_out[rank] < self->slots_per_rank) {
            return POLL_SECONDS;
        }
    }
    double pause = saltus_sweep_describe(self->sweep)->chunk_seconds / POLLS_PER_JOB;
    return fmin(fmax(pause, POLL_SECONDS), IDLE_POLL_SECONDS);
}

static void stop_ranks(Collector *self) {
    for (int rank = 1; rank < self->rank_count && !self->stopped; rank++) {
        send_job(&(saltus_sweep_job){0}, rank);
    }
    self->stopped = true;
}

int collect(SweepCommand *command, int rank_count) {
    const saltus_sweep_info *info = saltus_sweep_describe(command->sweep);
    Collector self = {.sweep = command->sweep,
                      .rank_count = rank_count,
                      .thread_count = info->threads,
                      .inbox_size = (int)info->chunk_room};
    bool allocated = allocate(&self);
    if (!allocated) {
        saltus_sweep_interrupt(self.sweep);
    }
    for (bool over = !allocated; !over;) {
        bool busy = take_in(&self);
        hand_out(&self);
        if (saltus_sweep_describe(self.sweep)->interrupted) {
            stop_ranks(&self);
        }
        over = sweep_wait(command, busy ? 0 : pause_seconds(&self));
    }
    stop_ranks(&self);
    release(&self);
    int code = sweep_finish(command);
    return allocated ? code : complain_of_memory();
}
