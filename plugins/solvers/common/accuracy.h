/* Error weights, and the size of the first step after a restart. */
#ifndef SALTUS_SOLVERS_ACCURACY_H
#define SALTUS_SOLVERS_ACCURACY_H

#include "solvers/common/driver.h"

#include <math.h>

/* An absolute tolerance from here up takes the unknown out of error control. */
#define UNCONTROLLED 1e29

/* Reads the problem's tolerances anew. */
void accuracy_refresh(StepDriver *driver);

/* Weights with which an error at the tolerance has the norm 1. */
void accuracy_weigh(const StepDriver *driver, const double *y, double *weights);

/* The weighted root mean square. */
static inline double accuracy_norm(int size, const double *error, const double *weights) {
    double sum = 0;
    for (int i = 0; i < size; i++) {
        double weighted = error[i] * weights[i];
        sum += weighted * weighted;
    }
    return size ? sqrt(sum / size) : 0;
}

/* Evaluates the flow once or a few times, never beyond the limit. */
double accuracy_first_step(StepDriver *driver);

#endif
