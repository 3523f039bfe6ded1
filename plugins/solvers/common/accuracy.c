#include "solvers/common/accuracy.h"

#include <float.h>
#include <math.h>

/* Keeps a weight finite where both the value and its tolerance are zero. */
#define LEAST_TOLERANCE 1e-300

enum { MOST_PROBES = 12 };

void accuracy_refresh(StepDriver *driver) {
    const saltus_problem *problem = driver->problem;
    int controlled = 0;
    for (int i = 0; i < driver->size; i++) {
        controlled += problem->atol[i] < UNCONTROLLED;
    }
    /* The others must not dilute the mean. */
    driver->weight_scale = controlled ? sqrt((double)driver->size / controlled) : 1;
    driver->rtol = problem->rtol > driver->least_rtol ? problem->rtol : driver->least_rtol;
}

void accuracy_weigh(const StepDriver *driver, const double *y, double *weights) {
    const double *atol = driver->problem->atol;
    double rtol = driver->rtol;
    double scale = driver->weight_scale;
    for (int i = 0; i < driver->size; i++) {
        weights[i] = scale / (rtol * scale * fabs(y[i]) + atol[i] + LEAST_TOLERANCE);
    }
}

/* Where the squares overflow, the greatest term stands in for their mean. */
static double safe_norm(int size, const double *values, const double *weights) {
    double norm = accuracy_norm(size, values, weights);
    if (isinf(norm)) {
        norm = 0;
        for (int i = 0; i < size; i++) {
            norm = fmax(norm, fmin(fabs(values[i]) * weights[i], DBL_MAX));
        }
    }
    return norm;
}

/* The square root of the norm of y'', from an Euler step of size h. Negative if the flow is
 * undefined there. */
static double probe_curvature(StepDriver *driver, double h, const double *weights) {
    int states = driver->problem->differential;
    double *y = driver->scratch + driver->size;
    double *f = y + driver->size;
    for (int i = 0; i < driver->size; i++) {
        y[i] = driver->y[i] + h * driver->rates[i];
    }
    if (!driver_flow(driver, h, y, f)) {
        return -1;
    }
    for (int i = 0; i < states; i++) {
        f[i] -= driver->rates[i];
    }
    return sqrt(safe_norm(states, f, weights)) / sqrt(h);
}

/* The step with which Euler's method errs by an eighth of the tolerance, and by which the state
 * changes little. Only a state at rest takes its scale from the limit. */
static double euler_step(StepDriver *driver, double size, const double *weights) {
    double room = driver->limit - driver->epoch;
    double speed = safe_norm(driver->size, driver->rates, weights);
    double most = speed > 0 ? (0.01 * size + 1) / speed : 1e-6 * room;
    double h = fmin(most, 1e-3 * room);
    for (int probe = 0; probe < MOST_PROBES; probe++) {
        double curvature = probe_curvature(driver, h, weights);
        double fitting = curvature < 0 ? h / 100 : 0.5 / curvature;
        if (fitting > h / 2) {
            return fmin(fitting, fmin(most, 100 * h));
        }
        h = fitting;
    }
    return h;
}

double accuracy_first_step(StepDriver *driver) {
    double *weights = driver->scratch;
    accuracy_weigh(driver, driver->y, weights);
    double size = accuracy_norm(driver->size, driver->y, weights);
    double h = euler_step(driver, size, weights);
    if (driver->first_order > 1 && size > 1) {
        /* If y changes by its own size in a time T, order p admits T/size^(1/(p + 1)). */
        h *= pow(size, 0.5 - 1.0 / (driver->first_order + 1));
    }
    return h;
}
