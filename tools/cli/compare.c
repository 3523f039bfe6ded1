/* saltus compare: solvers and locators against each other, and against the true event times. */
#include "cli/commands.h"
#include "command/interrupt.h"
#include "command/load.h"
#include "command/message.h"
#include "command/output.h"
#include "command/place.h"
#include "compare/scoreboard.h"

enum { PAGE, TABLE, OUTPUT_COUNT };

/* Rows that fail are findings of the comparison, unless all do. */
static int exit_code(const Contest *contest) {
    if (interrupt_requested()) {
        return complain(EXIT_INTERRUPTED, "interrupted after %d of %d rows", contest->scored_count,
                        contest->entry_count);
    }
    for (int i = 0; i < contest->entry_count; i++) {
        if (trial_completed(&contest->entries[i].trial)) {
            return EXIT_OK;
        }
    }
    return complain(EXIT_UNFINISHED, "no row came to its end");
}

static int publish(const Contest *contest, const Arguments *given, const saltus_model *model,
                   Output *outputs) {
    if (outputs[PAGE].file) {
        int code = scoreboard_write_page(contest, model, given->file, outputs[PAGE].file);
        if (code && code != EXIT_INTERRUPTED) {
            return code;
        }
    }
    if (!outputs_flush(outputs, OUTPUT_COUNT)) {
        return EXIT_FILE;
    }
    if (arguments_value(given, "--json")) {
        scoreboard_write_json(contest, outputs[TABLE].file);
    } else if (outputs[TABLE].file && !scoreboard_write_text(contest, outputs[TABLE].file)) {
        return complain_of_memory();
    }
    return outputs_flush(outputs, OUTPUT_COUNT) ? exit_code(contest) : EXIT_FILE;
}

static int hold(Contest *contest, const Arguments *given, const saltus_model *model) {
    const char *page = arguments_value(given, "--report");
    bool table = arguments_value(given, "--json") || !page || !place_is_stdout(page);
    Output outputs[] = {[PAGE] = {.path = page, .flag = "--report"},
                        [TABLE] = {.path = table ? "-" : NULL, .flag = "--json"}};
    interrupt_catch();
    int code = outputs_open(outputs, OUTPUT_COUNT, saltus_model_describe(model));
    code = code ? code : contest_hold(contest, given, model);
    if (!code || code == EXIT_INTERRUPTED) {
        code = publish(contest, given, model, outputs);
    }
    return outputs_close(outputs, OUTPUT_COUNT, code);
}

static int compare_methods(const Arguments *given) {
    saltus_model *model = NULL;
    Contest contest = {0};
    int code = load_model(given, &model);
    code = code ? code : contest_enter(&contest, given, model);
    code = code ? code : hold(&contest, given, model);
    contest_free(&contest);
    saltus_model_free(model);
    return code;
}

static const Option options[] = {
    {"--solvers", "A,B,...", "default: cvode-adams,cvode-bdf, or ida for a DAE", NULL},
    {"--locators", "A,B,...", "default: henon,sundials,bisection", NULL},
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
