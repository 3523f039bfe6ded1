#include "analysis/variable.h"

#include "api/model.h"
#include "base/error.h"
#include "output/report/report.h"
#include "scenario/contacts/contacts.h"
#include "scenario/read/names.h"

#include <stdlib.h>
#include <string.h>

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

int variable_select_settable(const saltus_model *model, const char *name, int *columns,
                             saltus_error **error) {
    int found = saltus_model_select(model, name, columns, error), count = 0;
    for (int i = 0; i < found; i++) {
        if (saltus_model_variable(model, columns[i])->settable) {
            columns[count++] = columns[i];
        }
    }
    if (found > 0 && count == 0) {
        variable_find_settable(model, saltus_model_variable(model, columns[0])->name, error);
    }
    return count > 0 ? count : -1;
}

bool event_is_known(const saltus_model *model, const char *name, saltus_error **error) {
    const Scenario *scenario = model->scenario;
    const char *nearest = NULL;
    bool known = strcmp(name, "slide.begin") == 0 || strcmp(name, "slide.end") == 0;
    for (int i = 0; i < scenario->contact_count * CONTACT_EVENT_COUNT; i++) {
        known |=
            strcmp(name,
                   scenario->contacts[i / CONTACT_EVENT_COUNT].events[i % CONTACT_EVENT_COUNT]) ==
            0;
    }
    for (int m = 0; m < scenario->info.mode_count; m++) {
        for (int i = 0; i < scenario->modes[m].event_count && !known; i++) {
            const Event *event = &scenario->modes[m].events[i];
            size_t length = strlen(event->name);
            known = strncmp(name, event->name, length) == 0 &&
                    (!name[length] || (event->zeno && strcmp(name + length, ".zeno") == 0));
            nearest = nearest ? nearest : saltus_nearest(name, &event->name, 1);
        }
    }
    return known || error_set(error, SALTUS_ERROR_INPUT, "the scenario has no event '%s'%s%s%s",
                              name, nearest ? "; did you mean '" : "", nearest ? nearest : "",
                              nearest ? "'?" : "");
}

int variable_choose_shown(const Selection *selection, const int *unwanted, int unwanted_count,
                          int *shown) {
    enum { USUAL_PLOTS = 4 };
    bool chosen = selection->variables;
    int count = 0;
    for (int i = 0; i < selection->count && count < (chosen ? REPORT_MAX_SHOWN : USUAL_PLOTS);
         i++) {
        bool wanted = chosen || saltus_model_variable(selection->model, i)->kind == SALTUS_STATE;
        for (int k = 0; k < unwanted_count && !chosen; k++) {
            wanted &= unwanted[k] != i;
        }
        shown[count] = selection_at(selection, i);
        count += wanted;
    }
    return count;
}

int saltus_model_select(const saltus_model *model, const char *name, int *variables,
                        saltus_error **error) {
    int count = 0;
    const saltus_variable_info *variable;
    for (int i = 0; (variable = saltus_model_variable(model, i)); i++) {
        if (name_covers(name, variable->name)) {
            variables[count++] = i;
        }
    }
    return count > 0 ? count : variable_find(model, name, error);
}

bool variable_choose(Selection *selection, const char *name, saltus_error **error) {
    saltus_error *fault = NULL;
    if (selection_add(selection, name, &fault)) {
        return true;
    }
    if (fault && error) {
        *error = fault;
        return false;
    }
    saltus_error_free(fault);
    return error_no_memory(error);
}
