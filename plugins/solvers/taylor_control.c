/* The rules of a step for one run, and the look for stiffness. */
#include "taylor_rules.h"

INLINE Expansion expansion_of(const Taylor *taylor) {
    int first_margin = taylor->size + taylor->series->guard_count;
    return (Expansion){.alone = true,
                       .runs = 1,
                       .order = taylor->order,
                       .size = taylor->size,
                       .first_margin = first_margin,
                       .end = first_margin + taylor->series->margin_count,
                       .stride = taylor->stride,
                       .rows = taylor->coefficients,
                       .y = taylor->y,
                       .slopes = taylor->slopes,
                       .atol = taylor->atol,
                       .tolerances = taylor->tolerances,
                       .rtol = lanes_of(taylor->rtol)};
}

INLINE double find_step(const Taylor *taylor, double most) {
    Expansion e = expansion_of(taylor);
    return allowed_step(&e, lanes_of(most))[0];
}

WITH_FMA static double find_step_in_vectors(const Taylor *taylor, double most) {
    return find_step(taylor, most);
}

double taylor_allowed_step(Taylor *taylor, double most) {
    return processor_fuses() ? find_step_in_vectors(taylor, most) : find_step(taylor, most);
}

INLINE bool agrees(const Taylor *taylor, const double *probe, const double *noise, double s) {
    Expansion e = expansion_of(taylor);
    return !lanes_any(disagrees(&e, probe, noise, lanes_of(taylor->scale), lanes_of(s)));
}

WITH_FMA static bool agrees_in_vectors(const Taylor *taylor, const double *probe, double s) {
    return agrees(taylor, probe, NULL, s);
}

bool taylor_step_holds(Taylor *taylor, double end, double s) {
    const saltus_series *series = taylor->series;
    const double *probe = series->probe(series->host, end, taylor->y);
    if (processor_fuses() ? agrees_in_vectors(taylor, probe, s) : agrees(taylor, probe, NULL, s)) {
        return true;
    }
    series->blur(series->host, taylor->tolerances, taylor->spare);
    return agrees(taylor, probe, taylor->spare, s);
}

static double largest_term(const Taylor *taylor, int k, double s) {
    Expansion e = expansion_of(taylor);
    return term_size(&e, k, lanes_of(s))[0];
}

INLINE bool step_bends(const Taylor *taylor, double s) {
    Expansion e = expansion_of(taylor);
    return bends(&e, lanes_of(s))[0];
}

WITH_FMA static bool step_bends_in_vectors(const Taylor *taylor, double s) {
    return step_bends(taylor, s);
}

/* How fast the flow changes along an upper row, which a fast mode dominates, times the step. */
static double step_times_rate(Taylor *taylor, int k, double s) {
    const saltus_series *series = taylor->series;
    double size = largest_term(taylor, k, 1);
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
    if (processor_fuses() ? step_bends_in_vectors(taylor, s) : step_bends(taylor, s)) {
        return false;
    }
    double middle = largest_term(taylor, order / 2, s);
    double middle_of_exp = largest_term(taylor, order, s);
    for (int k = order; k > order / 2; k--) {
        middle_of_exp *= k / (0.7 * edge);
    }
    /* Two rows, since one may catch a damped oscillation where it turns. */
    return middle < middle_of_exp && (step_times_rate(taylor, order, s) > 0.3 * edge ||
                                      step_times_rate(taylor, order - 1, s) > 0.3 * edge);
}
