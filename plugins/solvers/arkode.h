/* Runs a Runge-Kutta table, explicit or diagonally implicit, on ARKODE. */
#ifndef SALTUS_SOLVERS_ARKODE_H
#define SALTUS_SOLVERS_ARKODE_H

#include "saltus/plugin.h"

/* A table and what is known of its dense output. Without either hint that is a Hermite polynomial
 * of the degree which the order needs. */
typedef struct Scheme {
    saltus_tableau table; /* it takes fixed steps if it has no embedded weights */

    /* Explicit tables whose last stage is the result: the weights of the stages in the term
     * s^2 (1 - s)^2, which raises the cubic's order by one at no cost. */
    const double *quartic;

    /* Implicit tables of three stages: the step's start, a point inside it, and its result, all
     * of order 2. The parabola through them needs no derivatives, which stiffness would spoil. */
    bool through_stage;
} Scheme;

/* For driver_restart, driver_step and driver_destroy; NULL when out of memory. Of the scheme, only
 * `quartic` must outlive the call. */
void *arkode_create(const saltus_problem *problem, const Scheme *scheme);

#endif
