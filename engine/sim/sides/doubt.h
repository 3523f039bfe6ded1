/* Whether the numerical solution can be believed where a guard reaches zero, or nearly does. The
 * judgements need the readings of that point. */
#ifndef SALTUS_SIM_SIDES_DOUBT_H
#define SALTUS_SIM_SIDES_DOUBT_H

#include "sim/integrate/accuracy.h"

typedef enum {
    VERDICT_BELIEVE,
    VERDICT_POSTPONE, /* it is noise so far; the guard has been given slack for that */
    VERDICT_GO_BACK   /* the tolerances have been tightened, or a replay has been asked for */
} Verdict;

/* A guard on the dense output. */
typedef struct {
    double value, slope, curvature;
    double beyond; /* how far past zero the step is known to take it */
} Course;

/* How near to zero a guard may come without being judged. */
static inline double doubt_margin(const Run *run, int guard, const GuardState *state) {
    double band = run->stage->readings[guard].band;
    double drift = run->accuracy.error_bands * run->stage->tightened_by *
                   (band + run->stage->problem.rtol * state->peak);
    return larger(run->accuracy.resolution * band, smaller(drift, state->peak / NOISE));
}

/* An estimate of the guard's error over the run so far, in `bands` of a swing of this size. Most of
 * it was made before any guard lowered the tolerances. */
static inline double doubt_run_error(const Run *run, int guard, double bands, double swing) {
    const Stage *stage = run->stage;
    return bands * stage->tightened_by *
           (stage->readings[guard].band + stage->problem.rtol * swing);
}

/* What is left of an error when the tolerances are as tight as a replay makes them. */
static inline double doubt_at_tightest(const Run *run, double error) {
    return error * smaller(1, NOISE * TIGHTEST_RTOL / accuracy_rtol(run));
}

Verdict doubt_crossing(Run *run, const Passage *passage, Course course);

/* Whether a motion spans plenty of bands, by the last reading. It needs no new one. */
bool doubt_is_resolved(const Run *run, int guard, Course course);

/* At the lowest point of an approach within the step, where the guard turns or the step ends. */
Verdict doubt_approach(Run *run, int guard, Course course, bool turns);

/* Every few steps: a postponed guard whose band has shrunk so that it is now far on the wrong side,
 * or -1. */
int doubt_review(Run *run);

#endif
