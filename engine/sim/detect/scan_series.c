#include "sim/detect/scan_series.h"

INLINE GuardTangent *skip_clear(Run *run, GuardTangent *tangent) {
    const saltus_step *step = &run->step;
    Lanes s = lanes_of(step_variable(step, step->end));
    Ranges ranges = {0};
    int ranged = -1;
    for (; tangent < run->stage->tangents_end; tangent++) {
        const Guard *guard = &run->stage->mode->guards[tangent->guard];
        if (!series_can_bound(guard) ||
            (guard->shape == GUARD_CURVED && !step->guard_coefficients)) {
            break;
        }
        GuardBound bound = series_bound_begin(run, guard, step->end);
        for (int k = 0; k < series_input_count(guard); k++) {
            /* In a run with derivatives, those lie between the unknowns and the guards. */
            int column =
                guard->shape == GUARD_CURVED
                    ? (int)(step->guard_coefficients - step->coefficients) + guard->series_index
                    : series_input(run, guard, k);
            if ((column & -LANES) != ranged) {
                ranged = column & -LANES;
                ranges = series_ranges(step->coefficients + ranged, step->stride, step->degree, s);
            }
            series_bound_add(run, guard, k, &ranges, column - ranged, &bound);
        }
        if (!series_is_clear(run, tangent, bound)) {
            break;
        }
        guard_note_peak(&run->guard_states[tangent->surface], bound.start, run->t);
    }
    return tangent;
}

WITH_FMA static GuardTangent *skip_clear_in_vectors(Run *run, GuardTangent *tangent) {
    return skip_clear(run, tangent);
}

GuardTangent *scan_series_skip_clear(Run *run, GuardTangent *tangent) {
    return processor_fuses() ? skip_clear_in_vectors(run, tangent) : skip_clear(run, tangent);
}

/* `p` is the Bernstein form of the guard times its side, good to within `error`. */
static bool search_series(Scan *scan, Polynomial *p, double error, double left, double right) {
    for (;;) {
        const double *b = p->terms;
        double least = b[0];
        double least_rise = INFINITY;
        double most_rise = -INFINITY;
        for (int k = 1; k <= p->degree; k++) {
            least = smaller(b[k], least);
            least_rise = smaller(b[k] - b[k - 1], least_rise);
            most_rise = larger(b[k] - b[k - 1], most_rise);
        }
        if (least - error > fabs(scan->slack)) {
            scan_saw(scan, left, b[0] - error);
            return false;
        }
        int trend = (least_rise > error) - (most_rise < -error);
        double middle = left + 0.5 * (right - left);
        if (trend != 0 || !(most_rise - least_rise > NOISE * error) || middle <= left ||
            middle >= right) {
            scan->trend = trend * (int)scan->side;
            return scan_curved(scan, left, right);
        }
        Polynomial first_half;
        polynomial_halve(p, &first_half);
        if (search_series(scan, &first_half, error, left, middle) || !run_goes_on(scan->run)) {
            return run_goes_on(scan->run);
        }
        left = middle;
    }
}

bool scan_curved_by_series(Scan *scan, double from, double to) {
    const saltus_step *step = &scan->run->step;
    if (!scan->guard->low_degree || !step->guard_coefficients || step->degree < 2) {
        return scan_curved(scan, from, to);
    }
    Polynomial p;
    polynomial_from_column(&p, step, step->guard_coefficients + scan->guard->series_index);
    double start = step_variable(step, from);
    double end = step_variable(step, to);
    double reach = larger(fabs(start), fabs(end));
    double error = 0;
    for (int k = p.degree; k >= 0; k--) {
        error = error * reach +
                fabs(p.terms[k]) * (k >= step->degree - 1 ? RESOLUTION : SERIES_ROUNDING);
        p.terms[k] *= scan->side;
    }
    if (p.degree < 2) {
        return scan_curved(scan, from, to);
    }
    polynomial_restrict(&p, start, end - start);
    polynomial_to_bernstein(&p);
    int trend = scan->trend;
    bool found = search_series(scan, &p, error, from, to);
    scan->trend = trend;
    return found;
}
