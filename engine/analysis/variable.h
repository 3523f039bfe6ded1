/* Finding a variable that a user has named. */
#ifndef SALTUS_ANALYSIS_VARIABLE_H
#define SALTUS_ANALYSIS_VARIABLE_H

#include "saltus/saltus.h"

/* Its index, or -1 with an error that suggests the nearest name. */
int variable_find(const saltus_model *model, const char *name, saltus_error **error);

/* The same for one that a run can be given: a parameter, an output or an initial state. */
int variable_find_settable(const saltus_model *model, const char *name, saltus_error **error);

/* Adds it to a list that has room for REPORT_MAX_SHOWN. */
bool variable_add_shown(const saltus_model *model, const char *name, int *shown, int *count,
                        saltus_error **error);

/* Whether a run may log an event of this name; if not, the error suggests the nearest. */
bool event_is_known(const saltus_model *model, const char *name, saltus_error **error);

/* Fills such a list with the first few states that are not `unwanted`, and returns how many. */
int variable_choose_shown(const saltus_model *model, const int *unwanted, int unwanted_count,
                          int *shown);

#endif
