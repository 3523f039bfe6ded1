/* Polynomials in the variable s of a step's dense output. */
#ifndef SALTUS_SIM_DETECT_POLYNOMIAL_H
#define SALTUS_SIM_DETECT_POLYNOMIAL_H

#include "saltus/plugin.h"

typedef struct {
    int degree;
    double terms[SALTUS_MAX_DEGREE + 1];
} Polynomial;

static inline double step_variable(const saltus_step *step, double t) {
    return (t - step->origin) / step->scale;
}

static inline double polynomial_value(const Polynomial *p, double s) {
    double value = p->terms[p->degree];
    for (int k = p->degree - 1; k >= 0; k--) {
        value = value * s + p->terms[k];
    }
    return value;
}

/* The sum of the sizes of the terms, which sets the rounding error of the value. */
double polynomial_size(const Polynomial *p, double s);

/* The value and the first two derivatives. */
void polynomial_slopes(const Polynomial *p, double s, double out[3]);

/* Replaces p(s) by p(start + length*s). */
void polynomial_restrict(Polynomial *p, double start, double length);

/* Replaces the terms by the Bernstein coefficients on [0, 1]. */
void polynomial_to_bernstein(Polynomial *p);

/* Splits Bernstein coefficients at 1/2. `p` keeps the right half. */
void polynomial_halve(Polynomial *p, Polynomial *left);

/* One column of a step's coefficients. */
void polynomial_from_column(Polynomial *p, const saltus_step *step, const double *column);

/* The first `size` unknowns on the dense output. */
void step_state(const saltus_step *step, int size, double t, double *y);

#endif
