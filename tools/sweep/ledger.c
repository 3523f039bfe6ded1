#include "sweep/ledger.h"

#include "command/clock.h"
#include "command/interrupt.h"
#include "command/message.h"
#include "record/columns.h"
#include "sweep/row.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#define JOB_SECONDS 0.02
#define PROGRESS_SECONDS 0.2

enum { JOBS_PER_WORKER = 256, BYTES_PER_WORKER = 2 << 20 };

int ledger_open(Ledger *ledger, const Sweep *sweep, int worker_count) {
    *ledger = (Ledger){.lock = PTHREAD_MUTEX_INITIALIZER,
                       .room_made = PTHREAD_COND_INITIALIZER,
                       .all_back = PTHREAD_COND_INITIALIZER,
                       .run_count = sweep->plan.run_count,
                       .most_rows = chunk_most_rows(&sweep->plan),
                       .worker_count = worker_count,
                       .ring_size = (size_t)worker_count * JOBS_PER_WORKER};
    ledger->waiting = calloc(ledger->ring_size, sizeof(Chunk *));
    int code = ledger->waiting ? results_open(&ledger->results, sweep) : complain_of_memory();
    if (code) {
        free(ledger->waiting);
        return code;
    }
    ledger->next_run = ledger->runs_done = ledger->runs_resumed = ledger->results.rows;
    ledger->on_terminal = isatty(STDERR_FILENO) && !isatty(ledger->results.descriptor);
    ledger->start = ledger->last_shown = clock_seconds();
    return EXIT_OK;
}

static bool has_jobs(const Ledger *ledger) {
    return ledger->next_run < ledger->run_count && !interrupt_requested();
}

static bool has_room(const Ledger *ledger) {
    return ledger->next_sequence - ledger->written_sequence < ledger->ring_size &&
           ledger->waiting_bytes < (size_t)ledger->worker_count * BYTES_PER_WORKER;
}

/* Long enough to outweigh its handling, and ever shorter near the end, so all finish together. */
static Job next_job(Ledger *ledger) {
    double share = (double)(ledger->run_count - ledger->next_run) / (4.0 * ledger->worker_count);
    double timely = ledger->seconds_per_run > 0 ? JOB_SECONDS / ledger->seconds_per_run : 1;
    double count = fmax(1, fmin(fmin(share, timely), (double)ledger->most_rows));
    Job job = {ledger->next_sequence++, ledger->next_run, (uint64_t)count};
    ledger->next_run += job.count;
    ledger->jobs_out++;
    return job;
}

static bool take(void *user, Job *job) {
    Ledger *ledger = user;
    pthread_mutex_lock(&ledger->lock);
    while (has_jobs(ledger) && !has_room(ledger)) {
        pthread_cond_wait(&ledger->room_made, &ledger->lock);
    }
    bool taken = has_jobs(ledger);
    if (taken) {
        *job = next_job(ledger);
    }
    pthread_mutex_unlock(&ledger->lock);
    return taken;
}

bool ledger_try_take(Ledger *ledger, Job *job, bool spare) {
    pthread_mutex_lock(&ledger->lock);
    bool brief = ledger->seconds_per_run > 0 && ledger->seconds_per_run < JOB_SECONDS;
    bool taken = has_jobs(ledger) && has_room(ledger) && (brief || !spare);
    if (taken) {
        *job = next_job(ledger);
    }
    pthread_mutex_unlock(&ledger->lock);
    return taken;
}

/* Nothing is written after an interrupted chunk, as it would leave a gap. */
static void write_ready(Ledger *ledger) {
    Chunk **slot;
    while (*(slot = &ledger->waiting[ledger->written_sequence % ledger->ring_size])) {
        Chunk *chunk = *slot;
        if (!ledger->cut_short) {
            results_append(&ledger->results, chunk);
        }
        ledger->cut_short |= chunk->rows < chunk->job.count;
        ledger->waiting_bytes -= chunk->size;
        ledger->written_sequence++;
        free(chunk);
        *slot = NULL;
    }
}

static void file_chunk(Ledger *ledger, Chunk *chunk) {
    if (chunk->rows > 0) {
        /* Quick to believe that runs have got slower, and slow to believe the opposite. */
        ledger->seconds_per_run =
            fmax(chunk->seconds / (double)chunk->rows, ledger->seconds_per_run / 4);
    }
    ledger->job_seconds = chunk->seconds;
    ledger->runs_done += chunk->rows;
    ledger->waiting_bytes += chunk->size;
    ledger->waiting[chunk->job.sequence % ledger->ring_size] = chunk;
    write_ready(ledger);
}

