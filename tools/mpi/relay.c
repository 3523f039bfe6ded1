/* The other ranks: pass jobs from rank 0 to the threads, and their chunks back. */
#include "mpi/ranks.h"

#include "base/clock.h"
#include "command/message.h"

#include <mpi.h>
#include <pthread.h>
#include <stdlib.h>

/* The queues are rings with counters that only grow. Rank 0 never sends more than they hold. */
typedef struct {
    saltus_sweep *sweep;
    pthread_mutex_t lock;
    pthread_cond_t job_came, chunk_came;
    size_t capacity;
    saltus_sweep_job *jobs;
    saltus_sweep_chunk **chunks;
    saltus_sweep_chunk **outbox; /* MPI's until the request of the same index is complete */
    MPI_Request *sendings;
    size_t jobs_received, jobs_taken, chunks_made, chunks_sent;
    bool stopped;
} Relay;

static bool take(void *user, saltus_sweep_job *job) {
    Relay *self = user;
    pthread_mutex_lock(&self->lock);
    while (self->jobs_taken == self->jobs_received && !self->stopped) {
        pthread_cond_wait(&self->job_came, &self->lock);
    }
    bool taken = self->jobs_taken < self->jobs_received;
    if (taken) {
        *job = self->jobs[self->jobs_taken++ % self->capacity];
    }
    pthread_mutex_unlock(&self->lock);
    return taken;
}

static void give(void *user, saltus_sweep_chunk *chunk) {
    Relay *self = user;
    pthread_mutex_lock(&self->lock);
    self->chunks[self->chunks_made++ % self->capacity] = chunk;
    pthread_cond_signal(&self->chunk_came);
    pthread_mutex_unlock(&self->lock);
}

static void queue_job(Relay *self, saltus_sweep_job job) {
    pthread_mutex_lock(&self->lock);
    if (job.count == 0) {
        self->stopped = true;
        saltus_sweep_interrupt(self->sweep);
    } else {
        self->jobs[self->jobs_received++ % self->capacity] = job;
    }
    pthread_cond_broadcast(&self->job_came);
    pthread_mutex_unlock(&self->lock);
}

/* `receipt` is a persistent request for `inbox`. */
static void receive_jobs(Relay *self, MPI_Request *receipt, const saltus_sweep_job *inbox) {
    for (int arrived = 1; arrived && !self->stopped;) {
        MPI_Test(receipt, &arrived, MPI_STATUS_IGNORE);
        if (arrived) {
            queue_job(self, *inbox);
        }
        if (arrived && !self->stopped) {
            MPI_Start(receipt);
        }
    }
}

/* Waits a moment for the next chunk to send, and returns NULL if there is none yet. */
static saltus_sweep_chunk *next_chunk(Relay *self) {
    pthread_mutex_lock(&self->lock);
    if (self->chunks_sent == self->chunks_made) {
        bool has_spare = self->jobs_taken < self->jobs_received;
        struct timespec deadline = clock_deadline(has_spare ? IDLE_POLL_SECONDS : POLL_SECONDS);
        pthread_cond_timedwait(&self->chunk_came, &self->lock, &deadline);
    }
    bool ready = self->chunks_sent < self->chunks_made;
    saltus_sweep_chunk *chunk = ready ? self->chunks[self->chunks_sent % self->capacity] : NULL;
    pthread_mutex_unlock(&self->lock);
    if (ready && !chunk) {
        abort_ranks(complain_of_memory());
    }
    return chunk;
}

static void empty_outbox(Relay *self, size_t slot) {
    if (self->outbox[slot]) {
        MPI_Wait(&self->sendings[slot], MPI_STATUS_IGNORE);
        free(self->outbox[slot]);
    }
}

/* The wait for the slot is brief: rank 0 gave this chunk's job only after taking an earlier one
 * for each job beyond the capacity. Polling for jobs moves the message along. */
static void send_chunk(Relay *self, saltus_sweep_chunk *chunk) {
    size_t slot = self->chunks_sent++ % self->capacity;
    empty_outbox(self, slot);
    self->outbox[slot] = chunk;
    MPI_Isend(chunk, (int)saltus_sweep_chunk_size(chunk), MPI_BYTE, COLLECTOR, TAG_CHUNK,
              MPI_COMM_WORLD, &self->sendings[slot]);
}

static void pass_messages(Relay *self) {
    saltus_sweep_job inbox = {0};
    MPI_Request receipt;
    MPI_Recv_init(&inbox, sizeof inbox, MPI_BYTE, COLLECTOR, TAG_JOB, MPI_COMM_WORLD, &receipt);
    MPI_Start(&receipt);
    while (!self->stopped || self->chunks_sent < self->jobs_received) {
        saltus_sweep_chunk *chunk = next_chunk(self);
        if (chunk) {
            send_chunk(self, chunk);
        }
        receive_jobs(self, &receipt, &inbox);
    }
    MPI_Request_free(&receipt);
    for (size_t slot = 0; slot < self->capacity; slot++) {
        empty_outbox(self, slot);
    }
}

void relay(saltus_sweep *sweep) {
    size_t capacity = (size_t)saltus_sweep_describe(sweep)->threads * JOBS_IN_HAND;
    Relay self = {.sweep = sweep,
                  .lock = PTHREAD_MUTEX_INITIALIZER,
                  .job_came = PTHREAD_COND_INITIALIZER,
                  .chunk_came = PTHREAD_COND_INITIALIZER,
                  .capacity = capacity,
                  .jobs = calloc(capacity, sizeof(saltus_sweep_job)),
                  .chunks = calloc(capacity, sizeof(saltus_sweep_chunk *)),
                  .outbox = calloc(capacity, sizeof(saltus_sweep_chunk *)),
                  .sendings = calloc(capacity, sizeof(MPI_Request))};
    if (!self.jobs || !self.chunks || !self.outbox || !self.sendings) {
        abort_ranks(complain_of_memory());
    }
    saltus_error *error = NULL;
    if (!saltus_sweep_serve(sweep, take, give, &self, &error)) {
        abort_ranks(complain_of_error(error));
    }
    pass_messages(&self);
    saltus_sweep_finish(sweep, NULL);
    free(self.jobs);
    free(self.chunks);
    free(self.outbox);
    free(self.sendings);
}
