/* The life of a fit, as the public interface shows it. */
#include "analysis/fit/fit.h"

#include "analysis/outcome.h"
#include "analysis/pattern.h"
#include "analysis/variable.h"
#include "base/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 1024, MOST_STARTS = 100000 };

/* No run meets less, so a fit asks for no more. */
static const double LEAST_RTOL = 1e-14;

saltus_fit *saltus_fit_create(const saltus_model *model, const saltus_run *pattern,
                              saltus_error **error) {
    saltus_fit *fit = calloc(1, sizeof *fit);
    if (!fit) {
        error_no_memory(error);
        return NULL;
    }
    fit->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    fit->threads = 1;
    if (!inquiry_init(&fit->inquiry, model, "fit", error) ||
        !(fit->pattern = pattern_copy(model, pattern, error))) {
        saltus_fit_free(fit);
        return NULL;
    }
    return fit;
}

void saltus_fit_free(saltus_fit *fit) {
    if (!fit) {
        return;
    }
    for (int i = 0; i < atomic_load(&fit->ready); i++) {
        saltus_run_free(fit->fitters[i].run);
        arena_destroy(fit->fitters[i].arena);
    }
    for (int i = 0; i < fit->courses.count; i++) {
        curve_free(&fit->courses.items[i].curve);
    }
    saltus_run_free(fit->pattern);
    saltus_model_free(fit->extended);
    selection_free(&fit->inquiry.shown);
    arena_destroy(fit->inquiry.arena);
    free(fit);
}

typedef struct {
    saltus_fit *fit;
    saltus_estimate estimate;
} Addition;

static void add_estimate(void *context) {
    Addition *addition = context;
    Arena *arena = addition->fit->inquiry.arena;
    saltus_estimate *copy = arena_copy(arena, &addition->estimate, 1, sizeof *copy);
    LIST_PUSH(arena, addition->fit->estimates, copy);
}

static bool vary(saltus_fit *fit, int column, double low, double high, saltus_error **error) {
    const saltus_variable_info *variable = saltus_model_variable(fit->inquiry.model, column);
    const char *name = variable->name;
    for (int k = 0; k < fit->estimates.count; k++) {
        if (fit->estimates.items[k]->name == variable->name) {
            return error_set(error, SALTUS_ERROR_INPUT, "'%s' is named twice", name);
        }
    }
    if (!(low < high)) {
        return error_set(error, SALTUS_ERROR_INPUT,
                         "the lower bound of '%s' must be below the upper", name);
    }
    if (variable->is_interval && variable->low < variable->high && isinf(low) && isinf(high)) {
        low = variable->low;
        high = variable->high;
    }
    return inquiry_try(&fit->inquiry, add_estimate,
                       &(Addition){fit, {variable->name, NAN, NAN, low, high, NAN, false}}, error);
}

bool saltus_fit_vary(saltus_fit *fit, const char *name, double low, double high,
                     saltus_error **error) {
    const saltus_model *model = fit->inquiry.model;
    int *columns = calloc((size_t)saltus_model_describe(model)->variable_count + 1, sizeof(int));
    if (!columns) {
        return error_no_memory(error);
    }
    int count = inquiry_may_change(&fit->inquiry, error)
                    ? variable_select_settable(model, name, columns, error)
                    : -1;
    int before = fit->estimates.count;
    bool done = count > 0;
    for (int i = 0; done && i < count; i++) {
        done = vary(fit, columns[i], low, high, error);
    }
    fit->estimates.count = done ? fit->estimates.count : before;
    free(columns);
    return done;
}

bool saltus_fit_show(saltus_fit *fit, const char *name, saltus_error **error) {
    return inquiry_may_change(&fit->inquiry, error) && inquiry_show(&fit->inquiry, name, error);
}

void saltus_fit_starts(saltus_fit *fit, int count, uint64_t seed, int threads) {
    fit->starts = count < MOST_STARTS ? count : MOST_STARTS;
    fit->seed = seed;
    fit->threads = threads < 1 ? 1 : threads < MOST_THREADS ? threads : MOST_THREADS;
}

void saltus_fit_on_progress(saltus_fit *fit, saltus_study_callback callback, void *user) {
    fit->inquiry.callback = callback;
    fit->inquiry.user = user;
}

void saltus_fit_interrupt(saltus_fit *fit) {
    atomic_store(&fit->inquiry.interrupted, true);
    for (int i = atomic_load(&fit->ready) - 1; i >= 0; i--) {
        saltus_run_interrupt(fit->fitters[i].run);
    }
}

/* ---- Running ---- */

typedef struct {
    saltus_fit *fit;
    saltus_error **error;
} Job;

static void allocate(void *fitter) {
    fitter_allocate(fitter);
}

static bool add_fitter(saltus_fit *fit, const char *const *names, saltus_error **error) {
    Fitter *fitter = &fit->fitters[atomic_load(&fit->ready)];
    fitter->fit = fit;
    fitter->run =
        pattern_lend(fit->extended ? fit->extended : fit->inquiry.model, fit->pattern, error);
    if (!fitter->run) {
        return false;
    }
    atomic_fetch_add(&fit->ready, 1);
    fitter->arena = arena_create();
    return ((fitter->arena && arena_try(fitter->arena, allocate, fitter)) ||
            error_no_memory(error)) &&
           saltus_run_differentiate(fitter->run, names, fit->estimates.count, error);
}

