#include "analysis/sweep/crew.h"

#include "analysis/pattern.h"
#include "analysis/sweep/row.h"
#include "base/clock.h"
#include "base/error.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct SweepWorker {
    Crew *crew;
    const SweepPlan *plan;
    JobSource source;
    pthread_t thread;
    bool started;

    saltus_run *run;
    CsvValues columns;
    char *text;
    FILE *rows; /* writes to `text` */
};

static void remark(FirstRemark *first, uint64_t number, const char *message) {
    if (!first->message[0]) {
        first->run = number;
        flatten_message(first->message, message);
    }
}

static void count_run(StatusTally *tally, uint64_t number, saltus_status status,
                      const char *message) {
    tally->statuses[status]++;
    if (status != SALTUS_FINISHED && status != SALTUS_STOPPED) {
        remark(&tally->trouble, number, message);
    }
}

typedef enum { ROW_WRITTEN, ROW_INTERRUPTED, ROW_OUT_OF_MEMORY } RowOutcome;

static RowOutcome add_refusal(SweepWorker *worker, uint64_t number, StatusTally *tally,
                              saltus_error *error) {
    bool refused = saltus_error_code(error) == SALTUS_ERROR_INPUT;
    if (refused) {
        count_run(tally, number, SALTUS_REFUSED, saltus_error_message(error));
        row_write_start(worker->rows, worker->plan, number);
        row_write_end(worker->rows, &worker->columns, NULL);
    }
    saltus_error_free(error);
    return refused ? ROW_WRITTEN : ROW_OUT_OF_MEMORY;
}

static RowOutcome add_row(SweepWorker *worker, uint64_t number, StatusTally *tally) {
    saltus_error *error = NULL;
    if (!plan_set_run(worker->plan, worker->run, number, &error)) {
        return add_refusal(worker, number, tally, error);
    }
    /* Asked only now, as the reset forgets an interrupt. */
    if (atomic_load(&worker->crew->interrupted) ||
        saltus_run_to_end(worker->run) == SALTUS_INTERRUPTED) {
        return ROW_INTERRUPTED;
    }
    const saltus_result *result = saltus_run_result(worker->run);
    if (ran_out_of_memory(result)) {
        return ROW_OUT_OF_MEMORY; /* not the run's own result, so it must not become a row */
    }
    count_run(tally, number, result->status, result->message);
    if (result->status != SALTUS_REFUSED && result->warning_count > 0) {
        tally->warned++;
        remark(&tally->warning, number, result->warning);
    }
    row_write_start(worker->rows, worker->plan, number);
    row_write_end(worker->rows, &worker->columns, result->status == SALTUS_REFUSED ? NULL : result);
    return ROW_WRITTEN;
}

static saltus_sweep_chunk *do_job(SweepWorker *worker, saltus_sweep_job job) {
    saltus_sweep_chunk head = {.job = job};
    double start = clock_seconds();
    rewind(worker->rows);
    RowOutcome outcome = ROW_WRITTEN;
    while (head.rows < job.count && outcome == ROW_WRITTEN) {
        outcome = add_row(worker, job.first + head.rows, &head.tally);
        head.rows += outcome == ROW_WRITTEN;
    }
    if (outcome == ROW_OUT_OF_MEMORY || fflush(worker->rows) != 0) {
        return NULL;
    }
    head.size = (uint64_t)ftell(worker->rows);
    head.seconds = clock_seconds() - start;
    saltus_sweep_chunk *chunk = malloc(sizeof head + head.size);
    if (chunk) {
        *chunk = head;
        memcpy(chunk->text, worker->text, head.size);
    }
    return chunk;
}

static void *work(void *user) {
    SweepWorker *worker = user;

    for (saltus_sweep_job job; worker->source.take(worker->source.user, &job);) {
        worker->source.give(worker->source.user, do_job(worker, job));
    }

    return NULL;
}

static bool prepare_worker(SweepWorker *worker, const saltus_run *pattern, saltus_error **error) {
    size_t room = worker->crew->chunk_room + 1;
    worker->text = malloc(room);
    worker->rows = worker->text ? fmemopen(worker->text, room, "w") : NULL;
    if (!worker->rows || !csv_values_init(&worker->columns, worker->plan->model)) {
        return error_no_memory(error);
    }
    worker->run = pattern_copy(worker->plan->model, pattern, error);
    return worker->run != NULL;
}

bool crew_prepare(Crew *crew, const SweepPlan *plan, const saltus_run *pattern, int count,
                  saltus_error **error) {
    crew->chunk_room = chunk_room(plan);
    crew->workers = calloc((size_t)count, sizeof *crew->workers);
    if (!crew->workers) {
        return error_no_memory(error);
    }
    while (crew->count < count) {
        SweepWorker *worker = &crew->workers[crew->count++];
        *worker = (SweepWorker){.crew = crew, .plan = plan};
        if (!prepare_worker(worker, pattern, error)) {
            return false;
        }
    }
    atomic_store(&crew->ready, count);
    return true;
}

bool crew_start(Crew *crew, JobSource source, saltus_error **error) {
    for (int i = 0; i < crew->count; i++) {
        SweepWorker *worker = &crew->workers[i];
        worker->source = source;
        int fault = pthread_create(&worker->thread, NULL, work, worker);
        if (fault) {
            crew_interrupt(crew);
            return error_set(error, SALTUS_ERROR_MEMORY,
                             "cannot start thread %d: %s; try a smaller -j", i + 1,
                             strerror(fault));
        }
        worker->started = true;
    }
    return true;
}

void crew_interrupt(Crew *crew) {
    atomic_store(&crew->interrupted, true);
    for (int i = atomic_load(&crew->ready) - 1; i >= 0; i--) {
        saltus_run_interrupt(crew->workers[i].run);
    }
}

void crew_join(Crew *crew) {
    for (int i = 0; i < crew->count; i++) {
        if (crew->workers[i].started) {
            pthread_join(crew->workers[i].thread, NULL);
            crew->workers[i].started = false;
        }
    }
}

void crew_free(Crew *crew) {
    for (int i = 0; i < crew->count; i++) {
        SweepWorker *worker = &crew->workers[i];
        saltus_run_free(worker->run);
        csv_values_free(&worker->columns);
        if (worker->rows) {
            fclose(worker->rows);
        }
        free(worker->text);
    }
    free(crew->workers);
}
