/* The algebraic unknowns of a DAE mode: their consistent values, and their derivatives. */
#ifndef SALTUS_SIM_INTEGRATE_ALGEBRAIC_H
#define SALTUS_SIM_INTEGRATE_ALGEBRAIC_H

#include "sim/run.h"

Algebraic *algebraic_create(Arena *arena, const CompiledMode *mode);
void algebraic_reset(Algebraic *algebraic);

/* Factors the Jacobian of the equations by the algebraic unknowns. */
saltus_outcome algebraic_linearise(Stage *stage, double t, const double *y);

/* Newton's method on the algebraic unknowns of y. */
saltus_outcome algebraic_solve(Stage *stage, double t, double *y);

/* Solves at the run's present point, trying harder, and ends the run if there is no solution.
 * Leaves the equations' Jacobian there factored. */
bool algebraic_make_consistent(Run *run);

/* Completes `rates`, which holds those of the states. */
saltus_outcome algebraic_rates(Stage *stage, double t, const double *y, double *rates);

/* From one Taylor term of each residual, with the same term of the algebraic unknowns left at
 * zero, to that term of the unknowns. In place; needs the factored Jacobian. */
Interval *algebraic_terms(Algebraic *algebraic);
void algebraic_invert_terms(Algebraic *algebraic);

#endif
