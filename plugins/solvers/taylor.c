#include "taylor.h"

#include "taylor_convoy.h"
#include "taylor_state.h"

#include <float.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    LEAST_ORDER = 8,
    MOST_ORDER = 26,
    RESCALINGS = 8,
    LONGEST_CRAWL = 256,
    SIGNS_OF_STIFFNESS = 3,
    STEPS_WORTH_A_SWITCH = 64,
};

/* A run that ends at an event may name any end, however far. */
static const double LONGEST_FIRST_STEP = 1e9;

static const saltus_option OPTIONS[] = {
    {"order", SALTUS_OPTION_INTEGER, 0, 0, SALTUS_MAX_DEGREE,
     "the order, from 4 up; 0 chooses it from rtol"},
    {0},
};

static void destroy(void *self) {
    Taylor *taylor = self;
    if (taylor) {
        free(taylor->y);
        free(taylor);
    }
}

static bool allocate(Taylor *taylor) {
    size_t stride = (size_t)taylor->stride;
    size_t bytes = (5 + SALTUS_MAX_DEGREE + 1) * stride * sizeof(double);
    taylor->y = aligned_alloc(64, (bytes + 63) / 64 * 64);
    if (!taylor->y) {
        return false;
    }
    memset(taylor->y, 0, bytes);
    taylor->slopes = taylor->y + stride;
    taylor->tolerances = taylor->slopes + stride;
    taylor->atol = taylor->tolerances + stride;
    taylor->spare = taylor->atol + stride;
    taylor->coefficients = taylor->spare + stride;
    for (int i = taylor->size; i < taylor->stride; i++) {
        taylor->atol[i] = INFINITY;
    }
    return true;
}

static void *create(const saltus_problem *problem, const double *options, const char **refusal) {
    if (options[0] > 0 && options[0] < 4) {
        *refusal = "its order must be 4 or more, or 0 to choose it from rtol";
        return NULL;
    }
    if (!problem->open_series) {
        *refusal = "this mode has no Taylor series";
        return NULL;
    }
    const saltus_series *series = problem->open_series(problem->host);
    Taylor *taylor = series ? malloc(sizeof *taylor) : NULL;
    if (!taylor) {
        return NULL;
    }
    *taylor = (Taylor){.problem = problem,
                       .series = series,
                       .size = problem->size,
                       .stride = series->stride,
                       .chosen_order = (int)options[0]};
    if (!allocate(taylor)) {
        destroy(taylor);
        return NULL;
    }
    return taylor;
}

/* Counting arithmetic alone, -ln(rtol)/2 is best. Each step has fixed costs too, so go higher. */
static int order_for(double rtol) {
    double order = 3 - 0.9 * log(greater(rtol, DBL_EPSILON));
    return (int)lesser(greater(order, LEAST_ORDER), MOST_ORDER);
}

/* A step that is many times the stretch between two events only makes the next hard to find. */
static double reach_after_event(const Taylor *taylor, double t) {
    double stretch = t - taylor->origin;
    if (taylor->steps == 0 || stretch <= 0) {
        return taylor->reach;
    }
    return lesser(taylor->reach, greater(3 * stretch, taylor->reach / 16));
}

static saltus_outcome restart(void *self, const saltus_start *start) {
    Taylor *taylor = self;
    if (taylor->order == 0 || taylor->rtol != taylor->problem->rtol) {
        taylor->rtol = taylor->problem->rtol;
        taylor->order = taylor->chosen_order ? taylor->chosen_order : order_for(taylor->rtol);
    }
    for (int i = 0; i < taylor->size; i++) {
        taylor->y[i] = start->y[i];
        taylor->atol[i] = taylor->problem->atol[i];
    }
    taylor->reach = start->fresh ? 0 : reach_after_event(taylor, start->t);
    taylor->t = taylor->origin = start->t;
    taylor->probed = taylor->stiff = false;
    taylor->steps = 0;
    taylor->longest = 0;
    taylor->crawling = taylor->stiff_signs = 0;
    return SALTUS_DONE;
}

