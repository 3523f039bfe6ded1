/* Streams one run to any of its formats. */
#include "saltus/output.h"

#include "analysis/variable.h"
#include "output/report/report.h"
#include "output/run_json.h"
#include "output/stream.h"
#include "output/summary.h"
#include "output/text/csv.h"

#include <stdlib.h>

enum { FORMAT_COUNT = SALTUS_FORMAT_DECISIONS + 1 };

struct saltus_recorder {
    const saltus_model *model;
    const char *source;
    FILE *files[FORMAT_COUNT];
    Selection shown, phase;
    bool overlaid;

    bool started;
    saltus_run *run; /* from the start to the finish */
    CsvValues sample_columns, event_columns;
    RunJson json, json_summary;
    RunSummary summary;
    RunReport *report;
};

saltus_recorder *saltus_recorder_create(const saltus_model *model, const char *source,
                                        saltus_error **error) {
    saltus_recorder *self = calloc(1, sizeof *self);
    if (!self) {
        error_no_memory(error);
        return NULL;
    }
    self->model = model;
    self->shown = self->phase = selection_of_all(model);
    self->source = source ? source : "";
    return self;
}

void saltus_recorder_free(saltus_recorder *recorder) {
    if (recorder) {
        csv_values_free(&recorder->sample_columns);
        csv_values_free(&recorder->event_columns);
        unfired_free(&recorder->summary.unfired);
        run_report_free(recorder->report);
        selection_free(&recorder->shown);
        selection_free(&recorder->phase);
        free(recorder);
    }
}

static bool before_start(const saltus_recorder *self, saltus_error **error) {
    return !self->started ||
           error_set(error, SALTUS_ERROR_INPUT, "the recorder has been started already");
}

bool saltus_recorder_add(saltus_recorder *recorder, saltus_format format, FILE *file,
                         saltus_error **error) {
    if ((unsigned)format >= FORMAT_COUNT || recorder->files[format] || !file) {
        return error_set(error, SALTUS_ERROR_INPUT,
                         "a recorder takes one stream for each known format");
    }
    if (!before_start(recorder, error)) {
        return false;
    }
    recorder->files[format] = file;
    return true;
}

bool saltus_recorder_show(saltus_recorder *recorder, const char *name, saltus_error **error) {
    return before_start(recorder, error) && variable_choose(&recorder->shown, name, error);
}

bool saltus_recorder_phase(saltus_recorder *recorder, const char *name, saltus_error **error) {
    return before_start(recorder, error) && variable_choose(&recorder->phase, name, error);
}

bool saltus_recorder_overlay(saltus_recorder *recorder, saltus_error **error) {
    return before_start(recorder, error) && (recorder->overlaid = true);
}

static bool has_sound_phase(const saltus_recorder *self, saltus_error **error) {
    const Selection *phase = &self->phase;
    return !phase->variables || (phase->count >= 2 && phase->count <= REPORT_MAX_PHASE) ||
           error_set(error, SALTUS_ERROR_INPUT,
                     "a phase plot takes 2 to %d different variables other than t, not %d",
                     REPORT_MAX_PHASE, phase->count);
}

static bool on_sample(void *user, const saltus_sample *sample) {
    saltus_recorder *self = user;
    FILE *file = self->files[SALTUS_FORMAT_TRAJECTORY];
    csv_sample(&self->sample_columns, file, sample);
    return !ferror_unlocked(file);
}

static bool on_trace(void *user, const saltus_sample *sample) {
    run_report_add_sample(user, sample);
    return true;
}

static bool on_phase(void *user, const saltus_phase *phase) {
    run_report_add_phase(user, phase);
    return true;
}

static bool on_event(void *user, const saltus_event *event) {
    saltus_recorder *self = user;
    FILE *csv = self->files[SALTUS_FORMAT_EVENTS], *json = self->files[SALTUS_FORMAT_JSON];
    if (csv) {
        csv_event(&self->event_columns, csv, event);
    }
    if (json) {
        run_json_event(&self->json, event);
    }
    if (self->files[SALTUS_FORMAT_TEXT]) {
        summary_event(&self->summary, event);
    }
    if (self->report) {
        run_report_add_event(self->report, event);
    }
    return !(csv && ferror_unlocked(csv)) && !(json && ferror_unlocked(json));
}

static bool on_decision(void *user, const saltus_decision *decision) {
    FILE *file = user;
    csv_decision(file, decision);
    return !ferror_unlocked(file);
}

/* A callback costs time at every event or row, so only those that are needed are registered. */
static void set_callbacks(saltus_recorder *self, bool on) {
    FILE *const *files = self->files;
    if (files[SALTUS_FORMAT_TRAJECTORY]) {
        saltus_run_on_sample(self->run, on ? on_sample : NULL, self);
    }
    if (self->report) {
        saltus_run_on_trace(self->run, on ? on_trace : NULL, self->report);
        saltus_run_on_phase(self->run, on ? on_phase : NULL, self->report);
    }
    if (files[SALTUS_FORMAT_EVENTS] || files[SALTUS_FORMAT_JSON] || files[SALTUS_FORMAT_TEXT] ||
        self->report) {
        saltus_run_on_event(self->run, on ? on_event : NULL, self);
    }
    if (files[SALTUS_FORMAT_DECISIONS]) {
        saltus_run_on_decision(self->run, on ? on_decision : NULL, files[SALTUS_FORMAT_DECISIONS]);
    }
}