static bool add_fitters(saltus_fit *fit, saltus_error **error) {
    int others = starts_count(fit) - 1;
    int count = fit->threads < others ? fit->threads : others > 0 ? others : 1;
    const char **names = ARENA_NEW(fit->inquiry.arena, const char *, fit->estimates.count);
    for (int k = 0; k < fit->estimates.count; k++) {
        names[k] = fit->estimates.items[k]->name;
    }
    fit->fitters = ARENA_NEW(fit->inquiry.arena, Fitter, count);
    bool added = true;
    for (int i = 0; added && i < count; i++) {
        added = add_fitter(fit, names, error);
    }
    return added;
}

/* The pattern's own run gives the span and the starts. One that is outside its bounds moves in. */
static const char *read_pattern(saltus_fit *fit) {
    saltus_run *run = fit->fitters->run;
    saltus_status status = saltus_run_prepare(run);
    const saltus_result *result = saltus_run_result(run);
    if (status == SALTUS_REFUSED || ran_out_of_memory(result)) {
        return result->message;
    }
    fit->from = result->from;
    fit->until = result->until;
    fit->direction = result->until < result->from ? -1 : 1;
    fit->rtol = fmax(result->rtol, LEAST_RTOL);
    for (int k = 0; k < fit->estimates.count; k++) {
        saltus_estimate *estimate = fit->estimates.items[k];
        double given = pattern_initial_value(run, estimate->name);
        bool within = given >= estimate->low && given <= estimate->high;
        double middle = estimate->low / 2 + estimate->high / 2;
        estimate->start =
            !within && isfinite(middle) ? middle : fmin(fmax(given, estimate->low), estimate->high);
    }
    return data_arrange(fit);
}

static void record(void *fitter) {
    fitter_record(fitter);
}

/* Targets that are no more than the free values are equations, and must be met. */
static const char *unmet_target(const saltus_fit *fit, const Evaluation *best) {
    int worst = 0;
    for (int i = 0; i < fit->data.count; i++) {
        worst = fabs(best->residuals[i]) > fabs(best->residuals[worst]) ? i : worst;
    }
    return fit->sources.count > 0 || fit->data.count > fit->estimates.count ||
                   best->cost <= best->noise
               ? NULL
               : arena_format(fit->inquiry.arena, "the target '%s' is missed by %.6g at best",
                              fit->data.items[worst].shown.name, fabs(best->residuals[worst]));
}

static void conclude(saltus_fit *fit, const Descent *best) {
    Inquiry *inquiry = &fit->inquiry;
    saltus_fit_result *result = &fit->result;
    Fitter *fitter = fit->fitters;
    for (int k = 0; k < fit->estimates.count; k++) {
        saltus_estimate *estimate = fit->estimates.items[k];
        fitter->next.values[k] = estimate->value = best->values[k];
        estimate->at_bound = estimate->value == estimate->low || estimate->value == estimate->high;
    }
    fitter->next.cost = INFINITY;
    if (isfinite(best->cost) && !arena_try(fitter->arena, record, fitter)) {
        arena_exhausted(inquiry->arena);
    }
    bool known = isfinite(fitter->next.cost);
    const saltus_residual **residuals =
        ARENA_NEW(inquiry->arena, const saltus_residual *, fit->data.count);
    for (int i = 0; i < fit->data.count; i++) {
        fit->data.items[i].shown.fitted = known ? fitter->next.fitted[i] : NAN;
        residuals[i] = &fit->data.items[i].shown;
    }
    if (known) {
        errors_estimate(fit, &fitter->next);
    }
    if (known && !isnan(fitter->ended_at)) {
        inquiry_warn(inquiry, fitter->ended_at, "ended",
                     "the run ends at t = %.15g, and later data are compared with its last values",
                     fitter->ended_at);
    }
    result->interrupted = atomic_load(&inquiry->interrupted);
    const char *fault = result->interrupted ? "interrupted"
                        : known             ? unmet_target(fit, &fitter->next)
                                            : NULL;
    fault = fault ? fault : best->fault ? best->fault : known ? NULL : fitter->fault;
    result->converged = !fault;
    result->message = fault ? fault : "";
    result->rms = known ? sqrt(fitter->next.cost / fit->data.count) : NAN;
    result->residual_count = (size_t)fit->data.count;
    result->residuals = residuals;
    result->estimate_count = fit->estimates.count;
    result->estimates = (const saltus_estimate *const *)fit->estimates.items;
    result->warning_count = inquiry->warnings.count;
    result->warnings = inquiry->warnings.items;
}

static void run_fit(void *context) {
    const Job *job = context;
    saltus_fit *fit = job->fit;
    if (!add_fitters(fit, job->error)) {
        return;
    }
    const char *refusal = read_pattern(fit);
    if (refusal) {
        error_set(job->error,
                  ran_out_of_memory(saltus_run_result(fit->fitters->run)) ? SALTUS_ERROR_MEMORY
                                                                          : SALTUS_ERROR_INPUT,
                  "%s", refusal);
        return;
    }
    conclude(fit, starts_run(fit));
    fit->done = true;
}

const saltus_fit_result *saltus_fit_run(saltus_fit *fit, saltus_error **error) {
    if (fit->estimates.count == 0 || fit->data.count == 0) {
        error_set(error, SALTUS_ERROR_INPUT, "a fit needs %s",
                  fit->estimates.count == 0 ? "a value to estimate; give --free NAME"
                                            : "something to fit; give --data or --target");
        return NULL;
    }
    if (!inquiry_may_change(&fit->inquiry, error)) {
        return NULL;
    }
    fit->inquiry.begun = true;
    return inquiry_try(&fit->inquiry, run_fit, &(Job){fit, error}, error) && fit->done
               ? &fit->result
               : NULL;
}
