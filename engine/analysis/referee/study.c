#include "analysis/referee/study.h"

#include "analysis/outcome.h"
#include "analysis/pattern.h"
#include "base/error.h"

bool study_init(Study *study, const saltus_model *model, const saltus_run *pattern,
                saltus_error **error) {
    study->model = model;
    study->pattern = pattern_copy(model, pattern, error);
    return study->pattern != NULL;
}

void study_free(Study *study) {
    saltus_run_free(study->pattern);
}

bool study_is_new(const Study *study, saltus_error **error) {
    return !study->begun ||
           error_set(error, SALTUS_ERROR_INPUT, "this has been run already; create a new one");
}

bool study_conclude(Study *study, saltus_error **error) {
    saltus_error *found = study->error;
    study->error = NULL;
    if (!found) {
        return true;
    }
    if (error) {
        *error = found;
    } else {
        saltus_error_free(found);
    }
    return false;
}

void study_interrupt(Study *study) {
    atomic_store(&study->interrupted, true);
    saltus_run *run = atomic_load(&study->running);
    if (run) {
        saltus_run_interrupt(run);
    }
}

bool study_add_run(Study *study, const char *solver, const char *locator, saltus_run **run) {
    *run = pattern_copy(study->model, study->pattern, &study->error);
    return *run && (!solver || saltus_run_choose(*run, "solver", solver, &study->error)) &&
           (!locator || saltus_run_choose(*run, "locator", locator, &study->error));
}

bool study_tune(Study *study, saltus_run *run, const char *key, double value) {
    saltus_run_reset(run);
    return saltus_run_tune(run, key, value, &study->error);
}

bool study_tighten(Study *study, saltus_run *run, double factor) {
    return study_tune(study, run, "tighten", factor * pattern_tightening(study->pattern));
}

bool study_run(Study *study, saltus_run *run) {
    atomic_store(&study->running, run);
    if (atomic_load(&study->interrupted)) {
        saltus_run_interrupt(run);
    }
    saltus_run_to_end(run);
    atomic_store(&study->running, NULL);
    return ran_out_of_memory(saltus_run_result(run)) ? error_no_memory(&study->error)
                                                     : !atomic_load(&study->interrupted);
}

bool study_time(Study *study, saltus_run *run) {
    saltus_run_reset(run);
    return study_run(study, run);
}
