/* saltus run: one simulation, streamed to its outputs. */
#include "analysis/outcome.h"
#include "base/place.h"
#include "cli/commands.h"
#include "cli/state_file.h"
#include "cli/times.h"
#include "command/interrupt.h"
#include "command/load.h"
#include "command/message.h"
#include "command/output.h"
#include "output/text/columns.h"
#include "saltus/derivatives.h"

#include <math.h>
#include <stdlib.h>

#define MOST_ROWS 1e9

enum { TRAJECTORY, EVENTS, PAGE, FIGURE, TRACE, STATE, RESULT, OUTPUT_COUNT };

typedef struct {
    const CommandLine *given;
    saltus_model *model;
    saltus_run *run;
    saltus_recorder *recorder;
    saltus_verifier *verifier;
    Output outputs[OUTPUT_COUNT];
    saltus_format formats[OUTPUT_COUNT];
} RunCommand;

/* The summary is what standard output gets when nothing else is sent there. */
static int choose_outputs(RunCommand *self) {
    static const struct {
        const char *flag;
        saltus_format format;
    } files[RESULT] = {[TRAJECTORY] = {"--output", SALTUS_FORMAT_TRAJECTORY},
                       [EVENTS] = {"--events", SALTUS_FORMAT_EVENTS},
                       [PAGE] = {"--report", SALTUS_FORMAT_PAGE},
                       [FIGURE] = {"--plot", SALTUS_FORMAT_FIGURE},
                       [TRACE] = {"--trace", SALTUS_FORMAT_DECISIONS},
                       [STATE] = {.flag = "--save"}};
    const char *json = arguments_value(self->given, "--json");
    if (json && *json && strcmp(json, "summary") != 0) {
        return complain(EXIT_USAGE, "--json=%s is not known; use --json or --json=summary", json);
    }
    bool stdout_taken = false;
    for (int i = 0; i < RESULT; i++) {
        const char *path = self->outputs[i].path = arguments_value(self->given, files[i].flag);
        self->outputs[i].flag = files[i].flag;
        self->formats[i] = files[i].format;
        stdout_taken |= path && place_is_stdout(path);
    }
    self->outputs[RESULT].path = json || !stdout_taken ? "-" : NULL;
    self->outputs[RESULT].flag = json ? "--json" : NULL;
    self->formats[RESULT] = !json   ? SALTUS_FORMAT_TEXT
                            : *json ? SALTUS_FORMAT_JSON_SUMMARY
                                    : SALTUS_FORMAT_JSON;
    return EXIT_OK;
}

static bool draws(const RunCommand *self) {
    return self->outputs[PAGE].path || self->outputs[FIGURE].path;
}

static bool show(void *recorder, const char *name, saltus_error **error) {
    return saltus_recorder_show(recorder, name, error);
}

static bool add_to_phase(void *recorder, const char *name, saltus_error **error) {
    return saltus_recorder_phase(recorder, name, error);
}

static int arrange_figure(const RunCommand *self) {
    bool overlaid = arguments_value(self->given, "--overlay");
    if ((overlaid || arguments_value(self->given, "--phase")) && !self->outputs[FIGURE].path) {
        return complain(EXIT_USAGE, "%s needs --plot FILE", overlaid ? "--overlay" : "--phase");
    }
    if (overlaid) {
        saltus_recorder_overlay(self->recorder, NULL);
    }
    return choose_variables(self->given, "--phase", add_to_phase, self->recorder);
}

static int create_recorder(RunCommand *self) {
    saltus_error *error = NULL;
    self->recorder = saltus_recorder_create(self->model, self->given->file, &error);
    int code = self->recorder ? show_variables(self->given, show, self->recorder)
                              : complain_of_error(error);
    return code ? code : arrange_figure(self);
}

/* Refuses to write over a file that a flag has read, but for the output `except`. */
static int spare_input(const RunCommand *self, const char *input, int except) {
    int code = EXIT_OK;
    for (int i = 0; i < OUTPUT_COUNT && !code; i++) {
        const char *path = self->outputs[i].path;
        code = path && i != except ? refuse_overwriting(path, &input, 1) : EXIT_OK;
    }
    return code;
}

