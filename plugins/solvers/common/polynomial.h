/* The dense output of one step, laid out as in saltus_step. */
#ifndef SALTUS_SOLVERS_POLYNOMIAL_H
#define SALTUS_SOLVERS_POLYNOMIAL_H

#include <stddef.h>

typedef struct DensePolynomial {
    int size, degree;
    double origin, scale; /* its variable is s = (t - origin)/scale */
    double *rows;         /* row k holds the coefficients of s^k */
} DensePolynomial;

static inline double *polynomial_row(const DensePolynomial *p, int k) {
    return p->rows + (size_t)k * (size_t)p->size;
}

static inline double polynomial_variable(const DensePolynomial *p, double t) {
    return (t - p->origin) / p->scale;
}

void polynomial_evaluate(const DensePolynomial *p, double s, double *y);

/* The straight line from `first` at s = 0 to `last` at s = 1. */
void polynomial_set_line(DensePolynomial *p, const double *first, const double *last);

/* Adds the straight line that makes the value at `from` equal to y and keeps the value at `to`. */
void polynomial_join(DensePolynomial *p, double from, const double *y, double to);

#endif
