#include "analysis/variable.h"

#include "base/error.h"

#include <stdlib.h>

int variable_find(const saltus_model *model, const char *name, saltus_error **error) {
    int index = saltus_model_find(model, name);
    if (index >= 0) {
        return index;
    }
    int count = saltus_model_describe(model)->variable_count;
    const char **names = calloc((size_t)count + 1, sizeof *names);
    for (int i = 0; names && i < count; i++) {
        names[i] = saltus_model_variable(model, i)->name;
    }
    const char *nearest = names ? saltus_nearest(name, names, (size_t)count) : NULL;
    free(names);
    if (nearest) {
        error_set(error, SALTUS_ERROR_INPUT, "the scenario has no '%s'; did you mean '%s'?", name,
                  nearest);
    } else {
        error_set(error, SALTUS_ERROR_INPUT,
                  "the scenario has no '%s'; 'saltus check' lists its variables", name);
    }
    return -1;
}

int variable_find_settable(const saltus_model *model, const char *name, saltus_error **error) {
    int index = variable_find(model, name, error);
    if (index >= 0 && !saltus_model_variable(model, index)->settable) {
        error_set(error, SALTUS_ERROR_INPUT, "'%s' is %s", name,
                  saltus_model_variable(model, index)->is_size
                      ? "a size, which is fixed as the scenario is loaded"
                      : "not a parameter, an output or a state of the first mode");
        return -1;
    }
    return index;
}
