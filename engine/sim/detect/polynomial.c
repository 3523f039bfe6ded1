#include "sim/detect/polynomial.h"

#include <math.h>
#include <string.h>

double polynomial_size(const Polynomial *p, double s) {
    double size = 0;
    for (int k = p->degree; k >= 0; k--) {
        size = size * fabs(s) + fabs(p->terms[k]);
    }
    return size;
}

void polynomial_slopes(const Polynomial *p, double s, double out[3]) {
    double value = p->terms[p->degree];
    double slope = 0;
    double half_curvature = 0;
    for (int k = p->degree - 1; k >= 0; k--) {
        half_curvature = half_curvature * s + slope;
        slope = slope * s + value;
        value = value * s + p->terms[k];
    }
    out[0] = value;
    out[1] = slope;
    out[2] = 2 * half_curvature;
}

void polynomial_restrict(Polynomial *p, double start, double length) {
    for (int i = 0; start != 0 && i < p->degree; i++) {
        for (int k = p->degree - 1; k >= i; k--) {
            p->terms[k] += start * p->terms[k + 1];
        }
    }
    double power = 1;
    for (int k = 1; k <= p->degree; k++) {
        power *= length;
        p->terms[k] *= power;
    }
}

void polynomial_to_bernstein(Polynomial *p) {
    double inverse_binomial = 1;
    for (int k = 1; k <= p->degree; k++) {
        inverse_binomial *= (double)k / (p->degree - k + 1);
        p->terms[k] *= inverse_binomial;
    }
    for (int i = 1; i <= p->degree; i++) {
        for (int k = p->degree; k >= i; k--) {
            p->terms[k] += p->terms[k - 1];
        }
    }
}

void polynomial_halve(Polynomial *p, Polynomial *left) {
    left->degree = p->degree;
    for (int i = 0; i <= p->degree; i++) {
        left->terms[i] = p->terms[0];
        for (int k = 0; k < p->degree - i; k++) {
            p->terms[k] = 0.5 * (p->terms[k] + p->terms[k + 1]);
        }
    }
}

void polynomial_from_column(Polynomial *p, const saltus_step *step, const double *column) {
    p->degree = step->degree;
    for (int k = 0; k <= step->degree; k++) {
        p->terms[k] = column[k * step->stride];
    }
    /* A state that is simpler than the others need not be shifted at their degree. */
    while (p->degree > 0 && p->terms[p->degree] == 0) {
        p->degree--;
    }
}

/* Horner's rule waits for each product, so four unknowns go side by side. Lanes past the last
 * unknown repeat it. */
void step_state(const saltus_step *step, int size, double t, double *y) {
    if (t == step->end) {
        memmove(y, step->y_end, (size_t)size * sizeof *y);
        return;
    }
    double s = step_variable(step, t);
    for (int a = 0; a < size; a += 4) {
        int b = a + (a + 1 < size);
        int c = b + (b + 1 < size);
        int d = c + (c + 1 < size);
        const double *row = step->coefficients + step->degree * step->stride;
        double lanes[] = {row[a], row[b], row[c], row[d]};
        for (int k = step->degree; k > 0; k--) {
            row -= step->stride;
            lanes[0] = lanes[0] * s + row[a];
            lanes[1] = lanes[1] * s + row[b];
            lanes[2] = lanes[2] * s + row[c];
            lanes[3] = lanes[3] * s + row[d];
        }
        y[a] = lanes[0];
        y[b] = lanes[1];
        y[c] = lanes[2];
        y[d] = lanes[3];
    }
}