static int choose_times(const RunCommand *self) {
    const char *times = arguments_value(self->given, "--times");
    if (times && arguments_value(self->given, "--sample")) {
        return complain(EXIT_USAGE, "give either --times or --sample");
    }
    int code = times && times_are_in_file(times) ? spare_input(self, times, OUTPUT_COUNT) : EXIT_OK;
    return code || !times ? code : times_apply(times, self->run);
}

static int choose_start(const RunCommand *self) {
    const char *path = arguments_value(self->given, "--continue");
    int code = path ? spare_input(self, path, STATE) : EXIT_OK;
    return code || !path ? code : state_file_read(path, self->run);
}

static int choose_derivatives(const RunCommand *self) {
    const char *list = arguments_value(self->given, "--sensitivity");
    saltus_error *error = NULL;
    if (arguments_value(self->given, "--lyapunov")) {
        return list ? complain(EXIT_USAGE, "give either --sensitivity or --lyapunov")
               : saltus_run_find_lyapunov(self->run, &error)
                   ? EXIT_OK
                   : complain_of_flag("--lyapunov", error);
    }
    if (!list) {
        return EXIT_OK;
    }
    char *copy = strdup(list);
    const char **names = calloc(strlen(list) + 1, sizeof *names);
    int code = copy && names ? EXIT_OK : complain_of_memory();
    int count = 0;
    for (char *rest = copy; rest && names;) {
        names[count++] = next_item(&rest, ',');
    }
    if (!code && !saltus_run_differentiate(self->run, names, count, &error)) {
        code = complain_of_flag("--sensitivity", error);
    }
    free(names);
    free(copy);
    return code;
}

static int prepare(RunCommand *self) {
    saltus_error *error = NULL;
    if (arguments_value(self->given, "--verify")) {
        self->verifier = saltus_verifier_create(self->model, self->run, &error);
        if (!self->verifier) {
            return complain_of_error(error);
        }
    }
    saltus_status status = saltus_run_prepare(self->run);
    const saltus_result *result = saltus_run_result(self->run);
    if (status == SALTUS_REFUSED || ran_out_of_memory(result)) {
        return complain_of_result(result);
    }
    double rows = result->sample > 0 ? fabs(result->until - result->from) / result->sample : 0;
    bool on_grid = self->outputs[TRAJECTORY].path && !arguments_value(self->given, "--times");
    if (rows > MOST_ROWS && (on_grid || draws(self))) {
        return complain(EXIT_USAGE,
                        "a sample every %g would give %.3g rows, and the limit is %.0e; raise "
                        "--sample or shorten the run",
                        result->sample, rows, MOST_ROWS);
    }
    return EXIT_OK;
}

static int start_recording(RunCommand *self) {
    saltus_error *error = NULL;
    for (int i = 0; i < OUTPUT_COUNT; i++) {
        FILE *file = self->outputs[i].file;
        if (file && i != STATE &&
            !saltus_recorder_add(self->recorder, self->formats[i], file, &error)) {
            return complain_of_error(error);
        }
    }
    return saltus_recorder_start(self->recorder, self->run, &error) ? EXIT_OK
                                                                    : complain_of_error(error);
}

static void stop_verifier(void *verifier) {
    saltus_verifier_interrupt(verifier);
}

static int verify(const RunCommand *self, const saltus_verification **verification) {
    saltus_error *error = NULL;
    interrupt_forward(stop_verifier, self->verifier);
    *verification = saltus_verifier_run(self->verifier, &error);
    interrupt_forward(NULL, NULL);
    if (*verification) {
        return EXIT_OK;
    }
    /* Unless memory ran out, the run's own results are still written. */
    return complain_of_flag("--verify", error) == EXIT_FILE ? EXIT_FILE : EXIT_OK;
}

