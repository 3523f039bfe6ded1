/* saltus fit: estimates of parameters and initial values, from data and targets. */
#include "cli/commands.h"
#include "command/interrupt.h"
#include "command/load.h"
#include "command/message.h"
#include "command/study.h"
#include "saltus/derivatives.h"

#include <stdlib.h>

enum { MOST_THREADS = 1024, MOST_STARTS = 100000 };

static int add_free(saltus_fit *fit, const char *text) {
    NamedRange range;
    saltus_error *error = NULL;
    int code = parse_range("--free", text, "NAME or NAME=LO:HI", true, &range);
    if (!code && !saltus_fit_vary(fit, range.name, range.from, range.to, &error)) {
        code = complain_of_flag("--free", error);
    }
    free(range.memory);
    return code;
}

static int add_data(const StudyCommand *study, saltus_fit *fit, const char *path) {
    saltus_error *error = NULL;
    int code = EXIT_OK;
    for (int i = 0; i < STUDY_OUTPUTS && !code; i++) {
        code =
            study->outputs[i].path ? refuse_overwriting(study->outputs[i].path, &path, 1) : EXIT_OK;
    }
    return code || saltus_fit_data_file(fit, path, &error) ? code : complain_of_error(error);
}

static int describe(const StudyCommand *study, saltus_fit *fit) {
    const CommandLine *given = study->given;
    uint64_t starts = 0, seed = 0, threads = (uint64_t)count_processors();
    saltus_error *error = NULL;
    int code = arguments_whole(given, "--starts", 1, MOST_STARTS, &starts);
    code = code ? code : arguments_whole(given, "--seed", 0, UINT64_MAX, &seed);
    code = code ? code : arguments_whole(given, "--threads", 1, MOST_THREADS, &threads);
    saltus_fit_starts(fit, (int)starts, seed, (int)threads);
    int cursors[3] = {0};
    for (const char *text; !code && (text = arguments_next(given, "--free", &cursors[0]));) {
        code = add_free(fit, text);
    }
    for (const char *path; !code && (path = arguments_next(given, "--data", &cursors[1]));) {
        code = add_data(study, fit, path);
    }
    for (const char *text; !code && (text = arguments_next(given, "--target", &cursors[2]));) {
        code = saltus_fit_target(fit, text, &error) ? EXIT_OK : complain_of_error(error);
    }
    return code;
}

static int create(const CommandLine *given, const saltus_model *model, saltus_fit **fit) {
    saltus_run *pattern = NULL;
    saltus_error *error = NULL;
    int code = create_run(given, model, &pattern);
    *fit = code ? NULL : saltus_fit_create(model, pattern, &error);
    saltus_run_free(pattern);
    return code || *fit ? code : complain_of_error(error);
}

static bool show(void *fit, const char *name, saltus_error **error) {
    return saltus_fit_show(fit, name, error);
}

static void stop(void *fit) {
    saltus_fit_interrupt(fit);
}

static bool write_fit(const void *fit, const char *source, saltus_format format, FILE *file,
                      saltus_error **error) {
    return saltus_fit_write(fit, source, format, file, error);
}

static int estimate(StudyCommand *study, saltus_fit *fit) {
    saltus_error *error = NULL;
    saltus_fit_on_progress(fit, study_tell, study);
    interrupt_forward(stop, fit);
    const saltus_fit_result *result = saltus_fit_run(fit, &error);
    interrupt_forward(NULL, NULL);
    study_clear(study);
    if (!result) {
        return complain_of_error(error);
    }
    int code = complain_of_study(result->warnings, result->warning_count, result->message,
                                 result->interrupted ? EXIT_INTERRUPTED
                                 : result->converged ? EXIT_OK
                                                     : EXIT_UNFINISHED);
    int written = study_write(study, write_fit, fit);
    return written ? written : code;
}

static int fit_scenario(const CommandLine *given) {
    StudyCommand study;
    study_init(&study, given);
    saltus_model *model = NULL;
    saltus_fit *fit = NULL;
    int code = load_model(given, &model);
    code = code ? code : create(given, model, &fit);
    code = code ? code : describe(&study, fit);
    code = code ? code : show_variables(given, show, fit);
    code = code ? code : study_open(&study, model);
    code = outputs_close(study.outputs, STUDY_OUTPUTS, code ? code : estimate(&study, fit));
    saltus_fit_free(fit);
    saltus_model_free(model);
    return code;
}

static const Option options[] = {
    {"--free", "NAME[=LO:HI]", "a parameter or an initial value to estimate; may be repeated",
     NULL},
    {"--data", "FILE", "a CSV table of times and values; may be repeated", NULL},
    {"--target", "'EXPR = VALUE'", "an equation for the end of the run; may be repeated", NULL},
    {"--starts", "N", "how many starts to try within the bounds", NULL},
    {"--seed", "S", "seed of those starts; default 0", NULL},
    {"--threads", "N", "default: one for each processor", "-j"},
    {"--output", "FILE", "write the data, the fit and the residuals as CSV", "-o"},
    {0},
};

const Command fit_command = {"fit",
                             "Estimate parameters and initial values from data or targets.",
                             true,
                             {options, study_options, run_options},
                             fit_scenario};
