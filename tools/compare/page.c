/* The figures of a comparison that only its page shows. */
#include "compare/scoreboard.h"

#include "command/message.h"
#include "report/report.h"

#include <math.h>
#include <stdlib.h>

enum { WORK_POINTS = 5, WORK_REPEATS = 5 };

typedef struct {
    double t, error;
} TimedError;

/* What a ComparedRow points to. */
typedef struct {
    TimedError *pairs;
    size_t count;
    double *times, *errors;
    WorkPoint work[WORK_POINTS];
    size_t work_count;
} Details;

static void keep_pair(void *user, const Pair *pair) {
    Details *details = user;
    details->pairs[details->count++] = (TimedError){pair->t, pair->error};
}

static int by_time(const void *left, const void *right) {
    const TimedError *a = left, *b = right;
    return (a->t > b->t) - (a->t < b->t);
}

static int list_errors(const Reference *reference, const Entry *entry, Details *details) {
    size_t room = (size_t)entry->score.matched + 1;
    details->pairs = malloc(room * sizeof *details->pairs);
    details->times = malloc(room * sizeof *details->times);
    details->errors = malloc(room * sizeof *details->errors);
    if (!details->pairs || !details->times || !details->errors) {
        return complain_of_memory();
    }
    match_logs(&reference->truth, &entry->trial.log, reference->horizon, keep_pair, details);
    qsort(details->pairs, details->count, sizeof *details->pairs, by_time);
    for (size_t i = 0; i < details->count; i++) {
        details->times[i] = entry->trial.direction * details->pairs[i].t;
        details->errors[i] = details->pairs[i].error;
    }
    return EXIT_OK;
}

static int least_seconds(saltus_run *run, double *seconds) {
    int code = EXIT_OK;
    for (int i = 0; i < WORK_REPEATS && !code && *seconds < 0.05; i++) {
        const saltus_result *result = NULL;
        code = trial_time(run, &result);
        *seconds = code ? *seconds : fmin(*seconds, result->seconds);
    }
    return code;
}

/* A setting at which events are missed or invented has no precision to plot. */
static int add_work_point(const Contest *contest, const Entry *entry, Details *details) {
    const Reference *reference = &contest->reference;
    Entry varied = {0};
    int code = contest_try(contest, entry->run, &varied.trial);
    varied.score = match_logs(&reference->truth, &varied.trial.log, reference->horizon, NULL, NULL);
    log_free(&varied.trial.log);
    const saltus_result *result = &varied.trial.result;
    if (code || !entry_is_sound(&varied) || varied.score.matched == 0) {
        return code;
    }
    WorkPoint *point = &details->work[details->work_count++];
    *point = (WorkPoint){result->rtol, varied.score.max_error, result->seconds, result->flow_evals};
    return least_seconds(entry->run, &point->seconds);
}

/* Tolerances a hundredfold apart, ending well above the reference's. With --step, steps that
 * halve down to the given one, for the solvers that heed it. */
static int measure_work(const Contest *contest, const Entry *entry, Details *details) {
    const Reference *reference = &contest->reference;
    double step = entry->trial.result.step;
    double tightest = fmax(100 * reference->tight.result.rtol, 1e-12);
    int code = trial_tune(entry->run, "profile", 0);
    for (int i = WORK_POINTS - 1; i >= 0 && !code && trial_completed(&entry->trial); i--) {
        double rtol = tightest * pow(100, i);
        if (step > 0) {
            code = trial_tune(entry->run, "step", ldexp(step, i));
        }
        if (!code && reference->rtol > 0) {
            code = trial_tune(entry->run, "tighten", fmin(rtol, 0.01) / reference->rtol);
        }
        code = code ? code : add_work_point(contest, entry, details);
    }
    return code;
}

static ComparedRow make_row(const Entry *entry, const Details *details) {
    const saltus_result *result = &entry->trial.result;
    return (ComparedRow){.solver = entry->solver,
                         .locator = entry->locator,
                         .status = saltus_status_name(result->status),
                         .message = trial_completed(&entry->trial) ? NULL : entry->trial.message,
                         .events = result->events,
                         .missed = entry->score.missed,
                         .spurious = entry->score.spurious,
                         .flow_evals = result->flow_evals,
                         .guard_evals = result->guard_evals,
                         .fallbacks = result->fallbacks,
                         .max_time_error = entry->score.max_error,
                         .max_guard_residual = entry->trial.max_residual,
                         .seconds = entry->total.best,
                         .locate_seconds = entry->locating.best,
                         .error_count = details->count,
                         .times = details->times,
                         .errors = details->errors,
                         .work_count = details->work_count,
                         .work = details->work};
}

/* After Ctrl-C the page is still written, with the work points measured so far. */
static int fill_rows(const Contest *contest, ComparedRow *rows, Details *details) {
    int code = EXIT_OK;
    for (int i = 0; i < contest->scored_count && (!code || code == EXIT_INTERRUPTED); i++) {
        const Entry *entry = &contest->entries[i];
        code = list_errors(&contest->reference, entry, &details[i]);
        code = code ? code : measure_work(contest, entry, &details[i]);
        rows[i] = make_row(entry, &details[i]);
    }
    return code;
}

int scoreboard_write_page(const Contest *contest, const saltus_model *model, const char *source,
                          FILE *file) {
    const Reference *reference = &contest->reference;
    size_t count = (size_t)contest->scored_count;
    ComparedRow *rows = calloc(count + 1, sizeof *rows);
    Details *details = calloc(count + 1, sizeof *details);
    int code = rows && details ? fill_rows(contest, rows, details) : complain_of_memory();
    char origin[sizeof reference->origin + sizeof reference->caveats + 2];
    snprintf(origin, sizeof origin, "%s%s%s", reference->origin, *reference->caveats ? ". " : "",
             reference->caveats);
    if ((!code || code == EXIT_INTERRUPTED) &&
        !report_write_comparison(model, source, origin, rows, count, file) && !ferror(file)) {
        code = complain_of_memory();
    }
    for (size_t i = 0; details && i < count; i++) {
        free(details[i].pairs);
        free(details[i].times);
        free(details[i].errors);
    }
    free(details);
    free(rows);
    return code;
}
