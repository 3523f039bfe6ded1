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

static bool find_variables(const Scenario *scenario, const char *const *names, int count,
                           int *variables, saltus_error **error) {
    const saltus_model model = {(Scenario *)scenario, NULL};
    for (int k = 0; k < count; k++) {
        int column = variable_find_settable(&model, names[k], error);
        if (column < 0) {
            return false;
        }
        variables[k] = scenario->column_variables[column];
        for (int i = 0; i < k; i++) {
            if (variables[i] == variables[k]) {
                return error_set(error, SALTUS_ERROR_INPUT, "'%s' is named twice", names[k]);
            }
        }
    }
    return true;
}

bool saltus_run_differentiate(saltus_run *run, const char *const *names, int count,
                              saltus_error **error) {
    count = count > 0 ? count : 0;
    int *variables = calloc((size_t)count + 1, sizeof *variables);
    if (!variables) {
        return error_no_memory(error);
    }
    bool done = find_variables(run->scenario, names, count, variables, error) &&
                request(run, VARY_INITIAL, variables, count, error);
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
