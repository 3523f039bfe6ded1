/* Asking a run for derivatives. */
#include "saltus/derivatives.h"

#include "analysis/variable.h"
#include "api/model.h"
#include "base/error.h"
#include "sim/variation/variation.h"

#include <stdlib.h>

static bool request(Run *run, VariationKind kind, const int *variables, int width,
                    saltus_error **error) {
    if (run->prepared) {
        return error_set(error, SALTUS_ERROR_INPUT, "the run has started; reset it to change it");
    }
    return variation_request(run, kind, variables, width) || error_no_memory(error);
}

/* Returns how many variables the names stand for, or -1. Both arrays have room for every column. */
static int find_variables(const Scenario *scenario, const char *const *names, int count,
                          int *variables, int *columns, saltus_error **error) {
    const saltus_model model = {(Scenario *)scenario, NULL};
    int width = 0;
    for (int k = 0; k < count; k++) {
        int found = variable_select_settable(&model, names[k], columns, error);
        if (found < 0) {
            return -1;
        }
        for (int c = 0; c < found; c++) {
            int variable = scenario->column_variables[columns[c]];
            for (int i = 0; i < width; i++) {
                if (variables[i] == variable) {
                    error_set(error, SALTUS_ERROR_INPUT, "'%s' is named twice",
                              scenario->columns[columns[c]].name);
                    return -1;
                }
            }
            variables[width++] = variable;
        }
    }
    return width;
}

bool saltus_run_differentiate(saltus_run *run, const char *const *names, int count,
                              saltus_error **error) {
    size_t room = (size_t)run->scenario->info.variable_count + 1;
    int *variables = calloc(2 * room, sizeof *variables);
    if (!variables) {
        return error_no_memory(error);
    }
    int width = find_variables(run->scenario, names, count, variables, variables + room, error);
    bool done = width >= 0 && request(run, VARY_INITIAL, variables, width, error);
    free(variables);
    return done;
}

bool saltus_run_find_lyapunov(saltus_run *run, saltus_error **error) {
    int dimension = 0;
    for (int m = 0; m < run->scenario->info.mode_count; m++) {
        int states = run->scenario->mode_infos[m].state_count;
        dimension = states > dimension ? states : dimension;
    }
    return dimension > 0 ? request(run, VARY_LYAPUNOV, NULL, dimension, error)
                         : error_set(error, SALTUS_ERROR_INPUT,
                                     "the model has no states, and so no Lyapunov exponents");
}
