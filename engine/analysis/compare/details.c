/* The figures of a comparison that only its page shows. */
#include "analysis/compare/contest.h"

#include "base/error.h"

#include <math.h>
#include <stdlib.h>

enum { WORK_REPEATS = 5 };

static bool list_errors(saltus_comparison *contest, Contestant *entry) {
    const Referee *reference = &contest->reference;
    size_t count = (size_t)entry->score.matched;
    FiringPair *pairs = match_list(&reference->truth, &entry->trial.log, reference->horizon, count);
    entry->details = pairs ? calloc(2 * count + 1, sizeof *entry->details) : NULL;
    if (!entry->details) {
        free(pairs);
        return error_no_memory(&contest->study.error);
    }
    for (size_t i = 0; i < count; i++) {
        entry->details[i] = entry->trial.direction * pairs[i].truth->t;
        entry->details[count + i] = pairs[i].error;
    }
    free(pairs);
    entry->row.error_count = count;
    entry->row.times = entry->details;
    entry->row.errors = entry->details + count;
    return true;
}

static bool least_seconds(Study *study, saltus_run *run, double *seconds) {
    for (int i = 0; i < WORK_REPEATS && *seconds < 0.05; i++) {
        if (!study_time(study, run)) {
            return false;
        }
        *seconds = fmin(*seconds, saltus_run_result(run)->seconds);
    }
    return true;
}

/* A setting at which events are missed or invented has no precision to plot. */
static bool add_work_point(saltus_comparison *contest, Contestant *entry) {
    TrialRun trial = {0};
    Score score;
    bool ran = contest_try(contest, entry->run, &trial, &score);
    log_free(&trial.log);
    if (!ran || !contest_is_sound(&trial, &score) || score.matched == 0) {
        return ran;
    }
    const saltus_result *result = &trial.result;
    saltus_work_point *point = &entry->work[entry->row.work_count];
    *point =
        (saltus_work_point){result->rtol, score.max_error, result->seconds, result->flow_evals};
    entry->work_list[entry->row.work_count++] = point;
    entry->row.work = entry->work_list;
    return least_seconds(&contest->study, entry->run, &point->seconds);
}

/* Tolerances a hundredfold apart, ending well above the reference's. With --step, steps that
 * halve down to the given one, for the solvers that heed it. */
static bool measure_work(saltus_comparison *contest, Contestant *entry) {
    Study *study = &contest->study;
    const Referee *reference = &contest->reference;
    double step = entry->trial.result.step;
    double tightest = fmax(100 * reference->tight.result.rtol, 1e-12);
    bool going = study_tune(study, entry->run, "profile", 0);
    for (int i = WORK_POINTS - 1; i >= 0 && going && trial_completed(&entry->trial); i--) {
        double rtol = fmin(tightest * pow(100, i), 0.01);
        going =
            (step == 0 || study_tune(study, entry->run, "step", ldexp(step, i))) &&
            (reference->rtol == 0 || study_tighten(study, entry->run, rtol / reference->rtol)) &&
            add_work_point(contest, entry);
    }
    return going;
}

/* The errors need no run, so they are there even after an interrupt. */
bool contest_add_details(saltus_comparison *contest) {
    bool going = true;
    for (int i = 0; i < contest->scored_count && going; i++) {
        going = list_errors(contest, &contest->entries[i]);
    }
    for (int i = 0; i < contest->scored_count && going; i++) {
        going = measure_work(contest, &contest->entries[i]);
    }
    return going;
}