void ledger_give(Ledger *ledger, Chunk *chunk) {
    pthread_mutex_lock(&ledger->lock);
    bool whole = chunk && chunk->rows == chunk->job.count;
    if (chunk) {
        file_chunk(ledger, chunk);
    } else {
        ledger->out_of_memory = true;
    }
    if (!whole || ledger->results.error) {
        interrupt_request();
    }
    if (--ledger->jobs_out == 0 && !has_jobs(ledger)) {
        pthread_cond_signal(&ledger->all_back);
    }
    pthread_cond_broadcast(&ledger->room_made);
    pthread_mutex_unlock(&ledger->lock);
}

double ledger_job_seconds(Ledger *ledger) {
    pthread_mutex_lock(&ledger->lock);
    double seconds = ledger->job_seconds;
    pthread_mutex_unlock(&ledger->lock);
    return seconds;
}

static void give(void *user, Chunk *chunk) {
    ledger_give(user, chunk);
}

JobSource ledger_source(Ledger *ledger) {
    return (JobSource){take, give, ledger};
}

static void show_progress(Ledger *ledger, uint64_t done) {
    double now = clock_seconds();
    if (!ledger->on_terminal || now - ledger->last_shown < PROGRESS_SECONDS) {
        return;
    }
    ledger->last_shown = now;
    char left[DURATION_SIZE] = "unknown time";
    if (done > ledger->runs_resumed) {
        double pace = (now - ledger->start) / (double)(done - ledger->runs_resumed);
        duration_text(left, ceil(pace * (double)(ledger->run_count - done)));
    }
    fprintf(stderr, "\r%" PRIu64 " of %" PRIu64 " runs (%d%%), %s left\033[K", done,
            ledger->run_count, (int)(100 * done / ledger->run_count), left);
}

static bool is_over(const Ledger *ledger) {
    return ledger->jobs_out == 0 && !has_jobs(ledger);
}

bool ledger_wait(Ledger *ledger, double seconds) {
    struct timespec deadline = clock_deadline(seconds);
    pthread_mutex_lock(&ledger->lock);
    if (!is_over(ledger) && seconds > 0) {
        pthread_cond_timedwait(&ledger->all_back, &ledger->lock, &deadline);
    }
    bool over = is_over(ledger);
    uint64_t done = ledger->runs_done;
    pthread_mutex_unlock(&ledger->lock);
    if (!over) {
        show_progress(ledger, done);
    }
    return over;
}

/* Away from a terminal, a sweep in which every run ended well says nothing. */
static void tell_outcome(const Ledger *ledger) {
    const Tally *tally = &ledger->results.tally;
    uint64_t good = tally->statuses[SALTUS_FINISHED] + tally->statuses[SALTUS_STOPPED];
    if (good == ledger->run_count && !ledger->on_terminal) {
        return;
    }
    char time[DURATION_SIZE];
    fprintf(stderr, "%" PRIu64 " run%s in %s", ledger->run_count,
            plural((long long)ledger->run_count),
            duration_text(time, clock_seconds() - ledger->start));
    if (ledger->runs_resumed > 0) {
        fprintf(stderr, " (%" PRIu64 " were there already)", ledger->runs_resumed);
    }
    for (int status = 0, listed = 0; status < STATUS_COUNT; status++) {
        if (tally->statuses[status] > 0) {
            fprintf(stderr, "%s %" PRIu64 " %s", listed++ ? "," : ":", tally->statuses[status],
                    saltus_status_name((saltus_status)status));
        }
    }
    fputc('\n', stderr);
    if (tally->message[0]) {
        fprintf(stderr, "run %" PRIu64 ": %s\n", tally->first_trouble, tally->message);
    }
}

int ledger_close(Ledger *ledger, int code) {
    if (ledger->last_shown > ledger->start) {
        fputs("\r\033[K", stderr);
    }
    for (size_t i = 0; i < ledger->ring_size; i++) {
        free(ledger->waiting[i]);
    }
    free(ledger->waiting);
    code = ledger->out_of_memory ? complain_of_memory() : code;
    code = results_close(&ledger->results, code != EXIT_OK);
    if (code) {
        return code;
    }
    if (ledger->results.rows < ledger->run_count) {
        return complain(EXIT_INTERRUPTED, "interrupted after %" PRIu64 " of %" PRIu64 " runs%s",
                        ledger->results.rows, ledger->run_count,
                        ledger->results.is_stream ? "" : "; add --resume to go on");
    }
    tell_outcome(ledger);
    return EXIT_OK;
}