/* The summary listens to events, but not for their values. */
static bool reads_names_only(const saltus_recorder *self) {
    FILE *const *files = self->files;
    return files[SALTUS_FORMAT_TEXT] && !files[SALTUS_FORMAT_TRAJECTORY] &&
           !files[SALTUS_FORMAT_EVENTS] && !files[SALTUS_FORMAT_JSON] && !self->report;
}

static bool watches_few(const saltus_recorder *self) {
    return reads_names_only(self) || (self->shown.variables && !self->report);
}

static bool allocate(saltus_recorder *self) {
    bool draws = self->files[SALTUS_FORMAT_PAGE] || self->files[SALTUS_FORMAT_FIGURE];
    if (draws) {
        self->report = run_report_create(&self->shown, self->source);
    }
    if (self->report) {
        run_report_arrange(self->report, &self->phase, self->overlaid);
    }
    return (!draws || self->report) && csv_values_init(&self->sample_columns, &self->shown) &&
           csv_values_init(&self->event_columns, &self->shown) &&
           (!self->files[SALTUS_FORMAT_TEXT] || unfired_init(&self->summary.unfired, self->model));
}

bool saltus_recorder_start(saltus_recorder *recorder, saltus_run *run, saltus_error **error) {
    FILE *const *files = recorder->files;
    if (!before_start(recorder, error) || !has_sound_phase(recorder, error)) {
        return false;
    }
    recorder->started = true;
    if (!allocate(recorder)) {
        return error_no_memory(error);
    }
    const saltus_result *start = saltus_run_result(run);
    csv_values_differentiate(&recorder->sample_columns, start, false);
    csv_values_differentiate(&recorder->event_columns, start, true);
    if (files[SALTUS_FORMAT_TRAJECTORY]) {
        csv_values_header(&recorder->sample_columns, files[SALTUS_FORMAT_TRAJECTORY],
                          CSV_SAMPLE_HEADER);
    }
    if (files[SALTUS_FORMAT_EVENTS]) {
        csv_values_header(&recorder->event_columns, files[SALTUS_FORMAT_EVENTS], CSV_EVENT_HEADER);
    }
    if (files[SALTUS_FORMAT_DECISIONS]) {
        fputs(CSV_DECISION_HEADER "\n", files[SALTUS_FORMAT_DECISIONS]);
    }
    if (files[SALTUS_FORMAT_JSON]) {
        run_json_begin(&recorder->json, files[SALTUS_FORMAT_JSON], &recorder->shown, start, true);
    }
    if (files[SALTUS_FORMAT_JSON_SUMMARY]) {
        run_json_begin(&recorder->json_summary, files[SALTUS_FORMAT_JSON_SUMMARY], &recorder->shown,
                       start, false);
    }
    size_t watched = reads_names_only(recorder) ? 0 : (size_t)recorder->shown.count;
    if (watches_few(recorder) &&
        !saltus_run_watch(run, watched ? recorder->shown.variables : &(int){0}, watched, error)) {
        return false;
    }
    recorder->run = run;
    set_callbacks(recorder, true);
    return true;
}

/* False if memory ran out. */
static bool write_end(saltus_recorder *self, saltus_format format, const RunEnding *ending) {
    FILE *file = self->files[format];
    switch (format) {
    case SALTUS_FORMAT_PAGE:
        return run_report_write_page(self->report, ending, file);
    case SALTUS_FORMAT_FIGURE:
        return run_report_write_figure(self->report, file);
    case SALTUS_FORMAT_TEXT:
        return summary_write(&self->summary, file, &self->shown, ending);
    case SALTUS_FORMAT_JSON:
    case SALTUS_FORMAT_JSON_SUMMARY:
        run_json_end(format == SALTUS_FORMAT_JSON ? &self->json : &self->json_summary, ending);
        return true;
    default:
        return true;
    }
}

bool saltus_recorder_finish(saltus_recorder *recorder, const saltus_verification *verification,
                            saltus_error **error) {
    /* What tells of a finished run comes last, so that it never does if a file is lost. */
    static const saltus_format ORDER[FORMAT_COUNT] = {
        SALTUS_FORMAT_TRAJECTORY,   SALTUS_FORMAT_EVENTS, SALTUS_FORMAT_DECISIONS,
        SALTUS_FORMAT_PAGE,         SALTUS_FORMAT_FIGURE, SALTUS_FORMAT_JSON,
        SALTUS_FORMAT_JSON_SUMMARY, SALTUS_FORMAT_TEXT};
    if (!recorder->run) {
        return error_set(error, SALTUS_ERROR_INPUT, "the recorder is not recording a run");
    }
    set_callbacks(recorder, false);
    if (watches_few(recorder)) {
        saltus_run_watch(recorder->run, NULL, 0, NULL);
    }
    RunEnding ending = {recorder->run, saltus_run_result(recorder->run),
                        verification && !verification->interrupted ? verification : NULL};
    recorder->run = NULL;
    for (int i = 0; i < FORMAT_COUNT; i++) {
        FILE *file = recorder->files[ORDER[i]];
        if (file && !stream_conclude(file, write_end(recorder, ORDER[i], &ending), error)) {
            return false;
        }
    }
    return true;
}
