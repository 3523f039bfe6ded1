#include "solvers/common/hermite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void hermite_cubic(DensePolynomial *dense, const StepEnds *ends) {
    dense->degree = 3;
    for (int i = 0; i < dense->size; i++) {
        double change = ends->y1[i] - ends->y0[i];
        double lead = ends->h * ends->f0[i] - change;
        double lag = ends->h * ends->f1[i] - change;
        polynomial_row(dense, 0)[i] = ends->y0[i];
        polynomial_row(dense, 1)[i] = ends->h * ends->f0[i];
        polynomial_row(dense, 2)[i] = -2 * lead - lag;
        polynomial_row(dense, 3)[i] = lead + lag;
    }
}

void hermite_add_bump(DensePolynomial *dense, int power, double factor, const double *term) {
    while (dense->degree < power + 4) {
        memset(polynomial_row(dense, ++dense->degree), 0, (size_t)dense->size * sizeof(double));
    }
    for (int i = 0; i < dense->size; i++) {
        double height = factor * term[i];
        polynomial_row(dense, power + 2)[i] += height;
        polynomial_row(dense, power + 3)[i] -= 2 * height;
        polynomial_row(dense, power + 4)[i] += height;
    }
}

/* Point j of m. An odd number of symmetric points would not determine the polynomial. */
static double node(int j, int m) {
    return (j + 1.0) / (m + 1 + m % 2);
}

/* The slope of s^(2 + power) (1 - s)^2. */
static double bump_slope(int power, double s) {
    return pow(s, power + 1) * (1 - s) * ((power + 2) * (1 - s) - 2 * s);
}

/* Inverts the matrix that takes the heights of m bumps to their slopes at the m points. */
static bool invert_round(Bootstrap *bootstrap, const saltus_linear *linear, int m) {
    int starts[MOST_INNER_SLOPES + 1] = {0};
    int rows[MOST_INNER_SLOPES * MOST_INNER_SLOPES];
    double values[MOST_INNER_SLOPES * MOST_INNER_SLOPES];
    for (int power = 0; power < m; power++) {
        starts[power + 1] = (power + 1) * m;
        for (int j = 0; j < m; j++) {
            rows[power * m + j] = j;
            values[power * m + j] = bump_slope(power, node(j, m));
        }
    }
    saltus_pattern full = {m, starts, rows};
    saltus_lu *lu = linear->create(&full);
    bool factored = lu && linear->factor(lu, values) == SALTUS_DONE;
    for (int j = 0; factored && j < m; j++) {
        double column[MOST_INNER_SLOPES] = {0};
        column[j] = 1;
        linear->solve(lu, column);
        for (int power = 0; power < m; power++) {
            bootstrap->inverse[m - 1][power][j] = column[power];
        }
    }
    linear->destroy(lu);
    return factored;
}

bool bootstrap_init(Bootstrap *bootstrap, const saltus_problem *problem, int degree) {
    bootstrap->slopes = degree - 3;
    bootstrap->vectors =
        calloc((size_t)(bootstrap->slopes + 1) * (size_t)problem->size + 1, sizeof(double));
    bool made = bootstrap->vectors != NULL;
    for (int m = 1; made && m <= bootstrap->slopes; m++) {
        made = invert_round(bootstrap, problem->linear, m);
    }
    return made;
}

void bootstrap_release(Bootstrap *bootstrap) {
    free(bootstrap->vectors);
}

/* By how much the polynomial's slope at s falls short of the flow's. */
static bool measure_defect(StepDriver *driver, const StepEnds *ends, double s, double *y,
                           double *defect) {
    const DensePolynomial *dense = &driver->dense;
    polynomial_evaluate(dense, s, y);
    if (!driver_flow(driver, ends->start + s * ends->h, y, defect)) {
        return false;
    }
    for (int i = 0; i < dense->size; i++) {
        double slope = 0;
        for (int k = dense->degree; k > 0; k--) {
            slope = slope * s + k * polynomial_row(dense, k)[i];
        }
        defect[i] = ends->h * defect[i] - slope;
    }
    return true;
}

void bootstrap_raise(const Bootstrap *bootstrap, StepDriver *driver, const StepEnds *ends) {
    size_t n = (size_t)driver->size;
    double *spare = bootstrap->vectors;
    double *defects = spare + n;
    for (int m = 1; m <= bootstrap->slopes; m++) {
        for (int j = 0; j < m; j++) {
            if (!measure_defect(driver, ends, node(j, m), spare, defects + (size_t)j * n)) {
                return;
            }
        }
        for (int power = 0; power < m; power++) {
            for (size_t i = 0; i < n; i++) {
                spare[i] = 0;
                for (int j = 0; j < m; j++) {
                    spare[i] += bootstrap->inverse[m - 1][power][j] * defects[(size_t)j * n + i];
                }
            }
            hermite_add_bump(&driver->dense, power, 1, spare);
        }
    }
}
