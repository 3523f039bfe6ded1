/* Descents from several starts, on threads. Each depends on its start alone. */
#include "analysis/fit/fit.h"
#include "analysis/pattern.h"
#include "analysis/sweep/hash.h"

#include <math.h>

enum { STARTS_PER_VALUE = 12, MOST_DEFAULT_STARTS = 64 };

/* A trial may take so many times the steps of the first run, and this many more. */
enum { STEP_FACTOR = 100, SPARE_STEPS = 20000 };

static bool is_bounded(const saltus_estimate *estimate) {
    return isfinite(estimate->high - estimate->low);
}

int starts_count(const saltus_fit *fit) {
    int bounded = 0;
    for (int k = 0; k < fit->estimates.count; k++) {
        bounded += is_bounded(fit->estimates.items[k]);
    }
    int usual = 1 + STARTS_PER_VALUE * bounded;
    return bounded == 0                  ? 1
           : fit->starts > 0             ? fit->starts
           : usual < MOST_DEFAULT_STARTS ? usual
                                         : MOST_DEFAULT_STARTS;
}

static double draw(uint64_t *state) {
    *state = hash_word(*state, 1);
    return (double)(*state >> 11) * 0x1p-53;
}

/* A Latin hypercube: the starts after the first take one of as many equal parts of the range each,
 * in its logarithm if it spans decades. */
static void draw_values(saltus_fit *fit, int k) {
    const saltus_estimate *estimate = fit->estimates.items[k];
    uint64_t state = hash_text(fit->seed, estimate->name);
    double ratio = estimate->high / estimate->low;
    bool logarithmic = estimate->low != 0 && (ratio > 30 || (ratio > 0 && ratio < 1.0 / 30));
    int count = fit->result.starts - 1;
    fit->descents[0].values[k] = estimate->start;
    for (int i = 0; i < count; i++) {
        double share = (i + draw(&state)) / count;
        double *other = &fit->descents[1 + (int)(draw(&state) * (i + 1))].values[k];
        fit->descents[1 + i].values[k] = *other;
        *other = !is_bounded(estimate) ? estimate->start
                 : logarithmic         ? estimate->low * pow(ratio, share)
                                       : estimate->low + share * (estimate->high - estimate->low);
    }
}

bool starts_tell(saltus_fit *fit, double cost) {
    pthread_mutex_lock(&fit->lock);
    fit->least_cost = fmin(fit->least_cost, cost);
    bool goes_on = inquiry_tell(&fit->inquiry, "%d of %d starts, rms %.6g", fit->ended_starts,
                                fit->result.starts, sqrt(fit->least_cost / fit->data.count));
    pthread_mutex_unlock(&fit->lock);
    return goes_on;
}

/* The next start, or -1. */
static int take_start(saltus_fit *fit, bool has_ended_one) {
    pthread_mutex_lock(&fit->lock);
    fit->ended_starts += has_ended_one;
    bool left = fit->next_start < fit->result.starts && !atomic_load(&fit->inquiry.interrupted);
    int start = left ? fit->next_start++ : -1;
    pthread_mutex_unlock(&fit->lock);
    return start;
}

static void descend_from_all(void *context) {
    Fitter *fitter = context;
    for (int start = -1; (start = take_start(fitter->fit, start >= 0)) >= 0;) {
        descend(fitter, &fitter->fit->descents[start]);
    }
}

static void *work(void *context) {
    Fitter *fitter = context;
    fitter->exhausted = !arena_try(fitter->arena, descend_from_all, fitter);
    return NULL;
}

/* Wild values must not hold the others up for long. The first start decides what that is. */
static void descend_from_first(void *context) {
    Fitter *fitter = context;
    saltus_fit *fit = fitter->fit;
    for (int k = 0; k < fit->estimates.count; k++) {
        fitter->next.values[k] = fit->descents[0].values[k];
    }
    fitter_evaluate(fitter);
    fit->most_steps =
        pattern_limits_steps(fit->pattern) ? 0 : STEP_FACTOR * (double)fitter->steps + SPARE_STEPS;
    descend(fitter, &fit->descents[0]);
}

/* Threads that cannot be started leave their work to the others. */
static void descend_from_others(saltus_fit *fit) {
    int count = atomic_load(&fit->ready), started = 1;
    while (started < count &&
           pthread_create(&fit->fitters[started].thread, NULL, work, &fit->fitters[started]) == 0) {
        started++;
    }
    work(fit->fitters);
    for (int i = 1; i < started; i++) {
        pthread_join(fit->fitters[i].thread, NULL);
    }
}

static bool is_as_good(const Descent *one, const Descent *best) {
    return one->cost <= best->cost * (1 + 1e-6) + best->noise + 2 * sqrt(best->noise * best->cost);
}

/* Among those that the runs' errors cannot tell apart, the first that has converged. */
static const Descent *choose_best(saltus_fit *fit) {
    const Descent *least = fit->descents, *best = NULL;
    for (int i = 0; i < fit->result.starts; i++) {
        least = fit->descents[i].cost < least->cost ? &fit->descents[i] : least;
        fit->result.runs += fit->descents[i].runs;
        fit->result.failed_runs += fit->descents[i].failed_runs;
    }
    for (int i = 0; i < fit->result.starts && isfinite(least->cost); i++) {
        const Descent *descent = &fit->descents[i];
        fit->result.best_starts += is_as_good(descent, least);
        best = !best && descent->converged && is_as_good(descent, least) ? descent : best;
    }
    return best ? best : least;
}

const Descent *starts_run(saltus_fit *fit) {
    Arena *arena = fit->inquiry.arena;
    fit->result.starts = starts_count(fit);
    fit->descents = ARENA_NEW(arena, Descent, fit->result.starts);
    for (int i = 0; i < fit->result.starts; i++) {
        fit->descents[i] =
            (Descent){ARENA_NEW(arena, double, fit->estimates.count), INFINITY, .fault = ""};
    }
    for (int k = 0; k < fit->estimates.count; k++) {
        draw_values(fit, k);
    }
    fit->least_cost = INFINITY;
    fit->fitters->exhausted = !arena_try(fit->fitters->arena, descend_from_first, fit->fitters);
    fit->next_start = fit->ended_starts = 1;
    /* Nothing betters a fit that is exact. */
    if (!fit->fitters->exhausted &&
        !(fit->descents->converged && fit->descents->cost <= fit->descents->noise)) {
        descend_from_others(fit);
    }
    for (int i = 0; i < atomic_load(&fit->ready); i++) {
        if (fit->fitters[i].exhausted) {
            arena_exhausted(arena);
        }
    }
    fit->result.starts = fit->next_start;
    return choose_best(fit);
}
