#include "solvers/common/polynomial.h"

static inline double component_at(const DensePolynomial *p, int i, double s) {
    const double *coefficient = polynomial_row(p, p->degree) + i;
    double sum = *coefficient;
    for (int k = p->degree; k > 0; k--) {
        coefficient -= p->size;
        sum = sum * s + *coefficient;
    }
    return sum;
}

void polynomial_evaluate(const DensePolynomial *p, double s, double *y) {
    for (int i = 0; i < p->size; i++) {
        y[i] = component_at(p, i, s);
    }
}

void polynomial_set_line(DensePolynomial *p, const double *first, const double *last) {
    p->degree = 1;
    for (int i = 0; i < p->size; i++) {
        p->rows[i] = first[i];
        p->rows[p->size + i] = last[i] - first[i];
    }
}

void polynomial_join(DensePolynomial *p, double from, const double *y, double to) {
    double per_span = 1 / (from - to);
    for (int i = 0; i < p->size; i++) {
        double slope = (y[i] - component_at(p, i, from)) * per_span;
        p->rows[i] -= slope * to;
        p->rows[p->size + i] += slope;
    }
}
