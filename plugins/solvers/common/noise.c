#include "solvers/common/noise.h"

#include <float.h>
#include <math.h>

/* An error estimate is a high difference of noisy values, so it needs this much room. */
#define MARGIN 8

/* An equation is only as exact as its largest terms, and as the time. */
static void bound_rounding(Noise *noise, const Newton *newton, double t, const double *y) {
    const saltus_pattern *pattern = newton->problem->pattern;
    for (int i = 0; i < pattern->size; i++) {
        noise->rounding[i] = fabs(noise->dfdt[i] * t);
    }
    for (int column = 0; column < pattern->size; column++) {
        for (int k = pattern->starts[column]; k < pattern->starts[column + 1]; k++) {
            noise->rounding[pattern->rows[k]] += fabs(newton->jacobian[k] * y[column]);
        }
    }
}

/* The defect that moves a state by its tolerance in one step. */
static double inherited(const Noise *noise, const saltus_problem *problem, const double *y, int i) {
    return noise->shift == 0
               ? 0
               : noise->shift * (problem->atol[i] + problem->rtol * fabs(y[i])) / MARGIN;
}

/* Errors of one sign may cancel in the solution, so alternating signs are tried too. */
void noise_estimate(Noise *noise, const Newton *newton, double t, const double *y) {
    int size = newton->problem->size;
    int states = newton->problem->differential;
    bound_rounding(noise, newton, t, y);
    for (int alternate = 0; alternate < 2 && alternate < size - states; alternate++) {
        for (int i = 0; i < size; i++) {
            double error = i < states ? inherited(noise, newton->problem, y, i)
                                      : DBL_EPSILON * noise->rounding[i];
            noise->moved[i] = alternate && i % 2 ? -error : error;
        }
        if (noise->solve) {
            noise->solve(noise->solver, noise->moved);
        } else {
            newton_solve(newton, noise->moved);
        }
        for (int i = states; i < size; i++) {
            double level = isfinite(noise->moved[i]) ? MARGIN * fabs(noise->moved[i]) : 0;
            noise->level[i] = alternate && noise->level[i] > level ? noise->level[i] : level;
        }
    }
}

void noise_cap(const Noise *noise, const saltus_problem *problem, double *weights) {
    for (int i = problem->differential; i < problem->size; i++) {
        if (weights[i] * noise->level[i] > 1) {
            weights[i] = 1 / noise->level[i];
        }
    }
}