static double power_of_two_below(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    bits &= EXPONENT_BITS;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* The shortest step that the time can still resolve. */
static double resolution(const Taylor *taylor) {
    return greater(RESOLVED * DBL_EPSILON * fabs(taylor->t), LEAST_STEP);
}

static void expand(Taylor *taylor, int order) {
    const saltus_series *series = taylor->series;
    taylor->scale = power_of_two_below(taylor->reach);
    series->expand(series->host, taylor->t, taylor->probed ? NULL : taylor->y, taylor->scale, order,
                   taylor->coefficients);
}

/* Returns the step in units of the scale, or NaN where the series is singular. Coefficients that
 * overflow may only mean that the scale is far too long. */
static double expand_and_choose(Taylor *taylor) {
    double s = NAN;
    for (int tries = 0; tries < RESCALINGS; tries++) {
        expand(taylor, taylor->order);
        s = taylor_allowed_step(taylor, taylor->reach / taylor->scale);
        double better = isnan(s) ? taylor->scale * 0x1p-24 : GROWTH * s * taylor->scale;
        if (s >= SHORT_STEP || taylor->reach <= resolution(taylor) || tries == RESCALINGS - 1) {
            break;
        }
        taylor->reach = greater(better, resolution(taylor));
    }
    return s;
}

static bool is_finite(const double *row, int count) {
    double zero = 0;
    for (int i = 0; i < count; i++) {
        zero += 0 * row[i];
    }
    return zero == 0;
}

/* Why no step of any length can be taken: an unknown that runs away ever faster, or else a
 * singularity of the series that another method may well pass. */
static saltus_outcome dead_end(const Taylor *taylor, double s) {
    for (int i = 0; i < taylor->size; i++) {
        double y = taylor_row(taylor, 0)[i];
        double growth = taylor_row(taylor, 1)[i] * s / y;
        bool speeds_up = taylor_row(taylor, 2)[i] / y > 0;
        if (fabs(y) > 1e6 * taylor->problem->atol[i] && growth > 1e-3 && growth < 100 &&
            speeds_up) {
            return SALTUS_STUCK;
        }
    }
    return SALTUS_SINGULAR;
}

/* Sums the series at the end of a step of about h, which is never left a sliver from the limit.
 * Returns that end. */
static double sum_at_end(Taylor *taylor, int degree, double h, double limit, double *s) {
    const saltus_series *series = taylor->series;
    double end = taylor->t + STRETCH * h >= limit ? limit : taylor->t + h;
    *s = (end - taylor->t) * (1 / taylor->scale);
    series->sum(series->host, taylor->coefficients, degree, *s, taylor->y, taylor->slopes);
    return end;
}

static bool row_vanishes(const Taylor *taylor, int k) {
    for (int i = 0; i < taylor->size + taylor->series->guard_count; i++) {
        if (taylor_row(taylor, k)[i] != 0) {
            return false;
        }
    }
    return true;
}

static int trimmed(const Taylor *taylor, int degree) {
    while (degree > 1 && row_vanishes(taylor, degree)) {
        degree--;
    }
    return degree;
}

static saltus_outcome accept(Taylor *taylor, int degree, double h, double end, saltus_step *step) {
    bool has_guards = taylor->series->guard_count > 0;
    *step = (saltus_step){.start = taylor->t,
                          .end = end,
                          .y_end = taylor->y,
                          .degree = degree,
                          .stride = taylor->stride,
                          .origin = taylor->t,
                          .scale = taylor->scale,
                          .coefficients = taylor->coefficients,
                          .guard_coefficients =
                              has_guards ? taylor->coefficients + taylor->size : NULL};
    /* A step that the limit cut short is no reason to reach further, nor less far. */
    taylor->reach = greater(GROWTH * (end - taylor->t), h);
    taylor->t = end;
    taylor->steps++;
    return SALTUS_DONE;
}

/* The series is the solution itself, so any step will do that does not overflow. */
static saltus_outcome exact_step(Taylor *taylor, double limit, saltus_step *step) {
    int columns = taylor->size + taylor->series->guard_count;
    expand(taylor, taylor->series->exact_degree);
    int degree = trimmed(taylor, taylor->series->exact_degree);
    double s;
    double end = sum_at_end(taylor, degree, taylor->reach, limit, &s);
    if (!is_finite(taylor->y, columns)) {
        return SALTUS_SINGULAR;
    }
    return accept(taylor, degree, taylor->reach, end, step);
}

static bool loses_a_change(const Taylor *taylor, double s) {
    for (int i = 0; i < taylor->size; i++) {
        double change = fabs(taylor_row(taylor, 1)[i] * s);
        if (change > 0 && change < DBL_EPSILON * fabs(taylor_row(taylor, 0)[i])) {
            return true;
        }
    }
    return false;
}

/* Rounding, of the time or of a state, can hold the steps for ever just short of a singularity. */
static bool crawls(Taylor *taylor, double s) {
    double h = s * taylor->scale;
    taylor->longest = greater(taylor->longest, h);
    bool held = h < 0x1p-30 * taylor->longest ||
                (h < SHORT_STEP * taylor->longest && loses_a_change(taylor, s));
    taylor->crawling = held ? taylor->crawling + 1 : 0;
    return taylor->crawling > LONGEST_CRAWL;
}

/* A stiff solver starts slowly, so it gains only on a long stretch between restarts: one that lies
 * ahead, or, where max_step keeps the limit near, one that lies behind. */
static void watch_stiffness(Taylor *taylor, double s, double limit) {
    if (taylor->steps % STEPS_BETWEEN_LOOKS != STEPS_BETWEEN_LOOKS - 1 ||
        !taylor->problem->may_yield) {
        return;
    }
    double steps_ahead = (limit - taylor->t) / (s * taylor->scale);
    if (steps_ahead > (taylor->steps > 2 * STEPS_WORTH_A_SWITCH ? 2 : STEPS_WORTH_A_SWITCH)) {
        taylor->stiff_signs = taylor_looks_stiff(taylor, s) ? taylor->stiff_signs + 1 : 0;
        taylor->stiff = taylor->stiff_signs >= SIGNS_OF_STIFFNESS;
    }
}

static saltus_outcome adaptive_step(Taylor *taylor, double limit, saltus_step *step) {
    double s = expand_and_choose(taylor);
    if (isnan(s)) {
        return SALTUS_SINGULAR;
    }
    double h = s * taylor->scale;
    if (crawls(taylor, s)) {
        return SALTUS_SINGULAR;
    }
    watch_stiffness(taylor, s, limit);
    int degree = trimmed(taylor, taylor->order);
    double least = lesser(resolution(taylor), limit - taylor->t);
    if (h < least) {
        return dead_end(taylor, s);
    }
    while (h >= least && h > 0) {
        double end = sum_at_end(taylor, degree, h, limit, &s);
        if (taylor_step_holds(taylor, end, s)) {
            taylor->probed = true;
            return accept(taylor, degree, h, end, step);
        }
        h = 0.5 * lesser(h, end - taylor->t);
    }
    return SALTUS_SINGULAR;
}

static saltus_outcome step(void *self, double limit, saltus_step *step) {
    Taylor *taylor = self;
    if (taylor->stiff) {
        return SALTUS_STIFF;
    }
    if (taylor->reach == 0) {
        taylor->reach = lesser((limit - taylor->t) / 64, LONGEST_FIRST_STEP);
    }
    taylor->reach = lesser(greater(taylor->reach, LEAST_REACH * resolution(taylor)), MOST_REACH);
    return taylor->series->exact_degree ? exact_step(taylor, limit, step)
                                        : adaptive_step(taylor, limit, step);
}

const saltus_series *taylor_series(const void *solver) {
    return ((const Taylor *)solver)->series;
}

int taylor_order(const void *solver) {
    return ((const Taylor *)solver)->order;
}

const saltus_solver taylor_solver = {
    .info = {SALTUS_PLUGIN_VERSION, sizeof(saltus_solver), "taylor",
             "Taylor series of high order, for smooth non-stiff modes", OPTIONS, 0},
    .create = create,
    .restart = restart,
    .step = step,
    .destroy = destroy,
};