static int complain_of_verification(const saltus_verification *verification) {
    if (!verification) {
        return EXIT_UNFINISHED;
    }
    if (verification->interrupted) {
        return complain(EXIT_INTERRUPTED, "interrupted while verifying");
    }
    if (!verification->agrees) {
        fputs("saltus: not verified: ", stderr);
        plain_text(stderr, verification->difference);
        fputs("; try tighter tolerances\n", stderr);
    }
    return verification->agrees ? EXIT_OK : EXIT_UNFINISHED;
}

static int simulate(RunCommand *self) {
    interrupt_watch(self->run);
    saltus_status status = saltus_run_to_end(self->run);
    interrupt_watch(NULL);
    print_warnings(self->run);
    if (ran_out_of_memory(saltus_run_result(self->run))) {
        return complain_of_memory();
    }
    int saved =
        self->outputs[STATE].file ? state_file_write(&self->outputs[STATE], self->run) : EXIT_OK;
    if (saved == EXIT_FILE) {
        return saved;
    }
    bool verifies = self->verifier && status != SALTUS_INTERRUPTED;
    const saltus_verification *verification = NULL;
    if (verifies && verify(self, &verification)) {
        return EXIT_FILE;
    }
    saltus_error *error = NULL;
    if (!saltus_recorder_finish(self->recorder, verification, &error)) {
        return outputs_blame(self->outputs, OUTPUT_COUNT, error);
    }
    int code = complain_of_result(saltus_run_result(self->run));
    int verdict = verifies ? complain_of_verification(verification) : EXIT_OK;
    return verdict ? verdict : code ? code : saved;
}

static int run_scenario(const CommandLine *given) {
    RunCommand self = {.given = given};
    int code = choose_outputs(&self);
    code = code ? code : load_model(given, &self.model);
    code = code ? code : create_recorder(&self);
    code = code ? code : create_run(given, self.model, &self.run);
    code = code ? code : choose_times(&self);
    code = code ? code : choose_start(&self);
    code = code ? code : choose_derivatives(&self);
    code = code ? code : prepare(&self);
    if (!code) {
        interrupt_catch();
        code = outputs_open(self.outputs, OUTPUT_COUNT, saltus_model_describe(self.model));
    }
    code = code ? code : start_recording(&self);
    code = outputs_close(self.outputs, OUTPUT_COUNT, code ? code : simulate(&self));
    saltus_verifier_free(self.verifier);
    saltus_recorder_free(self.recorder);
    saltus_run_free(self.run);
    saltus_model_free(self.model);
    return code;
}

static const Option options[] = {
    {"--output", "FILE", "write the trajectory as CSV", "-o"},
    {"--times", "A,B,...|FILE", "give its rows at just these times, listed or in a CSV file", NULL},
    {"--events", "FILE", "write the events as CSV", NULL},
    {"--json", "[=summary]", "print JSON; 'summary' leaves out the list of events", NULL},
    {"--report", "FILE", "write a self-contained HTML page", NULL},
    {"--plot", "FILE", "write an SVG figure", NULL},
    {"--phase", "X,Y,...", "make it a phase plot, of the others against the first", NULL},
    {"--overlay", NULL, "let its variables of one unit share a panel, with a legend", NULL},
    {"--show", "A,B,...", "the variables, arrays or parts to write and to plot", NULL},
    {"--trace", "FILE", "write each decision of the engine, and its reason, as CSV", NULL},
    {"--verify", NULL, "check the events against a much tighter run of another solver", NULL},
    {"--sensitivity", "A,B,...", "add the derivatives by these parameters and initial values",
     NULL},
    {"--lyapunov", NULL, "add the Lyapunov exponents", NULL},
    {"--save", "FILE", "write the whole state of the run at its end, as JSON", NULL},
    {"--continue", "FILE", "go on from a saved state, up to --until", NULL},
    {0},
};

const Command run_command = {
    "run", "Simulate a scenario.", true, {options, run_options}, run_scenario};
