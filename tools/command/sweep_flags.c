/* From the command line to a prepared sweep. */
#include "command/sweep.h"

#include "base/place.h"
#include "command/interrupt.h"
#include "command/load.h"
#include "command/message.h"

#include <stdlib.h>
#include <string.h>

#define MOST_RUNS UINT64_C(10000000000)

enum { MOST_THREADS = 1024 };

const Option sweep_options[] = {
    {"--output", "FILE", "write a CSV row for each run; required without --plot or --report", "-o"},
    {"--vary", "NAME=VALUES", "FROM:TO:COUNT or A,B,C; several make a grid", NULL},
    {"--cases", "FILE", "a CSV table with a name over each column and a run in each row", NULL},
    {"--random", "N", "draw N times from the scenario's intervals", NULL},
    {"--seed", "S", "seed of the draws; default 0", NULL},
    {"--section", "EVENT", "write a row for each firing instead: a bifurcation diagram", NULL},
    {"--skip", "K", "leave out the first K firings of each run", NULL},
    {"--threads", "N", "default: one for each processor, or under MPI for each rank", "-j"},
    {"--resume", NULL, "complete the file of an interrupted sweep", NULL},
    {0},
};

static int add_grid(saltus_sweep *sweep, const char *name, char *rest) {
    const char *parts[3] = {0};
    for (int i = 0; i < 3 && rest; i++) {
        parts[i] = next_item(&rest, ':');
    }
    if (!parts[2] || rest) {
        return complain(EXIT_USAGE, "--vary: a grid is FROM:TO:COUNT, as in e=0.5:0.9:5");
    }
    double from = 0, to = 0;
    uint64_t count = 0;
    saltus_error *error = NULL;
    int code = parse_number("--vary", parts[0], &from);
    code = code ? code : parse_number("--vary", parts[1], &to);
    code = code ? code
                : parse_whole("--vary: the COUNT of FROM:TO:COUNT", parts[2], from == to ? 1 : 2,
                              MOST_RUNS, &count);
    return code || saltus_sweep_grid(sweep, name, from, to, count, &error)
               ? code
               : complain_of_flag("--vary", error);
}

static int add_list(saltus_sweep *sweep, const char *name, const char *text) {
    double *values = NULL;
    size_t count = 0;
    saltus_error *error = NULL;
    int code = parse_numbers("--vary", text, &values, &count);
    if (!code && !saltus_sweep_list(sweep, name, values, count, &error)) {
        code = complain_of_flag("--vary", error);
    }
    free(values);
    return code;
}

static int add_varied(saltus_sweep *sweep, const char *text) {
    char *copy = strdup(text);
    if (!copy) {
        return complain_of_memory();
    }
    char *rest = copy;
    const char *name = next_item(&rest, '=');
    int code;
    if (!*name || !rest) {
        code =
            complain(EXIT_USAGE, "--vary needs NAME=FROM:TO:COUNT or NAME=A,B,C, not '%s'", text);
    } else if (rest[strspn(rest, " ")] == '[') {
        code = complain(EXIT_USAGE, "--vary takes A,B,C without brackets; to draw from an "
                                    "interval, give --set 'NAME=[LO, HI]' and --random N");
    } else {
        code = strchr(rest, ':') ? add_grid(sweep, name, rest) : add_list(sweep, name, rest);
    }
    free(copy);
    return code;
}

static int refuse_set_and_varied(const SweepCommand *self) {
    int cursor = 0;
    for (const char *text; (text = arguments_next(self->given, "--set", &cursor));) {
        text += strspn(text, " ");
        char *name = strndup(text, strcspn(text, " ="));
        if (!name) {
            return complain_of_memory();
        }
        int index = saltus_model_find(self->model, name);
        free(name);
        if (index >= 0 && saltus_sweep_describe(self->sweep)->varied[index]) {
            return complain(EXIT_USAGE, "--set %s has no effect, as that name is varied", text);
        }
    }
    return EXIT_OK;
}

static int add_draws(saltus_sweep *sweep, const CommandLine *given) {
    uint64_t count = 0, seed = 0;
    int code = arguments_whole(given, "--random", 1, MOST_RUNS, &count);
    code = code ? code : arguments_whole(given, "--seed", 0, UINT64_MAX, &seed);
    if (!code && count == 0 && arguments_value(given, "--seed")) {
        return complain(EXIT_USAGE, "--seed needs --random N");
    }
    saltus_error *error = NULL;
    return code || count == 0 || saltus_sweep_draw(sweep, count, seed, &error)
               ? code
               : complain_of_flag("--random", error);
}

