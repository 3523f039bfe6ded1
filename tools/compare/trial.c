#include "compare/trial.h"

#include "command/interrupt.h"
#include "command/message.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static bool is_zeno_action(const char *name) {
    size_t length = strlen(name);
    return length > 5 && strcmp(name + length - 5, ".zeno") == 0;
}

static bool on_event(void *user, const saltus_event *event) {
    Trial *trial = user;
    double t = trial->direction * event->t;
    trial->max_residual = fmax(trial->max_residual, fabs(event->residual));
    return trial->log.count < trial->most_events &&
           (!is_zeno_action(event->name) || log_add_accumulation(&trial->log, t)) &&
           log_add(&trial->log, event->name, t);
}

static int run_watched(saltus_run *run, const saltus_result **result) {
    interrupt_watch(0, run);
    saltus_run_to_end(run);
    interrupt_watch(0, NULL);
    *result = saltus_run_result(run);
    if (ran_out_of_memory(*result)) {
        return complain_of_memory();
    }
    return interrupt_requested() ? EXIT_INTERRUPTED : EXIT_OK;
}

static void keep_result(Trial *trial, const saltus_result *result) {
    trial->result = *result;
    trial->result.message = trial->result.solvers = trial->result.locator = NULL;
    trial->result.values = NULL;
    snprintf(trial->solvers, sizeof trial->solvers, "%s", result->solvers);
    flatten_message(trial->message, sizeof trial->message, result->message);
    if (result->status == SALTUS_INTERRUPTED && trial->log.count == trial->most_events) {
        trial->result.status = SALTUS_FAILED;
        snprintf(trial->message, sizeof trial->message, "given up at t = %.6g, after %zu events",
                 result->t, trial->most_events);
    }
}

int trial_run(Trial *trial, saltus_run *run, size_t most_events) {
    log_free(&trial->log);
    saltus_run_reset(run);
    saltus_run_on_event(run, on_event, trial);
    saltus_run_prepare(run);
    const saltus_result *result = saltus_run_result(run);
    *trial =
        (Trial){.direction = result->until < result->from ? -1 : 1, .most_events = most_events};
    int code = run_watched(run, &result);
    saltus_run_on_event(run, NULL, NULL);
    keep_result(trial, result);
    if (result->status == SALTUS_ZENO) {
        log_add_accumulation(&trial->log, trial->direction * result->zeno_time);
    }
    log_sort(&trial->log);
    return trial->log.out_of_memory ? complain_of_memory() : code;
}

int trial_time(saltus_run *run, const saltus_result **result) {
    saltus_run_reset(run);
    return run_watched(run, result);
}

int trial_tune(saltus_run *run, const char *key, double value) {
    saltus_error *error = NULL;
    saltus_run_reset(run);
    return saltus_run_tune(run, key, value, &error) ? EXIT_OK : complain_of_error(error);
}

bool trial_completed(const Trial *trial) {
    saltus_status status = trial->result.status;
    return status == SALTUS_FINISHED || status == SALTUS_STOPPED || status == SALTUS_ZENO;
}
