#include "analysis/sweep/firings.h"

#include "analysis/pattern.h"
#include "analysis/sweep/row.h"
#include "base/clock.h"
#include "base/error.h"

#include <inttypes.h>
#include <stdlib.h>

/* The parts of a firing, which waits for its row until the run has a status. */
enum { FIRING_TIME, FIRING_MODE, FIRING_VALUES };

struct Firings {
    const SweepPlan *plan;
    const atomic_bool *interrupted;
    saltus_run *run;
    CsvValues columns;
    double *kept; /* room for `most`; the system gives memory only to those that are written */
    size_t width;
    uint64_t fired, count, most;
    bool overflowed;
};

static bool on_event(void *user, const saltus_event *event) {
    Firings *self = user;
    if (strcmp(event->name, self->plan->section) != 0 || self->fired++ < self->plan->skip) {
        return true;
    }
    self->overflowed = self->count == self->most;
    if (!self->overflowed) {
        double *firing = self->kept + self->count++ * self->width;
        firing[FIRING_TIME] = event->t;
        firing[FIRING_MODE] = event->to;
        memcpy(firing + FIRING_VALUES, event->after,
               (self->width - FIRING_VALUES) * sizeof *firing);
    }
    return !self->overflowed;
}

Firings *firings_create(const SweepPlan *plan, const saltus_run *pattern,
                        const atomic_bool *interrupted, saltus_error **error) {
    Firings *self = malloc(sizeof *self);
    if (self) {
        *self = (Firings){plan, interrupted, .most = chunk_room(plan) / row_room(plan),
                          .width = FIRING_VALUES +
                                   (size_t)saltus_model_describe(plan->model)->variable_count};
        self->kept = malloc(self->most * self->width * sizeof *self->kept);
    }
    if (!self || !self->kept || !csv_values_init(&self->columns, &plan->shown)) {
        error_no_memory(error);
    } else if ((self->run = pattern_copy(plan->model, pattern, error))) {
        saltus_run_on_event(self->run, on_event, self);
        return self;
    }
    firings_free(self);
    return NULL;
}

void firings_free(Firings *firings) {
    if (firings) {
        saltus_run_free(firings->run);
        csv_values_free(&firings->columns);
        free(firings->kept);
        free(firings);
    }
}

void firings_interrupt(Firings *firings) {
    saltus_run_interrupt(firings->run);
}

/* A run without firings has one row all the same, for its status. */
static void write_rows(Firings *self, FILE *file, uint64_t number, saltus_result row) {
    row.values = NULL;
    for (uint64_t i = 0; i == 0 || i < self->count; i++) {
        const double *firing = self->kept + i * self->width;
        if (self->count > 0) {
            row.t = firing[FIRING_TIME];
            row.mode = (int)firing[FIRING_MODE];
            row.values = firing + FIRING_VALUES;
            row.events = (int64_t)(self->plan->skip + i + 1);
        }
        row_write_start(file, self->plan, number);
        row_write_end(file, &self->columns, &row);
    }
}

static void note_outcome(const Firings *self, saltus_sweep_chunk *head, saltus_result *result) {
    StatusTally *tally = &head->tally;
    tally->trouble.run = tally->warning.run = head->job.first;
    if (self->overflowed) {
        result->status = SALTUS_STOPPED;
        result->warning_count++;
        snprintf(tally->warning.message, MESSAGE_LINE_SIZE,
                 "it is stopped after %" PRIu64 " rows, the limit for one run", self->most);
    } else if (result->warning_count > 0) {
        flatten_message(tally->warning.message, result->warning);
    }
    if (result->status != SALTUS_FINISHED && result->status != SALTUS_STOPPED) {
        flatten_message(tally->trouble.message, result->message);
    }
    tally->statuses[result->status] = head->rows = 1;
    tally->warned = result->warning_count > 0;
}

/* Returns false if memory ran out. */
static bool run_one(Firings *self, saltus_sweep_chunk *head, FILE *file) {
    saltus_error *error = NULL;
    saltus_result result = {.status = SALTUS_INTERRUPTED, .message = ""};
    self->fired = self->count = 0;
    self->overflowed = false;
    if (!plan_set_run(self->plan, self->run, head->job.first, &error)) {
        result = (saltus_result){.status = SALTUS_REFUSED, .message = saltus_error_message(error)};
    } else if (!atomic_load(self->interrupted)) { /* asked only now, as the reset forgets it */
        saltus_run_to_end(self->run);
        result = *saltus_run_result(self->run);
    }
    bool has_memory =
        error ? saltus_error_code(error) == SALTUS_ERROR_INPUT : !ran_out_of_memory(&result);
    if (has_memory && (result.status != SALTUS_INTERRUPTED || self->overflowed)) {
        note_outcome(self, head, &result);
        write_rows(self, file, head->job.first, result);
    }
    saltus_error_free(error);
    return has_memory;
}

saltus_sweep_chunk *firings_do_job(Firings *firings, saltus_sweep_job job) {
    saltus_sweep_chunk head = {.job = job, .together = 1};
    double start = clock_seconds();
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    bool written = file && run_one(firings, &head, file) && !ferror(file);
    written = file && fclose(file) == 0 && written && text;
    saltus_sweep_chunk *chunk = written ? malloc(sizeof head + size) : NULL;
    if (chunk) {
        head.size = size;
        head.seconds = clock_seconds() - start;
        *chunk = head;
        memcpy(chunk->text, text, size);
    }
    free(text);
    return chunk;
}
