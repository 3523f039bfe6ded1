/* saltus run: one simulation, streamed to its outputs. */
#include "cli/commands.h"
#include "command/interrupt.h"
#include "command/load.h"
#include "command/message.h"
#include "command/output.h"
#include "command/place.h"
#include "record/csv.h"
#include "record/run_json.h"
#include "record/summary.h"
#include "report/report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MOST_ROWS 1e9

enum { TRAJECTORY, EVENTS, PAGE, FIGURE, JSON, SUMMARY, OUTPUT_COUNT };

typedef struct {
    Output outputs[OUTPUT_COUNT];
    bool json_events;
    CsvValues sample_columns, event_columns;
    RunJson json;
    Summary summary;
    RunReport *report;
} Recorder;

static bool on_sample(void *user, const saltus_sample *sample) {
    Recorder *recorder = user;
    csv_sample(&recorder->sample_columns, recorder->outputs[TRAJECTORY].file, sample);
    return !recorder->outputs[TRAJECTORY].error;
}

static bool on_trace(void *user, const saltus_sample *sample) {
    run_report_add_sample(user, sample);
    return true;
}

static bool on_event(void *user, const saltus_event *event) {
    Recorder *recorder = user;
    if (recorder->outputs[EVENTS].file) {
        csv_event(&recorder->event_columns, recorder->outputs[EVENTS].file, event);
    }
    if (recorder->json_events) {
        run_json_event(&recorder->json, event);
    }
    if (recorder->outputs[SUMMARY].file) {
        summary_event(&recorder->summary, event);
    }
    if (recorder->report) {
        run_report_add_event(recorder->report, event);
    }
    return !recorder->outputs[EVENTS].error && !recorder->outputs[JSON].error;
}

/* The summary is what standard output gets when nothing else is sent there. */
static int choose_outputs(Recorder *recorder, const Arguments *given) {
    static const char *const flags[] = {"--output", "--events", "--report", "--plot"};
    const char *json = arguments_value(given, "--json");
    if (json && *json && strcmp(json, "summary") != 0) {
        return complain(EXIT_USAGE, "--json=%s is not known; use --json or --json=summary", json);
    }
    bool stdout_taken = json != NULL;
    for (int i = TRAJECTORY; i <= FIGURE; i++) {
        const char *path = arguments_value(given, flags[i]);
        recorder->outputs[i].path = path;
        recorder->outputs[i].flag = flags[i];
        stdout_taken |= path && place_is_stdout(path);
    }
    recorder->outputs[JSON].path = json ? "-" : NULL;
    recorder->outputs[JSON].flag = "--json";
    recorder->outputs[SUMMARY].path = stdout_taken ? NULL : "-";
    recorder->json_events = json && !*json;
    return EXIT_OK;
}

static int find_shown(const saltus_model *model, const char *text, int *shown, int *count) {
    char *copy = strdup(text);
    int code = copy ? EXIT_OK : complain_of_memory();
    for (char *rest = copy; rest && !code;) {
        code = *count < REPORT_MAX_SHOWN
                   ? find_variable(model, "--show", next_item(&rest, ','), &shown[(*count)++])
                   : complain(EXIT_USAGE, "--show takes at most %d names", REPORT_MAX_SHOWN);
    }
    free(copy);
    return code;
}

static int create_report(Recorder *recorder, const Arguments *given, const saltus_model *model) {
    const char *names = arguments_value(given, "--show");
    if (!recorder->outputs[PAGE].path && !recorder->outputs[FIGURE].path) {
        return names ? complain(EXIT_USAGE, "--show needs --report or --plot") : EXIT_OK;
    }
    int shown[REPORT_MAX_SHOWN];
    int count = 0;
    int code = names ? find_shown(model, names, shown, &count) : EXIT_OK;
    if (code) {
        return code;
    }
    recorder->report = run_report_create(model, given->file, shown, count);
    return recorder->report ? EXIT_OK : complain_of_memory();
}

static int prepare(const Recorder *recorder, saltus_run *run) {
    saltus_status status = saltus_run_prepare(run);
    const saltus_result *result = saltus_run_result(run);
    if (status == SALTUS_REFUSED || ran_out_of_memory(result)) {
        return complain_of_result(result);
    }
    print_warning(result);
    double rows = result->sample > 0 ? fabs(result->until - result->from) / result->sample : 0;
    if (rows > MOST_ROWS && (recorder->outputs[TRAJECTORY].path || recorder->report)) {
        return complain(EXIT_USAGE,
                        "a sample every %g would give %.3g rows, and the limit is %.0e; raise "
                        "--sample or shorten the run",
                        result->sample, rows, MOST_ROWS);
    }
    return EXIT_OK;
}

