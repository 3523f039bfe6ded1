/* Isolates the first crossing of a polynomial guard by halving its Bernstein form. */
#include "sim/detect/scan.h"

void scan_compose(Run *run, const Guard *guard) {
    const saltus_step *step = &run->step;
    const double *frame = run->frame;
    Polynomial *p = &run->composed;
    int degree = p->degree = step->degree;
    int stride = step->stride;
    const double *column = step->coefficients + guard->weights[0].unknown;
    double weight = frame[guard->weights[0].weight];
    for (int k = 0; k <= degree; k++, column += stride) {
        p->terms[k] = weight * *column;
    }
    for (int i = 1; i < guard->weight_count; i++) {
        column = step->coefficients + guard->weights[i].unknown;
        weight = frame[guard->weights[i].weight];
        for (int k = 0; k <= degree; k++, column += stride) {
            p->terms[k] += weight * *column;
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
    run->composed_guard = guard;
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
        if (!falls || least >= larger(0, -scan->slack) ||
            (least >= -scan->slack && (!rises || scan->resting))) {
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

/* Of the guard times its side: a lower bound, and +1 or -1 if it only rises or only falls. */
typedef struct {
    double least;
    int trend;
} Outline;

/* For |s| <= reach. */
static Outline outline_around(const Polynomial *p, double side, double reach) {
    double spread = 0;
    double bend = 0;
    for (int k = p->degree; k >= 1; k--) {
        bend = k > 1 ? (bend + k * fabs(p->terms[k])) * reach : bend;
        spread = (spread + fabs(p->terms[k])) * reach;
    }
    double slope = p->degree > 0 ? side * p->terms[1] : 0;
    return (Outline){side * p->terms[0] - spread, (slope > bend) - (slope < -bend)};
}

/* For 0 <= s <= reach, from the Bernstein form of the first five terms and a bound on the rest.
 * The terms of a long series fall off fast, so this nearly always spares the whole form. */
static Outline outline_ahead(const Polynomial *p, double side, double reach) {
    double square = reach * reach;
    double u1 = side * p->terms[1] * reach;
    double u2 = side * p->terms[2] * square;
    double u3 = side * p->terms[3] * reach * square;
    double u4 = side * p->terms[4] * square * square;
    double rest = 0;
    double rest_slope = 0;
    double odd_power = reach;
    int k = 5;
    for (double order = 6; k < p->degree; k += 2, order += 2) {
        double pair = (fabs(p->terms[k]) + fabs(p->terms[k + 1]) * reach) * odd_power;
        rest += pair;
        rest_slope += order * pair;
        odd_power *= square;
    }
    if (k == p->degree) {
        rest += fabs(p->terms[k]) * odd_power;
        rest_slope += (k + 1) * (fabs(p->terms[k]) * odd_power);
    }
    rest *= square * square;
    rest_slope *= square * square;
    double d1 = u1 + (2.0 / 3) * u2;
    double d2 = u1 + (4.0 / 3) * u2 + u3;
    double d3 = u1 + 2 * u2 + 3 * u3 + 4 * u4;
    double dip = smaller(smaller(u1, u1 + d1), smaller(u1 + d1 + d2, u1 + d1 + d2 + d3));
    bool rises = smaller(smaller(u1, d1), smaller(d2, d3)) > rest_slope;
    bool falls = larger(larger(u1, d1), larger(d2, d3)) < -rest_slope;
    return (Outline){side * p->terms[0] + 0.25 * smaller(dip, 0) - rest, rises - falls};
}

static double value_on_side(const Scan *scan, const Polynomial *p, double t) {
    return scan->side * polynomial_value(p, step_variable(&scan->run->step, t));
}

/* A parabola falls on one side of its vertex. Every body in free flight comes through here. */
static bool scan_parabola(Scan *scan, const Polynomial *p, double from, double to) {
    const saltus_step *step = &scan->run->step;
    double vertex = step->origin - 0.5 * p->terms[1] / p->terms[2] * step->scale;
    double turn = smaller(larger(vertex, from), to);
    bool falls_last = scan->side * p->terms[2] < 0;
    double left = falls_last ? turn : from;
    double right = falls_last ? to : turn;
    if (left < right && scan_falls_through(scan, left, right, value_on_side(scan, p, left),
                                           value_on_side(scan, p, right))) {
        return true;
    }
    if (scan->slack > 0) {
        scan_saw(scan, to, value_on_side(scan, p, to));
    }
    return false;
}

bool scan_polynomial(Scan *scan, const Polynomial *p, double from, double to) {
    const saltus_step *step = &scan->run->step;
    if (p->degree == 2 && p->terms[2] != 0) {
        return scan_parabola(scan, p, from, to);
    }
    double s_from = step_variable(step, from);
    double s_to = step_variable(step, to);
    Outline outline = s_from >= 0 && p->degree >= 4
                          ? outline_ahead(p, scan->side, s_to)
                          : outline_around(p, scan->side, larger(fabs(s_from), fabs(s_to)));
    if (outline.least >= -scan->slack) {
        scan_saw(scan, from, outline.least);
        return false;
    }
    if (outline.trend != 0) {
        double at_to = scan->side * polynomial_value(p, s_to);
        if (outline.trend > 0) {
            scan_saw(scan, to, at_to);
            return false;
        }
        double at_from = s_from == 0 ? p->terms[0] : polynomial_value(p, s_from);
        return scan_falls_through(scan, from, to, scan->side * at_from, at_to);
    }
    Polynomial piece = {.degree = p->degree};
    for (int k = 0; k <= p->degree; k++) {
        piece.terms[k] = scan->side * p->terms[k];
    }
    polynomial_restrict(&piece, s_from, s_to - s_from);
    polynomial_to_bernstein(&piece);
    return search(scan, &piece, from, to, 0);
}
