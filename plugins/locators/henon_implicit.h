/* The linearly implicit Euler step, which makes Hénon's method stable on a stiff mode. */
#ifndef SALTUS_LOCATORS_HENON_IMPLICIT_H
#define SALTUS_LOCATORS_HENON_IMPLICIT_H

#include "saltus/plugin.h"

typedef struct {
    const saltus_problem *problem;
    saltus_lu *lu;
    double *matrix, *dfdt;
    double *chord, *tangent, *probe;
} Implicit;

/* Needs problem->jacobian. False when out of memory; implicit_free is due either way. */
bool implicit_init(Implicit *implicit, const saltus_problem *problem);
void implicit_free(Implicit *implicit);

/* Adds to `change` a step that changes the guard by dg and is expected to take the time h. `at`
 * and `change` end with the time's entry. Returns the guard's rate with the fast parts damped, or
 * NaN if the step's matrix is singular. */
double implicit_substep(Implicit *implicit, const saltus_bracket *bracket, const double *at,
                        const double *rates, double h, double dg, double *change);

#endif