/* A callback costs time at every event or row, so only those that are needed are registered. */
static int start_recording(Recorder *recorder, const saltus_model *model, saltus_run *run) {
    if (!csv_values_init(&recorder->sample_columns, model) ||
        !csv_values_init(&recorder->event_columns, model)) {
        return complain_of_memory();
    }
    FILE *trajectory = recorder->outputs[TRAJECTORY].file;
    FILE *events = recorder->outputs[EVENTS].file;
    if (trajectory) {
        csv_values_header(&recorder->sample_columns, trajectory, CSV_SAMPLE_HEADER);
        saltus_run_on_sample(run, on_sample, recorder);
    }
    if (events) {
        csv_values_header(&recorder->event_columns, events, CSV_EVENT_HEADER);
    }
    if (recorder->outputs[JSON].file) {
        run_json_begin(&recorder->json, recorder->outputs[JSON].file, model, recorder->json_events);
    }
    if (recorder->report) {
        saltus_run_on_trace(run, on_trace, recorder->report);
    }
    if (events || recorder->json_events || recorder->outputs[SUMMARY].file || recorder->report) {
        saltus_run_on_event(run, on_event, recorder);
    }
    return EXIT_OK;
}

static bool write_pictures(const Recorder *recorder, const saltus_result *result) {
    FILE *page = recorder->outputs[PAGE].file;
    FILE *figure = recorder->outputs[FIGURE].file;
    return (!page || run_report_write_page(recorder->report, result, page)) &&
           (!figure || run_report_write_figure(recorder->report, figure));
}

/* The files go first: if one fails, standard output must not tell of a finished run. */
static int finish_recording(Recorder *recorder, const saltus_model *model,
                            const saltus_result *result) {
    if (ran_out_of_memory(result)) {
        return complain_of_memory();
    }
    Output *outputs = recorder->outputs;
    bool drawn = write_pictures(recorder, result);
    if (!outputs_flush(outputs, OUTPUT_COUNT)) {
        return EXIT_FILE;
    }
    if (!drawn) {
        return complain_of_memory();
    }
    if (outputs[JSON].file) {
        run_json_end(&recorder->json, result);
    }
    if (outputs[SUMMARY].file &&
        !summary_write(&recorder->summary, outputs[SUMMARY].file, model, result)) {
        return complain_of_memory();
    }
    return outputs_flush(outputs, OUTPUT_COUNT) ? complain_of_result(result) : EXIT_FILE;
}

static int simulate(Recorder *recorder, const saltus_model *model, saltus_run *run) {
    interrupt_catch();
    int code = outputs_open(recorder->outputs, OUTPUT_COUNT, saltus_model_describe(model));
    code = code ? code : start_recording(recorder, model, run);
    if (!code) {
        interrupt_watch(0, run);
        saltus_run_to_end(run);
        interrupt_watch(0, NULL);
        code = finish_recording(recorder, model, saltus_run_result(run));
    }
    csv_values_free(&recorder->sample_columns);
    csv_values_free(&recorder->event_columns);
    return outputs_close(recorder->outputs, OUTPUT_COUNT, code);
}

static int run_scenario(const Arguments *given) {
    Recorder recorder = {0};
    saltus_model *model = NULL;
    saltus_run *run = NULL;
    int code = choose_outputs(&recorder, given);
    code = code ? code : load_model(given, &model);
    code = code ? code : create_report(&recorder, given, model);
    code = code ? code : create_run(given, model, &run);
    code = code ? code : prepare(&recorder, run);
    code = code ? code : simulate(&recorder, model, run);
    if (recorder.report) {
        run_report_free(recorder.report);
    }
    saltus_run_free(run);
    saltus_model_free(model);
    return code;
}

static const Option options[] = {
    {"--output", "FILE", "write the trajectory as CSV", "-o"},
    {"--events", "FILE", "write the events as CSV", NULL},
    {"--json", "[=summary]", "print JSON; 'summary' leaves out the list of events", NULL},
    {"--report", "FILE", "write a self-contained HTML page", NULL},
    {"--plot", "FILE", "write an SVG figure", NULL},
    {"--show", "A,B,...", "variables to plot; the first two make the phase plot", NULL},
    {0},
};

const Command run_command = {
    "run", "Simulate a scenario.", true, {options, run_options}, run_scenario};
