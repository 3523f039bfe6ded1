/* Who takes part in a comparison. */
#include "compare/contest.h"

#include "command/load.h"
#include "command/message.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_METHODS = 32 };

typedef struct {
    const char *names[MOST_METHODS];
    int count;
} Methods;

/* DAE modes run on IDA whatever is chosen, so other solvers matter only if there are other modes.
 */
static const char *default_solvers(const saltus_model *model) {
    const saltus_mode_info *mode;
    for (int i = 0; (mode = saltus_model_mode(model, i)); i++) {
        if (mode->algebraic_count == 0 && mode->state_count > 0) {
            return "cvode-adams,cvode-bdf";
        }
    }
    return "ida";
}

/* `many` is the flag for a list and `one` the run flag, which stands for a list of one. */
static int read_methods(const Arguments *given, const char *many, const char *one,
                        const char *otherwise, char **text, Methods *methods) {
    const char *list = arguments_value(given, many);
    const char *single = arguments_value(given, one);
    if (list && single) {
        return complain(EXIT_USAGE, "give either %s or %s", many, one);
    }
    *text = strdup(list ? list : single ? single : otherwise);
    if (!*text) {
        return complain_of_memory();
    }
    for (char *rest = *text; rest;) {
        const char *name = next_item(&rest, ',');
        if (!*name || methods->count == MOST_METHODS) {
            return complain(EXIT_USAGE, "%s takes 1 to %d names, with commas between them", many,
                            MOST_METHODS);
        }
        methods->names[methods->count++] = name;
    }
    return EXIT_OK;
}

static int enter(Entry *entry, const Arguments *given, const saltus_model *model) {
    int code = create_run(given, model, &entry->run);
    saltus_error *error = NULL;
    if (!code && !saltus_run_choose(entry->run, "solver", entry->solver, &error)) {
        return complain_of_flag("--solvers", error);
    }
    if (!code && !saltus_run_choose(entry->run, "locator", entry->locator, &error)) {
        return complain_of_flag("--locators", error);
    }
    return code;
}

int contest_enter(Contest *contest, const Arguments *given, const saltus_model *model) {
    Methods solvers = {0}, locators = {0};
    int code = read_methods(given, "--solvers", "--solver", default_solvers(model),
                            &contest->solver_text, &solvers);
    code = code ? code
                : read_methods(given, "--locators", "--locator", "henon,sundials,bisection",
                               &contest->locator_text, &locators);
    if (code) {
        return code;
    }
    contest->locator_count = locators.count;
    contest->entries = calloc((size_t)(solvers.count * locators.count) + 1, sizeof(Entry));
    if (!contest->entries) {
        return complain_of_memory();
    }
    for (int i = 0; i < solvers.count * locators.count && !code; i++) {
        Entry *entry = &contest->entries[contest->entry_count++];
        entry->solver = solvers.names[i / locators.count];
        entry->locator = locators.names[i % locators.count];
        entry->total = entry->locating = (Timing){NAN, NAN};
        code = enter(entry, given, model);
    }
    return code;
}

void contest_free(Contest *contest) {
    for (int i = 0; i < contest->entry_count; i++) {
        log_free(&contest->entries[i].trial.log);
        saltus_run_free(contest->entries[i].run);
    }
    reference_free(&contest->reference);
    free(contest->entries);
    free(contest->solver_text);
    free(contest->locator_text);
}
