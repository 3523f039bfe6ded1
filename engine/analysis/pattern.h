/* The run whose settings a study copies. */
#ifndef SALTUS_ANALYSIS_PATTERN_H
#define SALTUS_ANALYSIS_PATTERN_H

#include "saltus/saltus.h"

/* A new run with the values, methods and settings of `pattern`, which may be NULL. */
saltus_run *pattern_copy(const saltus_model *model, const saltus_run *pattern,
                         saltus_error **error);

/* The same for a model that has only further defines than the pattern's. */
saltus_run *pattern_lend(const saltus_model *model, const saltus_run *pattern,
                         saltus_error **error);

/* Gives such a run the pattern's values and settings again. */
void pattern_restore(saltus_run *run, const saltus_run *pattern);

/* Of a run that has been prepared, and a name that can be set. */
double pattern_initial_value(const saltus_run *run, const char *name);

bool pattern_limits_steps(const saltus_run *pattern);

/* Whether it sets a value or the start time, so that the events are not the scenario's own. */
bool pattern_changes_problem(const saltus_run *pattern);

/* The factor that it already puts on every tolerance. */
double pattern_tightening(const saltus_run *pattern);

uint64_t pattern_hash(const saltus_run *pattern);

#endif
