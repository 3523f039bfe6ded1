/* Finding a variable that a user has named. */
#ifndef SALTUS_ANALYSIS_VARIABLE_H
#define SALTUS_ANALYSIS_VARIABLE_H

#include "output/text/selection.h"

/* Its index, or -1 with an error that suggests the nearest name. */
int variable_find(const saltus_model *model, const char *name, saltus_error **error);

/* The same for one that a run can be given: a parameter, an output or an initial state. */
int variable_find_settable(const saltus_model *model, const char *name, saltus_error **error);

/* Those that can be set of what saltus_model_select finds. Returns how many, or -1 for none. */
int variable_select_settable(const saltus_model *model, const char *name, int *columns,
                             saltus_error **error);

/* Whether a run may log an event of this name; if not, the error suggests the nearest. */
bool event_is_known(const saltus_model *model, const char *name, saltus_error **error);

/* As selection_add, with an error for lack of memory too. */
bool variable_choose(Selection *selection, const char *name, saltus_error **error);

/* The variables to plot, at most REPORT_MAX_SHOWN: the chosen ones, or else the first few states
 * that are not `unwanted`. Returns how many. */
int variable_choose_shown(const Selection *selection, const int *unwanted, int unwanted_count,
                          int *shown);

#endif
