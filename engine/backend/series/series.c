#include "backend/series/series.h"

#include "backend/series/sum.h"

#include <float.h>
#include <string.h>

static const double ROUNDING = 2 * DBL_EPSILON;

typedef struct {
    saltus_series face;
    const SeriesPlan *plan;
    double *memory; /* of the plan's kernel; it starts with the values */
    SeriesUser user;
    double *frame, *errors; /* by node of the plan's graph */
    double *point;          /* the values that move */
    double t;               /* of the last probe */
    const double *y;
} SeriesHost;

static void compute_held_values(SeriesHost *series) {
    const SeriesPlan *plan = series->plan;
    program_interpret(plan->prelude, series->frame, 0, NULL, NULL);
    program_interpret(plan->held, series->frame, 0, NULL, series->memory);
    kernel_take_held_values(plan->kernel, series->memory);
}

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* A guard may read an output, and outputs change with no restart: so this runs at every step. */
static bool fetch_inputs(SeriesHost *series) {
    const SeriesPlan *plan = series->plan;
    const double *origin = *series->user.frame;
    uint64_t changes = 0;
    for (int i = 0; i < plan->input_count; i++) {
        double value = origin[plan->input_origins[i]];
        changes |= bits_of(value) ^ bits_of(series->frame[plan->inputs[i]]);
        series->frame[plan->inputs[i]] = value;
    }
    if (changes) {
        compute_held_values(series);
    }
    return changes;
}

static const double *probe(void *host, double t, const double *y) {
    SeriesHost *series = host;
    series->t = t;
    series->y = y;
    ++*series->user.evaluations;
    program_run(series->plan->point, *series->user.allow_native, series->frame, t, y,
                series->point);
    return series->point;
}

SeriesPoint series_point(const saltus_series *face, double t, const double *y) {
    SeriesHost *series = face->host;
    fetch_inputs(series);
    probe(series, t, y);
    return (SeriesPoint){series->memory, series->frame};
}

static void expand(void *host, double t, const double *y, double scale, int order,
                   double *coefficients) {
    SeriesHost *series = host;
    const SeriesPlan *plan = series->plan;
    if (fetch_inputs(series) || y) {
        probe(series, t, y ? y : series->y);
    }
    for (int i = 0; i < series_column_count(plan); i++) {
        coefficients[i] = i < plan->size ? series->y[i] : series->point[i];
    }
    *series->user.evaluations += order - 1;
    kernel_run(plan->kernel, *series->user.allow_native, series->memory, &scale, order,
               coefficients);
}

static void sum(void *host, const double *coefficients, int degree, double s, double *values,
                double *slopes) {
    const SeriesHost *series = host;
    series_sum(series->plan, 1, coefficients, degree, &s, values, slopes);
}

/* Each argument in turn is moved by its error, either way. The lesser effect counts, so that a
 * jump or a pole on one side does not pass for noise. */
static double error_of(const SeriesHost *series, const Instruction *step) {
    const Node args[3] = {step->a, step->b, step->c};
    double value = series->frame[step->result];
    double error = ROUNDING * fabs(value);
    for (int i = 0; i < op_arity(step->op); i++) {
        double x[3] = {series->frame[step->a], series->frame[step->b], series->frame[step->c]};
        x[i] = series->frame[args[i]] + series->errors[args[i]];
        double above = fabs(op_apply(step->op, x[0], x[1], x[2]) - value);
        x[i] = series->frame[args[i]] - series->errors[args[i]];
        double effect = fmin(above, fabs(op_apply(step->op, x[0], x[1], x[2]) - value));
        error += isfinite(effect) ? effect : 0;
    }
    return error;
}

static void blur(void *host, const double *spread, double *moved) {
    SeriesHost *series = host;
    const SeriesPlan *plan = series->plan;
    const Program *point = plan->point;
    program_interpret(point, series->frame, series->t, series->y, series->point);
    series->errors[TIME_NODE] = ROUNDING * fabs(series->t);
    for (int i = 0; i < point->load_count; i++) {
        Load load = point->loads[i];
        series->errors[load.node] = spread[load.unknown] + ROUNDING * fabs(series->y[load.unknown]);
    }
    for (int i = 0; i < point->length; i++) {
        series->errors[point->code[i].result] = error_of(series, &point->code[i]);
    }
    for (int i = 0; i < plan->size + plan->guard_count; i++) {
        moved[i] = series->errors[point->outputs[i]];
    }
}

const saltus_series *series_open(Arena *arena, const SeriesPlan *plan, SeriesUser user) {
    SeriesHost *series = ARENA_NEW(arena, SeriesHost, 1);
    series->face = (saltus_series){.host = series,
                                   .stride = plan->stride,
                                   .guard_count = plan->guard_count,
                                   .margin_count = plan->margin_count,
                                   .exact_degree = plan->exact_degree,
                                   .expand = expand,
                                   .sum = sum,
                                   .probe = probe,
                                   .blur = blur};
    series->plan = plan;
    series->memory = kernel_memory(arena, plan->kernel);
    series->point = series->memory + plan->held->output_count;
    series->user = user;
    series->frame = ARENA_NEW(arena, double, plan->graph->terms.count);
    series->errors = ARENA_NEW(arena, double, plan->graph->terms.count);
    frame_fill(plan->graph, series->frame, 0);
    compute_held_values(series);
    return &series->face;
}
