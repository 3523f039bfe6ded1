/* saltus compare: solvers and locators against each other, and against the true event times. */
#include "base/place.h"
#include "cli/commands.h"
#include "command/interrupt.h"
#include "command/load.h"
#include "command/message.h"
#include "command/output.h"
#include "saltus/output.h"

#include <stdlib.h>
#include <string.h>

enum { PAGE, TABLE, OUTPUT_COUNT };

/* `many` is the flag for a list and `one` the run flag, which stands for a list of one. */
static int enter(saltus_comparison *comparison, const CommandLine *given, saltus_role role,
                 const char *many, const char *one) {
    const char *list = arguments_value(given, many);
    const char *single = arguments_value(given, one);
    if (list && single) {
        return complain(EXIT_USAGE, "give either %s or %s", many, one);
    }
    if (!list && !single) {
        return EXIT_OK;
    }
    char *copy = strdup(list ? list : single);
    int code = copy ? EXIT_OK : complain_of_memory();
    for (char *rest = copy; rest && !code;) {
        const char *name = next_item(&rest, ',');
        saltus_error *error = NULL;
        if (!*name) {
            code = complain(EXIT_USAGE, "%s takes names with commas between them", many);
        } else if (!saltus_comparison_add(comparison, role, name, &error)) {
            code = complain_of_flag(many, error);
        }
    }
    free(copy);
    return code;
}

static int create(const CommandLine *given, const saltus_model *model,
                  saltus_comparison **comparison) {
    saltus_run *pattern = NULL;
    saltus_error *error = NULL;
    int code = create_run(given, model, &pattern);
    *comparison = code ? NULL : saltus_comparison_create(model, pattern, &error);
    saltus_run_free(pattern);
    if (!*comparison) {
        return code ? code : complain_of_error(error);
    }
    code = enter(*comparison, given, SALTUS_ROLE_SOLVER, "--solvers", "--solver");
    return code ? code : enter(*comparison, given, SALTUS_ROLE_LOCATOR, "--locators", "--locator");
}

/* Rows that fail are findings of the comparison, unless all do. */
static int exit_code(const saltus_standings *standings) {
    if (*standings->warning) {
        complain(0, "warning: %s", standings->warning);
    }
    if (standings->interrupted) {
        return complain(EXIT_INTERRUPTED, "interrupted after %d of %d rows", standings->row_count,
                        standings->planned_rows);
    }
    for (int i = 0; i < standings->row_count; i++) {
        if (standings->rows[i]->completed) {
            return EXIT_OK;
        }
    }
    return complain(EXIT_UNFINISHED, "no row came to its end");
}

static void stop(void *comparison) {
    saltus_comparison_interrupt(comparison);
}

static int hold(saltus_comparison *comparison, const CommandLine *given, const saltus_model *model,
                Output *outputs) {
    bool changed = arguments_value(given, "--set") || arguments_value(given, "--from");
    unsigned flags =
        (changed ? SALTUS_COMPARE_CHANGED : 0) | (outputs[PAGE].file ? SALTUS_COMPARE_DETAILS : 0);
    saltus_error *error = NULL;
    interrupt_forward(stop, comparison);
    const saltus_standings *standings = saltus_comparison_run(comparison, flags, &error);
    interrupt_forward(NULL, NULL);
    if (!standings) {
        return complain_of_error(error);
    }
    const saltus_format formats[] = {
        [PAGE] = SALTUS_FORMAT_PAGE,
        [TABLE] = arguments_value(given, "--json") ? SALTUS_FORMAT_JSON : SALTUS_FORMAT_TEXT};
    for (int i = 0; i < OUTPUT_COUNT; i++) {
        if (outputs[i].file && !saltus_write_standings(standings, model, given->file, formats[i],
                                                       outputs[i].file, &error)) {
            return outputs_blame(outputs, OUTPUT_COUNT, error);
        }
    }
    return exit_code(standings);
}

static int compare_methods(const CommandLine *given) {
    const char *page = arguments_value(given, "--report");
    bool table = arguments_value(given, "--json") || !page || !place_is_stdout(page);
    Output outputs[] = {[PAGE] = {.path = page, .flag = "--report"},
                        [TABLE] = {.path = table ? "-" : NULL, .flag = "--json"}};
    saltus_model *model = NULL;
    saltus_comparison *comparison = NULL;
    int code = load_model(given, &model);
    code = code ? code : create(given, model, &comparison);
    if (!code) {
        interrupt_catch();
        code = outputs_open(outputs, OUTPUT_COUNT, saltus_model_describe(model));
    }
    code =
        outputs_close(outputs, OUTPUT_COUNT, code ? code : hold(comparison, given, model, outputs));
    saltus_comparison_free(comparison);
    saltus_model_free(model);
    return code;
}

static const Option options[] = {
    {"--solvers", "A,B,...", "default: cvode-adams,cvode-bdf, or ida for a DAE", NULL},
    {"--locators", "A,B,...", "default: henon,henon:fallback=off,sundials,bisection", NULL},
    {"--json", NULL, "print JSON", NULL},
    {"--report", "FILE", "write a self-contained HTML page", NULL},
    {0},
};

const Command compare_command = {
    "compare",
    "Race solvers and event locators against each other on a scenario.",
    true,
    {options, run_options},
    compare_methods};
