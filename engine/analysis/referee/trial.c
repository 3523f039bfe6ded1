#include "analysis/referee/trial.h"

#include "base/error.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static bool is_zeno_action(const char *name) {
    size_t length = strlen(name);
    return length > 5 && strcmp(name + length - 5, ".zeno") == 0;
}

/* As shares of the time run: a bounce as high as the tolerance lasts about its root, and the rest
 * add up to so many times that, up to a limit. */
#define CLOSING_BOUNCES 10.0
#define LONGEST_CLOSING 0.01

static bool note_closing(TrialRun *trial, const saltus_event *event) {
    const saltus_mode_info *mode = saltus_model_mode(trial->model, event->to);
    const char *dot = mode->contact_count ? strrchr(event->name, '.') : NULL;
    for (int i = 0; dot && strcmp(dot, ".close") == 0 && i < mode->contact_count; i++) {
        size_t length = (size_t)(dot - event->name);
        if (strncmp(mode->contacts[i], event->name, length) == 0 && !mode->contacts[i][length]) {
            double share = fmin(CLOSING_BOUNCES * sqrt(trial->result.rtol), LONGEST_CLOSING);
            return log_add_closing(&trial->log, event->t, share * (event->t - trial->result.from),
                                   strcmp(event->located_by, "extrapolation") == 0);
        }
    }
    return true;
}

static bool on_event(void *user, const saltus_event *event) {
    TrialRun *trial = user;
    double t = trial->direction * event->t;
    trial->max_residual = fmax(trial->max_residual, fabs(event->residual));
    return trial->log.count < trial->most_events &&
           (!is_zeno_action(event->name) || log_add_accumulation(&trial->log, t)) &&
           note_closing(trial, event) && log_add(&trial->log, event->name, t);
}

static void keep_result(TrialRun *trial, const saltus_result *result) {
    trial->result = *result;
    trial->result.message = trial->result.warning = NULL;
    trial->result.solvers = trial->result.locator = NULL;
    trial->result.values = NULL;
    snprintf(trial->solvers, sizeof trial->solvers, "%s", result->solvers);
    flatten_message(trial->message, result->message);
    flatten_message(trial->warning, result->warning);
    if (result->status == SALTUS_INTERRUPTED && trial->log.count == trial->most_events) {
        trial->result.status = SALTUS_FAILED;
        snprintf(trial->message, sizeof trial->message, "given up at t = %.6g, after %zu events",
                 result->t, trial->most_events);
    }
}

bool trial_run(Study *study, TrialRun *trial, saltus_run *run, size_t most_events) {
    log_free(&trial->log);
    saltus_run_reset(run);
    saltus_run_on_event(run, on_event, trial);
    saltus_run_prepare(run);
    const saltus_result *result = saltus_run_result(run);
    *trial = (TrialRun){.model = study->model,
                        .result = {.from = result->from, .rtol = result->rtol},
                        .direction = result->until < result->from ? -1 : 1,
                        .most_events = most_events};
    bool ran = study_run(study, run);
    result = saltus_run_result(run);
    saltus_run_on_event(run, NULL, NULL);
    keep_result(trial, result);
    if (result->status == SALTUS_ZENO) {
        log_add_accumulation(&trial->log, trial->direction * result->zeno_time);
    }
    log_sort(&trial->log);
    return ran && (!trial->log.out_of_memory || error_no_memory(&study->error));
}

bool trial_completed(const TrialRun *trial) {
    saltus_status status = trial->result.status;
    return status == SALTUS_FINISHED || status == SALTUS_STOPPED || status == SALTUS_ZENO;
}

/* A low order needs hundreds of steps for each of a Taylor series, and a fixed step its count. */
double trial_most_steps(const TrialRun *trial) {
    const saltus_result *result = &trial->result;
    double fixed = result->step > 0 ? 2 * fabs(result->t - result->from) / result->step : 0;
    double each = strcmp(trial->solvers, "taylor") == 0 ? 500 : 50;
    return fmin(0x1p53, ceil(5e5 + each * (double)result->steps + fixed));
}

size_t trial_most_events(const FiringLog *truth) {
    return 10 * truth->count + 10000;
}
