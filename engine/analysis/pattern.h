/* The run whose settings a study copies. Nothing else in analysis/ looks inside a run. */
#ifndef SALTUS_ANALYSIS_PATTERN_H
#define SALTUS_ANALYSIS_PATTERN_H

#include "saltus/saltus.h"

/* A new run with the values, methods and settings of `pattern`, which may be NULL. */
saltus_run *pattern_copy(const saltus_model *model, const saltus_run *pattern,
                         saltus_error **error);

bool pattern_limits_steps(const saltus_run *pattern);

/* Whether it sets a value or the start time, so that the events are not the scenario's own. */
bool pattern_changes_problem(const saltus_run *pattern);

/* The factor that it already puts on every tolerance. */
double pattern_tightening(const saltus_run *pattern);

uint64_t pattern_hash(const saltus_run *pattern);

#endif
