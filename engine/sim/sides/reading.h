/* The guards at the run's present point: their values and rates, and how far error leaves each in
 * doubt. */
#ifndef SALTUS_SIM_SIDES_READING_H
#define SALTUS_SIM_SIDES_READING_H

#include "sim/run.h"

/* Fills the part of Stage.y that holds the errors of the unknowns. */
void reading_find_errors(const Run *run);

/* Fills Stage.readings, after making algebraic unknowns consistent. False if the run has ended. */
bool reading_take(Run *run);

/* The same where they have just been made so. */
void reading_take_as_solved(Run *run);

/* The same for the sake of the bands alone: it changes no unknown, and cannot fail. */
void reading_refresh(Run *run);

/* Readings in Stage.out, with bands for the user's tolerances and each unknown at its largest. With
 * `solve`, the equations are solved again first. */
const Reading *reading_at_tolerances(Run *run, bool solve);

/* Whether the guard reads no unknown that carries a solver's error. */
bool reading_is_exact(const Run *run, int guard);

static inline bool reading_rate_counts(const Run *run, const Reading *reading) {
    return fabs(reading->rate) > SIGNIFICANCE * reading->rate_band + run->settling.rate_doubt;
}

/* The part of one of a guard's bands that is rounding. */
static inline double reading_rounding(const Run *run, int guard, double band) {
    return reading_is_exact(run, guard)
               ? band
               : band * smaller(1, ROUNDINGS * DBL_EPSILON / run->stage->problem.rtol);
}

static inline bool reading_is_zero_but_for_rounding(const Run *run, int guard) {
    const Reading *reading = &run->stage->readings[guard];
    double in_time = ROUNDINGS * run_time_grain(run, run->t) * fabs(reading->rate);
    return fabs(reading->value) <= reading->band &&
           (fabs(reading->value) <= in_time ||
            fabs(reading->value) <= reading_rounding(run, guard, reading->band));
}

#endif
