/* Dense output of any order from the two ends of a step, with s = 0 at its start. */
#ifndef SALTUS_SOLVERS_HERMITE_H
#define SALTUS_SOLVERS_HERMITE_H

#include "solvers/common/driver.h"

enum { MOST_INNER_SLOPES = 8, HIGHEST_HERMITE_DEGREE = 3 + MOST_INNER_SLOPES };

typedef struct StepEnds {
    double start, h; /* in local time */
    const double *y0, *f0, *y1, *f1;
} StepEnds;

/* The cubic that has the values and slopes of both ends. */
void hermite_cubic(DensePolynomial *dense, const StepEnds *ends);

/* Adds s^(2 + power) (1 - s)^2 * factor * term, which changes neither end. */
void hermite_add_bump(DensePolynomial *dense, int power, double factor, const double *term);

/* Raises the cubic's degree and order one at a time. Degree 3 + m takes the flow at m points of the
 * polynomial of the degree below. */
typedef struct Bootstrap {
    int slopes; /* m of the last round */
    double inverse[MOST_INNER_SLOPES][MOST_INNER_SLOPES][MOST_INNER_SLOPES]; /* [m - 1][power][j] */
    double *vectors;
} Bootstrap;

/* False when out of memory; release it either way. */
bool bootstrap_init(Bootstrap *bootstrap, const saltus_problem *problem, int degree);
void bootstrap_release(Bootstrap *bootstrap);

/* driver->dense must hold the cubic. Stops at a lower degree where the flow is undefined. */
void bootstrap_raise(const Bootstrap *bootstrap, StepDriver *driver, const StepEnds *ends);

#endif
