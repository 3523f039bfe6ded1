/* How long a Taylor step may be, and whether one that was taken can be believed. */
#include "taylor_state.h"

#include <float.h>
#include <stdint.h>
#include <string.h>

/* Stands in for a tolerance of zero: a purely relative one, on an unknown that is zero. */
static const double LEAST_TOLERANCE = 1e-100;

/* How much smaller than a margin its last terms must be, for its series to be believed. */
static const double MARGIN_CONVERGENCE = 1000;

/* A step size needs no more than a few digits, so its roots are taken on the bits of a double.
 * This is at most 0.09 too low, and -1023 at zero. */
static double rough_log2(double x) {
    int64_t bits;
    x = fabs(x);
    memcpy(&bits, &x, sizeof bits);
    return (double)bits * 0x1p-52 - 1023;
}

/* Within 0.5%, for exponents of normal numbers. */
static double rough_exp2(double x) {
    double biased = x + 1023;
    double fraction = biased - (double)(int64_t)biased;
    int64_t bits = (int64_t)((biased - 0.344 * fraction * (1 - fraction)) * 0x1p52);
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* Two rows, since every other one vanishes where the solution is odd or even. */
static double log_step_for_unknowns(Taylor *taylor) {
    const saltus_problem *problem = taylor->problem;
    int order = taylor->order;
    const double *y = taylor_row(taylor, 0);
    const double *below = taylor_row(taylor, order - 1);
    const double *top = taylor_row(taylor, order);
    double below_norm = 0;
    double top_norm = 0;
    double total = 0;
    for (int i = 0; i < taylor->size; i++) {
        double tolerance = problem->atol[i] + problem->rtol * fabs(y[i]);
        taylor->tolerances[i] = tolerance > 0 ? tolerance : LEAST_TOLERANCE;
        double weight = (1 / TAYLOR_SAFETY) / taylor->tolerances[i];
        below_norm = greater(below_norm, fabs(below[i]) * weight);
        top_norm = greater(top_norm, fabs(top[i]) * weight);
        total += (fabs(below[i]) + fabs(top[i])) * weight;
    }
    if (!isfinite(total)) {
        return NAN;
    }
    return lesser(rough_log2(below_norm) * (-1.0 / (order - 1)),
                  rough_log2(top_norm) * (-1.0 / order));
}

/* A guard has no absolute tolerance and is often zero, so term `last` is compared with the largest
 * of its leading terms. If they all vanish, it is left to taylor_step_holds. */
static double log_step_for_guard(const Taylor *taylor, int column, int last, double log_step) {
    double excess = rough_log2(taylor_row(taylor, last)[column]) -
                    rough_log2(TAYLOR_SAFETY * greater(taylor->rtol, DBL_EPSILON));
    double allowed = -INFINITY;
    for (int k = 0; k <= last / 2 && allowed < log_step; k++) {
        double term = taylor_row(taylor, k)[column];
        if (term != 0) {
            allowed = greater(allowed, (rough_log2(term) - excess) / (last - k));
        }
    }
    return allowed == -INFINITY ? log_step : lesser(allowed, log_step);
}

static bool top_is_finite(const Taylor *taylor, int column) {
    return isfinite(taylor_row(taylor, 0)[column] + taylor_row(taylor, taylor->order - 1)[column] +
                    taylor_row(taylor, taylor->order)[column]);
}

/* A lower bound of a margin between 0 and s: only its falling terms count. */
static double least_margin(const Taylor *taylor, int column, double s) {
    int order = taylor->order;
    double loss = MARGIN_CONVERGENCE * (fabs(taylor_row(taylor, order)[column]) * s +
                                        fabs(taylor_row(taylor, order - 1)[column]));
    for (int k = order - 2; k > 0; k--) {
        loss = loss * s - lesser(taylor_row(taylor, k)[column], 0);
    }
    return taylor_row(taylor, 0)[column] - loss * s;
}

static double step_within_margin(const Taylor *taylor, int column, double s) {
    if (!top_is_finite(taylor, column) || taylor_row(taylor, 0)[column] <= 0) {
        return NAN;
    }
    for (int tries = 0; s > 0 && least_margin(taylor, column, s) < 0; tries++) {
        s *= tries < 4 ? 0.75 : 0.25;
    }
    return s;
}

double taylor_allowed_step(Taylor *taylor, double most) {
    const saltus_series *series = taylor->series;
    int first_margin = taylor->size + series->guard_count;
    double log_step = log_step_for_unknowns(taylor);
    if (isnan(log_step)) {
        return NAN;
    }
    for (int i = taylor->size; i < first_margin; i++) {
        if (!top_is_finite(taylor, i)) {
            return NAN;
        }
        log_step = log_step_for_guard(taylor, i, taylor->order - 1, log_step);
        log_step = log_step_for_guard(taylor, i, taylor->order, log_step);
    }
    double s = lesser(rough_exp2(log_step), most);
    for (int i = first_margin; i < first_margin + series->margin_count; i++) {
        s = step_within_margin(taylor, i, s);
    }
    return s;
}

/* `noise` is NULL, or what saltus_series.blur gave. */
static bool agrees(const Taylor *taylor, const double *probe, const double *noise, double s) {
    double rtol = greater(taylor->rtol, 16 * DBL_EPSILON);
    const double *start = taylor_row(taylor, 0);
    const double *y = taylor->y;
    bool agreed = true;
    for (int i = 0; i < taylor->size; i++) {
        double defect = fabs(taylor->slopes[i] - taylor->scale * probe[i]);
        defect -= noise ? taylor->scale * noise[i] : 0;
        agreed &= defect * s <= taylor->tolerances[i] + rtol * (fabs(start[i]) + fabs(y[i]));
    }
    for (int i = taylor->size; i < taylor->size + taylor->series->guard_count; i++) {
        double size = fabs(start[i]) + fabs(y[i]) + fabs(taylor->slopes[i]) * s;
        agreed &= fabs(y[i] - probe[i]) <= rtol * size + (noise ? noise[i] : 0);
    }
    return agreed;
}

/* The last terms say nothing of those beyond, as in x' = t^40 from 0. The end of the step does. */
bool taylor_step_holds(Taylor *taylor, double end, double s) {
    const saltus_series *series = taylor->series;
    const double *probe = series->probe(series->host, end, taylor->y);
    if (agrees(taylor, probe, NULL, s)) {
        return true;
    }
    series->blur(series->host, taylor->tolerances, taylor->spare);
    return agrees(taylor, probe, taylor->spare, s);
}

/* The largest term of one power, in units of the tolerance. */
static double term_size(const Taylor *taylor, int k, double s) {
    double norm = 0;
    for (int i = 0; i < taylor->size; i++) {
        norm = greater(norm, fabs(taylor_row(taylor, k)[i]) / taylor->tolerances[i]);
    }
    for (int j = 0; j < k; j++) {
        norm *= s;
    }
    return norm;
}

/* How fast the flow changes along an upper row, which a fast mode dominates, times the step. */
static double step_times_rate(Taylor *taylor, int k, double s) {
    const saltus_series *series = taylor->series;
    double size = term_size(taylor, k, 1);
    double nudge = greater(1, 1e4 * DBL_EPSILON / greater(taylor->rtol, DBL_EPSILON));
    for (int i = 0; i < taylor->size; i++) {
        double along = taylor_row(taylor, k)[i] / size;
        taylor->spare[i] = taylor_row(taylor, 0)[i] + nudge * along;
    }
    taylor->probed = false;
    const double *rates = series->probe(series->host, taylor->t, taylor->spare);
    double change = 0;
    for (int i = 0; i < taylor->size; i++) {
        double difference = rates[i] * taylor->scale - taylor_row(taylor, 1)[i];
        change = greater(change, fabs(difference) / taylor->tolerances[i]);
    }
    return change * s / nudge;
}

/* The method is stable while the step times the fastest rate stays below about 0.37*order + 1.3.
 * There the upper terms fall off as slowly as those of exp at that argument, far more slowly than
 * where accuracy sets the step, and the solution itself hardly bends in a step. */
bool taylor_looks_stiff(Taylor *taylor, double s) {
    int order = taylor->order;
    double edge = 0.37 * order + 1.3;
    double bend = term_size(taylor, 2, s);
    double middle = term_size(taylor, order / 2, s);
    if (bend > 0.01 * term_size(taylor, 1, s) && bend > greater(100, 10 * middle)) {
        return false;
    }
    double middle_of_exp = term_size(taylor, order, s);
    for (int k = order; k > order / 2; k--) {
        middle_of_exp *= k / (0.7 * edge);
    }
    /* Two rows, since one may catch a damped oscillation where it turns. */
    return middle < middle_of_exp && (step_times_rate(taylor, order, s) > 0.3 * edge ||
                                      step_times_rate(taylor, order - 1, s) > 0.3 * edge);
}
