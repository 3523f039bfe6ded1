#include "sweep/crew.h"

#include "command/clock.h"
#include "command/interrupt.h"
#include "command/load.h"
#include "command/message.h"
#include "sweep/row.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct Worker {
    const Sweep *sweep;
    JobSource source;
    int index;
    pthread_t thread;
    bool started;

    saltus_run *run;
    CsvValues columns;
    char *text;
    FILE *rows; /* writes to `text` */
};

static void count_run(Tally *tally, uint64_t number, saltus_status status, const char *message) {
    tally->statuses[status]++;
    if (status != SALTUS_FINISHED && status != SALTUS_STOPPED && !tally->message[0]) {
        tally->first_trouble = number;
        flatten_message(tally->message, sizeof tally->message, message);
    }
}

typedef enum { ROW_WRITTEN, ROW_INTERRUPTED, ROW_OUT_OF_MEMORY } RowOutcome;

static RowOutcome add_refusal(Worker *worker, uint64_t number, Tally *tally, saltus_error *error) {
    bool refused = saltus_error_code(error) == SALTUS_ERROR_INPUT;
    if (refused) {
        count_run(tally, number, SALTUS_REFUSED, saltus_error_message(error));
        row_write_start(worker->rows, &worker->sweep->plan, number);
        row_write_end(worker->rows, &worker->columns, NULL);
    }
    saltus_error_free(error);
    return refused ? ROW_WRITTEN : ROW_OUT_OF_MEMORY;
}

static RowOutcome add_row(Worker *worker, uint64_t number, Tally *tally) {
    saltus_error *error = NULL;
    if (!sweep_set_run(worker->sweep, worker->run, number, &error)) {
        return add_refusal(worker, number, tally, error);
    }
    /* Asked only now, as the reset forgets an interrupt. */
    if (interrupt_requested() || saltus_run_to_end(worker->run) == SALTUS_INTERRUPTED) {
        return ROW_INTERRUPTED;
    }
    const saltus_result *result = saltus_run_result(worker->run);
    if (ran_out_of_memory(result)) {
        return ROW_OUT_OF_MEMORY; /* not the run's own result, so it must not become a row */
    }
    count_run(tally, number, result->status, result->message);
    row_write_start(worker->rows, &worker->sweep->plan, number);
    row_write_end(worker->rows, &worker->columns, result->status == SALTUS_REFUSED ? NULL : result);
    return ROW_WRITTEN;
}

static Chunk *do_job(Worker *worker, Job job) {
    Chunk head = {.job = job};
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
    Chunk *chunk = malloc(sizeof head + head.size);
    if (chunk) {
        *chunk = head;
        memcpy(chunk->text, worker->text, head.size);
    }
    return chunk;
}

static void *work(void *user) {
    Worker *worker = user;
    interrupt_watch(worker->index, worker->run);
    for (Job job; worker->source.take(worker->source.user, &job);) {
        worker->source.give(worker->source.user, do_job(worker, job));
    }
    interrupt_watch(worker->index, NULL);
    return NULL;
}

static int prepare_worker(Worker *worker) {
    const Sweep *sweep = worker->sweep;
    size_t room = chunk_room(&sweep->plan) + 1;
    worker->text = malloc(room);
    worker->rows = worker->text ? fmemopen(worker->text, room, "w") : NULL;
    if (!worker->rows || !csv_values_init(&worker->columns, sweep->model)) {
        return complain_of_memory();
    }
    return create_run(sweep->given, sweep->model, &worker->run);
}

int crew_prepare(Crew *crew, const Sweep *sweep) {
    crew->workers = calloc((size_t)sweep->thread_count, sizeof *crew->workers);
    int code = crew->workers ? EXIT_OK : complain_of_memory();
    while (crew->workers && !code && crew->count < sweep->thread_count) {
        Worker *worker = &crew->workers[crew->count];
        *worker = (Worker){.sweep = sweep, .index = crew->count++};
        code = prepare_worker(worker);
    }
    return code;
}

int crew_start(Crew *crew, JobSource source) {
    for (int i = 0; i < crew->count; i++) {
        Worker *worker = &crew->workers[i];
        worker->source = source;
        int error = pthread_create(&worker->thread, NULL, work, worker);
        if (error) {
            interrupt_request();
            return complain(EXIT_FILE, "cannot start thread %d: %s; try a smaller -j", i + 1,
                            strerror(error));
        }
        worker->started = true;
    }
    return EXIT_OK;
}

void crew_finish(Crew *crew) {
    /* All are joined first, as a signal handler on any thread may reach any run. */
    for (int i = 0; i < crew->count; i++) {
        if (crew->workers[i].started) {
            pthread_join(crew->workers[i].thread, NULL);
        }
    }
    for (int i = 0; i < crew->count; i++) {
        Worker *worker = &crew->workers[i];
        saltus_run_free(worker->run);
        csv_values_free(&worker->columns);
        if (worker->rows) {
            fclose(worker->rows);
        }
        free(worker->text);
    }
    free(crew->workers);
    *crew = (Crew){0};
}
