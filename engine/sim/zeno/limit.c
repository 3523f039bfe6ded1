#include "sim/zeno/limit.h"

#include "sim/policy.h"

#include <math.h>

/* Aitken's extrapolation of three values, the newest first. */
static double aitken(const double *values) {
    double step = values[0] - values[1];
    double ratio = step / (values[1] - values[2]);
    return fabs(ratio) < 1 ? values[0] + step * ratio / (1 - ratio) : NAN;
}

/* Two extrapolations must agree on most of the way that remains. */
double limit_of_geometric(const double *values, int count) {
    if (count < LIMIT_POINTS) {
        return NAN;
    }
    double limit = aitken(values);
    return SIGNIFICANCE * fabs(limit - aitken(values + 1)) < fabs(limit - values[0]) ? limit : NAN;
}
