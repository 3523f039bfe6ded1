/* Steps of Hénon's transformed system, in which the guard's value g is the independent variable:
 *     dy/dg = y'/g',    dt/dg = 1/g'.
 * A vector here holds the unknowns and then the time. */
#ifndef SALTUS_LOCATORS_HENON_STEP_H
#define SALTUS_LOCATORS_HENON_STEP_H

#include "locators/henon_implicit.h"

enum { HENON_MAX_ORDER = 8 };

typedef struct {
    const saltus_problem *problem;
    Implicit implicit; /* its lu is NULL for a mode without a Jacobian */
    bool checked;

    /* Set by the caller for each crossing. */
    const saltus_bracket *bracket;
    bool stable;       /* take linearly implicit steps */
    double dense_rate; /* an estimate of g' that stiffness does not disturb */

    /* Where the next step starts, and what henon_look found there. */
    double *point, *rates;
    double g[2];

    double *stage, *stage_rates, *change;
    double *table; /* HENON_MAX_ORDER entries for each entry of a vector */
} HenonStepper;

/* False when out of memory; henon_stepper_free is due either way. */
bool henon_stepper_init(HenonStepper *stepper, const saltus_problem *problem);
void henon_stepper_free(HenonStepper *stepper);

/* Evaluates the flow at `point`. Due before each step. */
saltus_outcome henon_look(HenonStepper *stepper);

/* The tolerance on the time of the crossing. */
double henon_time_tolerance(const HenonStepper *stepper);

/* Moves `point` so that the guard changes by dg. A checked step raises its order until the error
 * estimate passes, and is SALTUS_STUCK if it never does or if the guard's rate changes sign. An
 * unchecked one has a fixed order, and takes any finite result. */
saltus_outcome henon_step(HenonStepper *stepper, double dg);

/* After a stable step: whether the guard is zero at `point`, to within the tolerances. That step
 * takes the guard's rate by differences, and its table converges whatever their error is. */
bool henon_is_on_guard(const HenonStepper *stepper);

#endif
