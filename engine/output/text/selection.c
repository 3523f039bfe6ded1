#include "output/text/selection.h"

#include <stdlib.h>
#include <string.h>

Selection selection_of_all(const saltus_model *model) {
    return (Selection){model, saltus_model_describe(model)->variable_count, NULL, NULL};
}

void selection_free(Selection *selection) {
    free(selection->variables);
    free(selection->chosen);
    *selection = (Selection){0};
}

static bool start_choosing(Selection *selection, size_t room) {
    int *variables = calloc(room, sizeof *variables);
    bool *chosen = calloc(room, sizeof *chosen);
    if (!variables || !chosen) {
        free(variables);
        free(chosen);
        return false;
    }
    *selection = (Selection){selection->model, 0, variables, chosen};
    return true;
}

/* Every output has the time, so "t" chooses nothing further. */
bool selection_add(Selection *selection, const char *name, saltus_error **error) {
    size_t room = (size_t)saltus_model_describe(selection->model)->variable_count + 1;
    int *found = malloc(room * sizeof *found);
    int count = !found ? -1
                : strcmp(name, "t") == 0
                    ? 0
                    : saltus_model_select(selection->model, name, found, error);
    bool added = count >= 0 && (selection->variables || start_choosing(selection, room));
    for (int i = 0; added && selection->variables && i < count; i++) {
        if (!selection->chosen[found[i]]) {
            selection->chosen[found[i]] = true;
            selection->variables[selection->count++] = found[i];
        }
    }
    free(found);
    return added;
}
