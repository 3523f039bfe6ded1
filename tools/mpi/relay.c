/* The other ranks: pass jobs from rank 0 to the threads, and their chunks back. */
#include "mpi/ranks.h"

#include "command/clock.h"
#include "command/interrupt.h"
#include "command/message.h"

#include <mpi.h>
#include <stdlib.h>

/* Both queues are rings with counters that only grow. Rank 0 never sends more than they hold. */
typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t job_came, chunk_came;
    size_t capacity;
    Job *jobs;
    Chunk **chunks;
    size_t jobs_received, jobs_taken, chunks_made, chunks_sent;
    bool stopped;
} Relay;

static bool take(void *user, Job *job) {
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

static void give(void *user, Chunk *chunk) {
    Relay *self = user;
    pthread_mutex_lock(&self->lock);
    self->chunks[self->chunks_made++ % self->capacity] = chunk;
    pthread_cond_signal(&self->chunk_came);
    pthread_mutex_unlock(&self->lock);
}

static void queue_job(Relay *self, Job job) {
    pthread_mutex_lock(&self->lock);
    if (job.count == 0) {
        self->stopped = true;
        interrupt_request();
    } else {
        self->jobs[self->jobs_received++ % self->capacity] = job;
    }
    pthread_cond_broadcast(&self->job_came);
    pthread_mutex_unlock(&self->lock);
}

/* `receipt` is a persistent request for `inbox`. */
static void receive_jobs(Relay *self, MPI_Request *receipt, const Job *inbox) {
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
static Chunk *next_chunk(Relay *self) {
    struct timespec deadline = clock_deadline(POLL_SECONDS);
    pthread_mutex_lock(&self->lock);
    if (self->chunks_sent == self->chunks_made) {
        pthread_cond_timedwait(&self->chunk_came, &self->lock, &deadline);
    }
    bool ready = self->chunks_sent < self->chunks_made;
    Chunk *chunk = ready ? self->chunks[self->chunks_sent++ % self->capacity] : NULL;
    pthread_mutex_unlock(&self->lock);
    if (ready && !chunk) {
        abort_ranks(complain_of_memory());
    }
    return chunk;
}

static void send_chunk(Relay *self, Chunk *chunk, MPI_Request *receipt, const Job *inbox) {
    MPI_Request sending;
    MPI_Isend(chunk, (int)(sizeof *chunk + chunk->size), MPI_BYTE, COLLECTOR, TAG_CHUNK,
              MPI_COMM_WORLD, &sending);
    int sent = 0;
    MPI_Request_get_status(sending, &sent, MPI_STATUS_IGNORE);
    while (!sent) {
        nanosleep(&(struct timespec){.tv_nsec = (long)(POLL_SECONDS * 1e9 / 2)}, NULL);
        receive_jobs(self, receipt, inbox);
        MPI_Request_get_status(sending, &sent, MPI_STATUS_IGNORE);
    }
    MPI_Wait(&sending, MPI_STATUS_IGNORE);
    free(chunk);
}

static void pass_messages(Relay *self) {
    Job inbox = {0};
    MPI_Request receipt;
    MPI_Recv_init(&inbox, sizeof inbox, MPI_BYTE, COLLECTOR, TAG_JOB, MPI_COMM_WORLD, &receipt);
    MPI_Start(&receipt);
    while (!self->stopped || self->chunks_sent < self->jobs_received) {
        Chunk *chunk = next_chunk(self);
        if (chunk) {
            send_chunk(self, chunk, &receipt, &inbox);
        }
        receive_jobs(self, &receipt, &inbox);
    }
    MPI_Request_free(&receipt);
}

void relay(const Sweep *sweep, Crew *crew) {
    size_t capacity = (size_t)sweep->thread_count * JOBS_IN_HAND;
    Relay self = {.lock = PTHREAD_MUTEX_INITIALIZER,
                  .job_came = PTHREAD_COND_INITIALIZER,
                  .chunk_came = PTHREAD_COND_INITIALIZER,
                  .capacity = capacity,
                  .jobs = calloc(capacity, sizeof(Job)),
                  .chunks = calloc(capacity, sizeof(Chunk *))};
    if (!self.jobs || !self.chunks) {
        abort_ranks(complain_of_memory());
    }
    int code = crew_start(crew, (JobSource){take, give, &self});
    if (code) {
        abort_ranks(code);
    }
    pass_messages(&self);
    crew_finish(crew);
    free(self.jobs);
    free(self.chunks);
}
