#include "analysis/pattern.h"

#include "analysis/sweep/hash.h"
#include "api/model.h"
#include "base/error.h"
#include "sim/saved/saved.h"

#include <math.h>

void pattern_restore(saltus_run *run, const saltus_run *pattern) {
    size_t count = (size_t)pattern->scenario->variable_count;
    memcpy(run->initial, pattern->initial, count * sizeof *run->initial);
    memcpy(run->given, pattern->given, count * sizeof *run->given);
    run->tuned = pattern->tuned;
}

static bool copy_settings(saltus_run *run, const saltus_run *pattern, saltus_error **error) {
    pattern_restore(run, pattern);
    run->native_policy = pattern->native_policy;
    const char *solver = pattern->solver_choice, *locator = pattern->locator_choice;
    const Saved *saved = pattern->saved;
    return (!saved || saltus_run_continue(run, saved->text, saved->length, error)) &&
           (!solver || saltus_run_choose(run, "solver", solver, error)) &&
           (!locator || saltus_run_choose(run, "locator", locator, error));
}

saltus_run *pattern_copy(const saltus_model *model, const saltus_run *pattern,
                         saltus_error **error) {
    if (pattern && pattern->scenario != model->scenario) {
        error_set(error, SALTUS_ERROR_INPUT, "the pattern is a run of another model");
        return NULL;
    }
    return pattern_lend(model, pattern, error);
}

saltus_run *pattern_lend(const saltus_model *model, const saltus_run *pattern,
                         saltus_error **error) {
    saltus_run *run = saltus_run_create(model, error);
    if (run && pattern && !copy_settings(run, pattern, error)) {
        saltus_run_free(run);
        return NULL;
    }
    return run;
}

double pattern_initial_value(const saltus_run *run, const char *name) {
    return run->initial[run->scenario->column_variables[scenario_find(run->scenario, name)]];
}

bool pattern_limits_steps(const saltus_run *pattern) {
    return !isnan(pattern->tuned.max_steps);
}

bool pattern_changes_problem(const saltus_run *pattern) {
    return pattern->saved || !isnan(pattern->tuned.from) ||
           memchr(pattern->given, true, (size_t)pattern->scenario->variable_count);
}

double pattern_tightening(const saltus_run *pattern) {
    return isnan(pattern->tuned.tighten) ? 1 : pattern->tuned.tighten;
}

uint64_t pattern_hash(const saltus_run *pattern) {
    const Settings *tuned = &pattern->tuned;
    const double settings[] = {tuned->from,    tuned->until,      tuned->rtol,
                               tuned->atol,    tuned->step,       tuned->max_step,
                               tuned->tighten, tuned->max_events, tuned->max_steps};
    uint64_t hash = hash_text(0, pattern->solver_choice ? pattern->solver_choice : "");
    hash = hash_text(hash, pattern->locator_choice ? pattern->locator_choice : "");
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        hash = hash_number(hash, settings[i]);
    }
    for (int i = 0; i < pattern->scenario->variable_count; i++) {
        hash = pattern->given[i] ? hash_number(hash_word(hash, (uint64_t)i), pattern->initial[i])
                                 : hash;
    }
    return pattern->saved ? hash_text(hash, pattern->saved->text) : hash;
}
