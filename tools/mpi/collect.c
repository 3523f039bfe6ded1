/* Rank 0: hands out jobs as the other ranks return them, and files their chunks. */
#include "mpi/ranks.h"

#include "command/interrupt.h"
#include "command/message.h"
#include "sweep/row.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

/* The arrays are by rank, with nothing for rank 0. */
typedef struct {
    Ledger *ledger;
    int rank_count, thread_count;
    int inbox_size;
    Chunk **inboxes;
    MPI_Request *receipts; /* active while the rank has a job */
    int *jobs_out;
    int *arrived;
    bool stopped;
} Collector;

static bool allocate(Collector *self) {
    size_t count = (size_t)self->rank_count;
    self->inboxes = calloc(count, sizeof(Chunk *));
    self->receipts = calloc(count, sizeof(MPI_Request));
    self->jobs_out = calloc(count, sizeof *self->jobs_out);
    self->arrived = calloc(count, sizeof *self->arrived);
    bool allocated = self->inboxes && self->receipts && self->jobs_out && self->arrived;
    for (size_t rank = 0; allocated && rank < count; rank++) {
        self->receipts[rank] = MPI_REQUEST_NULL;
        self->inboxes[rank] = rank == COLLECTOR ? NULL : malloc((size_t)self->inbox_size);
        allocated = rank == COLLECTOR || self->inboxes[rank];
    }
    return allocated;
}

static void release(Collector *self) {
    for (int rank = 0; self->inboxes && rank < self->rank_count; rank++) {
        free(self->inboxes[rank]);
    }
    free(self->inboxes);
    free(self->receipts);
    free(self->jobs_out);
    free(self->arrived);
}

static void expect_chunk(Collector *self, int rank) {
    MPI_Irecv(self->inboxes[rank], self->inbox_size, MPI_BYTE, rank, TAG_CHUNK, MPI_COMM_WORLD,
              &self->receipts[rank]);
}

/* A blocking send cannot hang here, buffered or not: a rank always has a receive posted. */
static void send_job(const Job *job, int rank) {
    MPI_Send(job, sizeof *job, MPI_BYTE, rank, TAG_JOB, MPI_COMM_WORLD);
}

/* Level by level, so that no rank gets a spare job while another has none. */
static void hand_out(Collector *self) {
    for (int level = 1; level <= JOBS_IN_HAND; level++) {
        for (int rank = 1; rank < self->rank_count; rank++) {
            while (self->jobs_out[rank] < level * self->thread_count) {
                Job job;
                if (!ledger_try_take(self->ledger, &job, level > 1)) {
                    return;
                }
                if (self->jobs_out[rank]++ == 0) {
                    expect_chunk(self, rank);
                }
                send_job(&job, rank);
            }
        }
    }
}

/* Returns whether any chunk had arrived. */
static bool take_in(Collector *self) {
    int count = 0;
    MPI_Testsome(self->rank_count, self->receipts, &count, self->arrived, MPI_STATUSES_IGNORE);
    if (count == MPI_UNDEFINED) {
        return false;
    }
    for (int i = 0; i < count; i++) {
        int rank = self->arrived[i];
        size_t size = sizeof(Chunk) + self->inboxes[rank]->size;
        Chunk *copy = malloc(size);
        ledger_give(self->ledger, copy ? memcpy(copy, self->inboxes[rank], size) : NULL);
        if (--self->jobs_out[rank] > 0) {
            expect_chunk(self, rank);
        }
    }
    return count > 0;
}

static void stop_ranks(Collector *self) {
    for (int rank = 1; rank < self->rank_count && !self->stopped; rank++) {
        send_job(&(Job){0}, rank);
    }
    self->stopped = true;
}

int collect(const Sweep *sweep, Crew *crew, Ledger *ledger, int rank_count) {
    Collector self = {.ledger = ledger,
                      .rank_count = rank_count,
                      .thread_count = sweep->thread_count,
                      .inbox_size = (int)(sizeof(Chunk) + chunk_room(&sweep->plan))};
    bool allocated = allocate(&self);
    int code = allocated ? crew_start(crew, ledger_source(ledger)) : complain_of_memory();
    for (bool over = !allocated; !over;) {
        bool busy = take_in(&self);
        hand_out(&self);
        if (interrupt_requested()) {
            stop_ranks(&self);
        }
        over = ledger_wait(ledger, busy ? 0 : POLL_SECONDS);
    }
    stop_ranks(&self);
    crew_finish(crew);
    release(&self);
    return code;
}
