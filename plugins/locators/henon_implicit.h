/* The linearly implicit Euler direction, which makes Hénon's step stable on a stiff mode. */
#ifndef SALTUS_LOCATORS_HENON_IMPLICIT_H
#define SALTUS_LOCATORS_HENON_IMPLICIT_H

#include "saltus/plugin.h"

typedef struct {
    const saltus_problem *problem;
    saltus_lu *lu;
    double *dfdy, *dfdt, *matrix;
    double h; /* the time step of the factored matrix */
} Implicit;

/* Needs problem->jacobian. False when out of memory; implicit_free is due either way. */
bool implicit_init(Implicit *implicit, const saltus_problem *problem);
void implicit_free(Implicit *implicit);

void implicit_linearise(Implicit *implicit, double t, const double *y);
saltus_outcome implicit_factor(Implicit *implicit, double h);

/* The direction u of a step of length h: (I - hJ) u = rates + h dF/dt, where J is the Jacobian of
 * the flow with the algebraic unknowns eliminated. */
void implicit_direction(const Implicit *implicit, const double *rates, double *u);

#endif
