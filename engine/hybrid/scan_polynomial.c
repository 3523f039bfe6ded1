/* Isolates the first crossing of a polynomial guard by halving its Bernstein form. */
#include "hybrid/scan.h"

enum { MOST_HALVINGS = 64 };

/* A guard's own series is trusted to within these multiples of its last two terms and of the rest.
 */
static const double TAIL_MARGIN = 100;
static const double ROUNDING_MARGIN = 1e-10;

bool scan_polynomial_of(const Run *run, const Guard *guard, Polynomial *p) {
    const saltus_step *step = &run->stepping.step;
    if (guard->shape == GUARD_CURVED) {
        return false;
    }
    const double *frame = run->frame;
    p->degree = step->degree;
    for (int i = 0; i < guard->weight_count; i++) {
        const double *column = step->coefficients + guard->weights[i].unknown;
        double weight = frame[guard->weights[i].weight];
        for (int k = 0; k <= step->degree; k++) {
            p->terms[k] = weight * column[k * step->stride] + (i ? p->terms[k] : 0);
        }
    }
    p->terms[0] += frame[guard->offset];
    double time_weight = frame[guard->time_weight];
    if (time_weight != 0) {
        if (p->degree == 0) {
            p->terms[++p->degree] = 0;
        }
        p->terms[0] += time_weight * step->origin;
        p->terms[1] += time_weight * step->scale;
    }
    return true;
}

/* Bernstein coefficients enclose the values, and their differences the slope. */
static bool search(Scan *scan, Polynomial *p, double left, double right, int depth) {
    for (;; depth++) {
        const double *b = p->terms;
        double least = b[0];
        bool rises = false;
        bool falls = false;
        for (int k = 1; k <= p->degree; k++) {
            least = smaller(b[k], least);
            rises |= b[k] > b[k - 1];
            falls |= b[k] < b[k - 1];
        }
        if (!falls || least >= 0 || (least >= -scan->slack && (!rises || scan->resting))) {
            scan_saw(scan, right, larger(b[0], b[p->degree]));
            return false;
        }
        double middle = left + 0.5 * (right - left);
        if (!rises || depth >= MOST_HALVINGS || middle <= left || middle >= right) {
            return b[p->degree] < b[0] && scan_falls_through(scan, left, right, b[0], b[p->degree]);
        }
        Polynomial first_half;
        polynomial_halve(p, &first_half);
        if (search(scan, &first_half, left, middle, depth + 1)) {
            return true;
        }
        left = middle;
    }
}

bool scan_polynomial(Scan *scan, const Polynomial *p, double from, double to) {
    const saltus_step *step = &scan->run->stepping.step;
    double s_from = step_variable(step, from);
    double s_to = step_variable(step, to);
    double reach = larger(fabs(s_from), fabs(s_to));
    double spread = 0;
    double bend = 0;
    for (int k = p->degree; k >= 1; k--) {
        bend = k > 1 ? (bend + k * fabs(p->terms[k])) * reach : bend;
        spread = (spread + fabs(p->terms[k])) * reach;
    }
    double least = scan->side * p->terms[0] - spread;
    if (least >= -scan->slack) {
        scan_saw(scan, from, least);
        return false;
    }
    if (fabs(p->terms[1]) > bend) {
        double at_to = scan->side * polynomial_value(p, s_to);
        if (scan->side * p->terms[1] > 0) {
            scan_saw(scan, to, at_to);
            return false;
        }
        return scan_falls_through(scan, from, to, scan->side * polynomial_value(p, s_from), at_to);
    }
    Polynomial piece = {.degree = p->degree};
    for (int k = 0; k <= p->degree; k++) {
        piece.terms[k] = scan->side * p->terms[k];
    }
    polynomial_restrict(&piece, s_from, s_to - s_from);
    polynomial_to_bernstein(&piece);
    return search(scan, &piece, from, to, 0);
}

double scan_series_clear_until(Scan *scan, double from, double to) {
    const saltus_step *step = &scan->run->stepping.step;
    if (!scan->guard->low_degree || !step->guard_coefficients || scan->slack > 0 ||
        step->degree < 2) {
        return from;
    }
    Polynomial p;
    polynomial_from_column(&p, step, step->guard_coefficients + scan->guard->series_index);
    double reach = larger(fabs(step_variable(step, from)), fabs(step_variable(step, to)));
    double margin = 0;
    for (int k = p.degree; k >= 0; k--) {
        margin =
            margin * reach + fabs(p.terms[k]) * (k >= p.degree - 1 ? TAIL_MARGIN : ROUNDING_MARGIN);
    }
    p.terms[0] -= scan->side * margin;
    if (!(scan->side * polynomial_value(&p, step_variable(step, from)) > 0)) {
        return from;
    }
    return scan_polynomial(scan, &p, from, to) ? scan->passage->left : to;
}