static int read_plan(const SweepCommand *self) {
    int code = EXIT_OK;
    int cursor = 0;
    for (const char *path; !code && (path = arguments_next(self->given, "--cases", &cursor));) {
        saltus_error *error = NULL;
        code = saltus_sweep_cases(self->sweep, path, &error) ? EXIT_OK : complain_of_error(error);
    }
    cursor = 0;
    for (const char *text; !code && (text = arguments_next(self->given, "--vary", &cursor));) {
        code = add_varied(self->sweep, text);
    }
    code = code ? code : refuse_set_and_varied(self);
    return code ? code : add_draws(self->sweep, self->given);
}

/* Users' .resume files hold a hash of these flags as typed, so the list must never change. */
static int create(SweepCommand *self) {
    const char *texts[] = {"--solver", "--locator", "--native", "--max-events", "--max-steps"};
    size_t count = sizeof texts / sizeof *texts;
    for (size_t i = 0; i < count; i++) {
        const char *value = arguments_value(self->given, texts[i]);
        texts[i] = value ? value : "";
    }
    saltus_run *pattern = NULL;
    saltus_error *error = NULL;
    int code = create_run(self->given, self->model, &pattern);
    self->sweep = code ? NULL : saltus_sweep_create(self->model, pattern, &error);
    saltus_run_free(pattern);
    if (!self->sweep) {
        return code ? code : complain_of_error(error);
    }
    saltus_sweep_identify(self->sweep, texts, count);
    return EXIT_OK;
}

static bool show(void *sweep, const char *name, saltus_error **error) {
    return saltus_sweep_show(sweep, name, error);
}

static int read_diagram(const SweepCommand *self, bool draws) {
    const char *section = arguments_value(self->given, "--section");
    uint64_t skip = 0;
    saltus_error *error = NULL;
    if (!section && arguments_value(self->given, "--skip")) {
        return complain(EXIT_USAGE, "--skip needs --section EVENT");
    }
    int code = arguments_whole(self->given, "--skip", 0, UINT64_C(1) << 53, &skip);
    if (!code && ((section && !saltus_sweep_section(self->sweep, section, skip, &error)) ||
                  (draws && !saltus_sweep_plot(self->sweep, NULL, &error)))) {
        code = complain_of_flag("--section", error);
    }
    return code ? code : show_variables(self->given, show, self->sweep);
}

/* The sweep writes its rows itself, and has no summary. */
static int choose_outputs(SweepCommand *self) {
    Output *outputs = self->study.outputs;
    const char *cases = arguments_value(self->given, "--cases");
    int code = EXIT_OK;
    study_init(&self->study, self->given);
    self->path = outputs[STUDY_TABLE].path ? outputs[STUDY_TABLE].path : "/dev/null";
    outputs[STUDY_TABLE].path = NULL;
    outputs[STUDY_RESULT].path = outputs[STUDY_RESULT].flag ? "-" : NULL;
    for (int i = 0; i < STUDY_OUTPUTS && !code; i++) {
        const char *path = outputs[i].path;
        code = !path ? EXIT_OK
               : place_shared(path, self->path)
                   ? complain(EXIT_USAGE, "-o and %s both write to '%s'", outputs[i].flag, path)
                   : refuse_overwriting(path, &cases, cases != NULL);
    }
    return code;
}

int sweep_load(SweepCommand *self, const CommandLine *given, int default_threads, int processes) {
    *self = (SweepCommand){.given = given};
    bool draws = arguments_value(given, "--plot") || arguments_value(given, "--report");
    if (!draws && !arguments_value(given, "--output")) {
        return complain(EXIT_USAGE, "sweep needs -o FILE for its results, or -o - to print them");
    }
    uint64_t threads = default_threads < MOST_THREADS ? default_threads : MOST_THREADS;
    saltus_error *error = NULL;
    int code = arguments_whole(given, "--threads", 1, MOST_THREADS, &threads);
    code = code ? code : choose_outputs(self);
    code = code ? code : load_model(given, &self->model);
    code = code ? code : create(self);
    code = code ? code : read_plan(self);
    code = code ? code : read_diagram(self, draws);
    return code || saltus_sweep_prepare(self->sweep, (int)threads, processes, &error)
               ? code
               : complain_of_error(error);
}

void sweep_free(SweepCommand *self) {
    interrupt_forward(NULL, NULL);
    outputs_close(self->study.outputs, STUDY_OUTPUTS,
                  EXIT_FILE); /* drops any that are still open */
    saltus_sweep_free(self->sweep);
    saltus_model_free(self->model);
}
