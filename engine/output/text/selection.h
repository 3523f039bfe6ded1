/* The variables that an output holds: all of the model's, or those that the user has chosen. */
#ifndef SALTUS_OUTPUT_TEXT_SELECTION_H
#define SALTUS_OUTPUT_TEXT_SELECTION_H

#include "saltus/saltus.h"

typedef struct {
    const saltus_model *model;
    int count;
    int *variables; /* in the order of choosing; NULL while nothing has been chosen */
    bool *chosen;   /* by variable */
} Selection;

Selection selection_of_all(const saltus_model *model);
void selection_free(Selection *selection);

/* Adds what the name stands for. False with *error NULL if memory ran out. */
bool selection_add(Selection *selection, const char *name, saltus_error **error);

static inline int selection_at(const Selection *selection, int place) {
    return selection->variables ? selection->variables[place] : place;
}

static inline bool selection_has(const Selection *selection, int variable) {
    return !selection->variables || selection->chosen[variable];
}

static inline const char *selection_name(const Selection *selection, int place) {
    return saltus_model_variable(selection->model, selection_at(selection, place))->name;
}

#endif
