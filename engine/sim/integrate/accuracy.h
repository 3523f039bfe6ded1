/* The tolerances that the solver gets, and the error that each unknown is taken to have. They
 * follow the sizes of the states, and what the guards need resolved. */
#ifndef SALTUS_SIM_INTEGRATE_ACCURACY_H
#define SALTUS_SIM_INTEGRATE_ACCURACY_H

#include "sim/run.h"

static const double DEFAULT_RTOL = 1e-8;
static const double DEFAULT_ATOL = 1e-10;

/* The atol of an unknown that follows from others, as der(x) does from x. */
static const double UNCONTROLLED = 1e30;

void accuracy_reset(Run *run);

/* Sets the tolerances of a stage. Only before its solver restarts. */
void accuracy_apply(Stage *stage);

/* The same with the rates at the present point at hand, as the solver restarts. */
void accuracy_at_restart(Stage *stage, const double *rates);

/* Whether the present solver makes no error but rounding in an unknown. */
bool accuracy_is_exact(const Stage *stage, int unknown);

/* Notes which unknowns the new step has moved. Returns whether the bands are outdated by that. */
bool accuracy_note_motion(Run *run);

bool accuracy_has_default_atol(const Stage *stage, int unknown);

/* Stage.user_atol, or less for an exact state that has shown itself small since the last restart.
 */
double accuracy_present_atol(const Stage *stage, int unknown);

/* Fills Stage.jacobian. False if the mode has none. */
bool accuracy_find_jacobian(Stage *stage, double t, const double *y);

/* The least atol that an unknown can be held to, when it changes at this rate. */
double accuracy_least_atol(const Stage *stage, int unknown, double rate);

/* The rtol of this pass over the run, before any guard has lowered it. */
static inline double accuracy_rtol(const Run *run) {
    double rtol = run->settings.rtol;
    return larger(smaller(rtol * run->accuracy.level, larger(rtol, LOOSEST_RTOL)),
                  smaller(rtol, TIGHTEST_RTOL));
}

/* How far an unknown may be off. An exact one is off by rounding, its own and that of the time. */
static inline double accuracy_error(const Stage *stage, int unknown) {
    const Run *run = stage->run;
    const Scale *scale = &stage->scales[unknown];
    double size = fabs(stage->y[unknown]);
    if (!scale->inexact && unknown < stage->problem.differential) {
        double time_error = ROUNDINGS * DBL_EPSILON * fabs(run->t) + run->accuracy.lag;
        return ROUNDINGS * DBL_EPSILON * larger(scale->peak, size) + scale->speed * time_error;
    }
    double tolerance =
        smaller(stage->atol[unknown], stage->user_atol[unknown]) + stage->problem.rtol * size;
    return (scale->inexact ? tolerance : tolerance / LEVEL_RATIO) +
           VALUE_ROUNDINGS * DBL_EPSILON * size;
}

#endif
