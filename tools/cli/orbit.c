/* saltus orbit: a periodic orbit, its stability, and its branch in a parameter. */
#include "cli/commands.h"
#include "command/interrupt.h"
#include "command/load.h"
#include "command/message.h"
#include "command/study.h"
#include "saltus/derivatives.h"

#include <stdlib.h>

enum { MOST_RETURNS = 100000 };

static int follow(saltus_orbit_search *search, const char *text) {
    NamedRange range;
    saltus_error *error = NULL;
    int code = parse_range("--follow", text, "NAME=FROM:TO", false, &range);
    if (!code && !saltus_orbit_follow(search, range.name, range.from, range.to, &error)) {
        code = complain_of_flag("--follow", error);
    }
    free(range.memory);
    return code;
}

static int create(const CommandLine *given, const saltus_model *model,
                  saltus_orbit_search **search) {
    uint64_t returns = 1;
    saltus_run *pattern = NULL;
    saltus_error *error = NULL;
    int code = arguments_whole(given, "--returns", 1, MOST_RETURNS, &returns);
    code = code ? code : create_run(given, model, &pattern);
    if (!code) {
        *search = saltus_orbit_create(model, pattern, arguments_value(given, "--section"),
                                      (int)returns, !arguments_value(given, "--no-settle"), &error);
        code = *search ? EXIT_OK : complain_of_error(error);
    }
    saltus_run_free(pattern);
    int cursor = 0;
    for (const char *text; !code && (text = arguments_next(given, "--follow", &cursor));) {
        code = follow(*search, text);
    }
    return code;
}

static bool show(void *search, const char *name, saltus_error **error) {
    return saltus_orbit_show(search, name, error);
}

static void stop(void *search) {
    saltus_orbit_interrupt(search);
}

static bool write_search(const void *search, const char *source, saltus_format format, FILE *file,
                         saltus_error **error) {
    return saltus_orbit_write(search, source, format, file, error);
}

/* A branch that ends within the range is a finding, and no failure. */
static int solve(StudyCommand *study, saltus_orbit_search *search) {
    saltus_error *error = NULL;
    saltus_orbit_on_progress(search, study_tell, study);
    interrupt_forward(stop, search);
    const saltus_orbit_result *result = saltus_orbit_run(search, &error);
    interrupt_forward(NULL, NULL);
    study_clear(study);
    if (!result) {
        return complain_of_error(error);
    }
    int code = complain_of_study(result->warnings, result->warning_count, result->message,
                                 result->interrupted ? EXIT_INTERRUPTED
                                 : result->found     ? EXIT_OK
                                                     : EXIT_UNFINISHED);
    int written = study_write(study, write_search, search);
    return written ? written : code;
}

static int find_orbit(const CommandLine *given) {
    if (!arguments_value(given, "--section")) {
        return complain(EXIT_USAGE,
                        "orbit needs --section EVENT, an event that fires in every period");
    }
    StudyCommand study;
    study_init(&study, given);
    saltus_model *model = NULL;
    saltus_orbit_search *search = NULL;
    int code = load_model(given, &model);
    code = code ? code : create(given, model, &search);
    code = code ? code : show_variables(given, show, search);
    code = code ? code : study_open(&study, model);
    code = outputs_close(study.outputs, STUDY_OUTPUTS, code ? code : solve(&study, search));
    saltus_orbit_free(search);
    saltus_model_free(model);
    return code;
}

static const Option options[] = {
    {"--section", "EVENT", "the event whose return map is solved; required", NULL},
    {"--returns", "K", "its firings in one period; default 1", NULL},
    {"--no-settle", NULL, "start from its first firing, not its last, as an unstable orbit needs",
     NULL},
    {"--follow", "NAME=FROM:TO", "follow the orbit in a parameter, and find its bifurcations",
     NULL},
    {"--output", "FILE", "write the branch as CSV, or without --follow one period", "-o"},
    {0},
};

const Command orbit_command = {"orbit",
                               "Find a periodic orbit, its stability and its bifurcations.",
                               true,
                               {options, study_options, run_options},
                               find_orbit};
