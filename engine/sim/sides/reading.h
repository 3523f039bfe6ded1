/* The guards at the run's present point: their values and derivatives, and how far the
 * tolerances leave each in doubt. */
#ifndef SALTUS_SIM_SIDES_READING_H
#define SALTUS_SIM_SIDES_READING_H

#include "sim/run.h"

/* A derivative counts when it is this many times what the tolerances could make of it. */
enum { SIGNIFICANCE = 4 };

/* A guard that leaves its boundary at a tangent gets this many bands of slack. */
enum { TANGENT_SLACK = 16 };

/* A located point is good to this many rounding errors. */
enum { ROUNDINGS = 64 };

/* Crossings within the tolerances of each other are one instant only if their times also agree to
 * this part of the time run. */
static const double SIMULTANEOUS = 1e-9;

/* Fills the part of Stage.y that holds the tolerances. */
void reading_find_tolerances(const Run *run);

/* Fills Stage.readings, after making algebraic unknowns consistent. False if the run has ended. */
bool reading_take(Run *run);

/* A guard's first significant Taylor term. */
typedef struct {
    int side; /* its sign, or 0 if there is none */
    int order;
    double size;
} Departure;

/* Needs reading_take at this point. */
Departure reading_departure(Run *run, int guard);

/* Whether a flow has no value somewhere within the tolerances. Needs reading_take likewise. */
bool reading_meets_domain_edge(Run *run);

/* Whether time, or a state that a curved guard reads, moves for certain. */
bool reading_inputs_move(Run *run, int guard);

/* At the start: raises each state's peak to where its derivatives would take it in the run. An
 * initial value such as sin(pi) is small only by accident, and they show that. */
void reading_foresee_peaks(Run *run);

static inline bool reading_rate_counts(const Run *run, const Reading *reading) {
    return fabs(reading->rate) > SIGNIFICANCE * reading->rate_band + run->settling.rate_doubt;
}

/* Whether a number with this band is more than rounding noise. */
static inline bool reading_exceeds_rounding(const Run *run, double value, double band) {
    return fabs(value) > band * smaller(1, 16 * DBL_EPSILON / run->settings.rtol);
}

static inline bool reading_is_zero_but_for_rounding(const Run *run, const Reading *reading) {
    double in_time = ROUNDINGS * run_time_grain(run, run->t) * fabs(reading->rate);
    return fabs(reading->value) <= reading->band &&
           (fabs(reading->value) <= in_time ||
            !reading_exceeds_rounding(run, reading->value / ROUNDINGS, reading->band));
}

#endif
