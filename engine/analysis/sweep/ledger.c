#include "analysis/sweep/ledger.h"

#include "analysis/sweep/row.h"
#include "base/clock.h"
#include "base/error.h"

#include <math.h>
#include <stdlib.h>

#define JOB_SECONDS 0.02
#define LONGEST_WAIT 1e6

enum { JOBS_PER_WORKER = 256, BYTES_PER_WORKER = 2 << 20 };

void ledger_init(Ledger *ledger, Crew *crew) {
    *ledger = (Ledger){.lock = PTHREAD_MUTEX_INITIALIZER,
                       .room_made = PTHREAD_COND_INITIALIZER,
                       .all_back = PTHREAD_COND_INITIALIZER,
                       .crew = crew,
                       .together = 1};
}

bool ledger_reserve(Ledger *ledger, const SweepPlan *plan, int worker_count, saltus_error **error) {
    ledger->run_count = plan->run_count;
    ledger->most_rows = chunk_most_rows(plan);
    ledger->worker_count = worker_count;
    ledger->ring_size = (size_t)worker_count * JOBS_PER_WORKER;
    ledger->waiting = calloc(ledger->ring_size, sizeof(saltus_sweep_chunk *));
    return ledger->waiting || error_no_memory(error);
}

void ledger_release(Ledger *ledger) {
    for (size_t i = 0; i < ledger->ring_size; i++) {
        free(ledger->waiting[i]);
    }
    free(ledger->waiting);
    ledger->waiting = NULL;
}

static bool has_jobs(const Ledger *ledger) {
    return ledger->next_run < ledger->run_count && !atomic_load(&ledger->crew->interrupted);
}

static bool has_room(const Ledger *ledger) {
    return ledger->next_sequence - ledger->written_sequence < ledger->ring_size &&
           ledger->waiting_bytes < (size_t)ledger->worker_count * BYTES_PER_WORKER;
}

/* Long enough to outweigh its handling, and ever shorter near the end, so all finish together. */
static saltus_sweep_job next_job(Ledger *ledger) {
    double each = (double)(ledger->run_count - ledger->next_run) / ledger->worker_count;
    double timely = ledger->seconds_per_run > 0 ? JOB_SECONDS / ledger->seconds_per_run : 1;
    double together = (double)ledger->together;
    double count = together * fmax(1, floor(fmin(each / 4, timely) / together));
    count = fmin(fmin(count, ceil(each)), (double)ledger->most_rows);
    saltus_sweep_job job = {ledger->next_sequence++, ledger->next_run, (uint64_t)count};
    ledger->next_run += job.count;
    ledger->jobs_out++;
    return job;
}

static bool take(void *user, saltus_sweep_job *job) {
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

bool ledger_try_take(Ledger *ledger, saltus_sweep_job *job, bool spare) {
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
    saltus_sweep_chunk **slot;
    while (*(slot = &ledger->waiting[ledger->written_sequence % ledger->ring_size])) {
        saltus_sweep_chunk *chunk = *slot;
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

static void file_chunk(Ledger *ledger, saltus_sweep_chunk *chunk) {
    if (chunk->rows > 0) {
        /* Quick to believe that runs have got slower, and slow to believe the opposite. */
        ledger->seconds_per_run =
            fmax(chunk->seconds / (double)chunk->rows, ledger->seconds_per_run / 4);
    }
    ledger->job_seconds = chunk->seconds;
    ledger->together = chunk->together;
    ledger->runs_done += chunk->rows;
    ledger->waiting_bytes += chunk->size;
    ledger->waiting[chunk->job.sequence % ledger->ring_size] = chunk;
    write_ready(ledger);
}

void ledger_give(Ledger *ledger, saltus_sweep_chunk *chunk) {
    pthread_mutex_lock(&ledger->lock);
    bool whole = chunk && chunk->rows == chunk->job.count;
    if (chunk) {
        file_chunk(ledger, chunk);
    } else if (!ledger->fault) {
        error_no_memory(&ledger->fault);
    }
    if (!whole || ledger->results.error) {
        crew_interrupt(ledger->crew);
    }
    if (--ledger->jobs_out == 0 && !has_jobs(ledger)) {
        pthread_cond_signal(&ledger->all_back);
    }
    pthread_cond_broadcast(&ledger->room_made);
    pthread_mutex_unlock(&ledger->lock);
}

void ledger_fail(Ledger *ledger, saltus_error *fault) {
    crew_interrupt(ledger->crew);
    pthread_mutex_lock(&ledger->lock);
    saltus_error_free(ledger->fault);
    ledger->fault = fault;
    pthread_mutex_unlock(&ledger->lock);
}

static void give(void *user, saltus_sweep_chunk *chunk) {
    ledger_give(user, chunk);
}

JobSource ledger_begin(Ledger *ledger) {
    ledger->next_run = ledger->runs_done = ledger->runs_resumed = ledger->results.rows;
    return (JobSource){take, give, ledger};
}

static bool is_over(const Ledger *ledger) {
    return ledger->jobs_out == 0 && !has_jobs(ledger);
}

bool ledger_wait(Ledger *ledger, double seconds) {
    struct timespec deadline = clock_deadline(fmin(fmax(seconds, 0), LONGEST_WAIT));
    pthread_mutex_lock(&ledger->lock);
    if (!is_over(ledger) && seconds > 0) {
        pthread_cond_timedwait(&ledger->all_back, &ledger->lock, &deadline);
    }
    bool over = is_over(ledger);
    pthread_mutex_unlock(&ledger->lock);
    return over;
}

void ledger_describe(Ledger *ledger, saltus_sweep_info *info, StatusTally *tally) {
    pthread_mutex_lock(&ledger->lock);
    *tally = ledger->results.tally;
    info->resumed = ledger->runs_resumed;
    info->other_release = ledger->results.other_release;
    info->replaced = ledger->results.replaced;
    info->backup = ledger->results.backup;
    info->done = ledger->runs_done;
    info->rows = ledger->results.rows;
    info->chunk_seconds = ledger->job_seconds;
    pthread_mutex_unlock(&ledger->lock);
    info->statuses = tally->statuses;
    info->warned = tally->warned;
    info->trouble_run = tally->trouble.run;
    info->trouble = tally->trouble.message;
    info->warning_run = tally->warning.run;
    info->warning = tally->warning.message;
}

bool ledger_close(Ledger *ledger, saltus_error **error) {
    ledger_release(ledger);
    bool closed = results_close(&ledger->results, ledger->fault, error);
    saltus_error_free(ledger->fault);
    ledger->fault = NULL;
    return closed;
}
