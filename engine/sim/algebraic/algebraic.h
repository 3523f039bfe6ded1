/* The algebraic unknowns of a DAE mode: their consistent values, and their derivatives. */
#ifndef SALTUS_SIM_INTEGRATE_ALGEBRAIC_H
#define SALTUS_SIM_INTEGRATE_ALGEBRAIC_H

#include "sim/run.h"

Algebraic *algebraic_create(Arena *arena, Stage *stage);
void algebraic_reset(Algebraic *algebraic);

/* Factors the Jacobian of the equations by the algebraic unknowns; where that is singular, a
 * regular matrix nearby. */
saltus_outcome algebraic_linearise(Stage *stage, double t, const double *y);

/* Newton's method on the algebraic unknowns of y, with the present branches. */
saltus_outcome algebraic_solve(Stage *stage, double t, double *y);

/* The same at the run's present point. Ends the run if there is no solution, and leaves the
 * equations' Jacobian there factored. */
bool algebraic_make_consistent(Run *run);

/* The same after a jump or from a guess, for values and branches together. `first` is for the first
 * call of a settling. */
bool algebraic_settle(Run *run, bool first);

/* Before an action that stays in the mode sets these values: the solution is to follow them. */
void algebraic_note_action(Run *run, const Action *action, const double *values);

/* For a settling that does not end. If nothing jumps at the switches that want to turn, this is a
 * singular point and no surface to slide on: returns true, and leaves it to algebraic_cross. */
bool algebraic_strand_at_kinks(Run *run);

/* Whether the next step must be that of algebraic_cross. */
bool algebraic_is_stranded(const Run *run);

/* Whether the solver's step ends on a wrong branch that no search would find. If so, arranges for
 * another step. */
bool algebraic_step_strays(Run *run);

typedef enum { CROSS_FAILED, CROSS_DONE, CROSS_ARRIVED } Crossed;

/* Carries the run a short way on from a point that a solver cannot leave, or ends it at a fold. */
Crossed algebraic_cross(Run *run, Arrival *arrival);

/* For a run that cannot go on. Ends it, if rounding alone moves an unknown visibly. */
bool algebraic_fails_by_rounding(Run *run);

/* For a mode with cusps. Brings their widths up to date with the sizes of the
 * unknowns, and returns whether the equations have to be solved again. */
bool algebraic_fit_widths(Run *run);

/* Whether the open step ends deep in a rounded cusp, and did not start there. */
bool algebraic_step_enters_cusp(Run *run);

/* After such a step: a guard may now decay for ever, where the literal law takes it to zero. */
bool algebraic_arrives_at_rest(Run *run, Arrival *arrival);

/* Whether the open step is on its way through a cusp, where no guard keeps its course for long. */
bool algebraic_passes_cusp(Run *run);

/* How far the tolerances of the unknowns from `first` on move a guard, leaving the equations aside.
 */
double algebraic_direct_band(Run *run, int guard, int first);

/* Whether the factors are those of the Jacobian itself; and solving with them, in place. */
bool algebraic_is_regular(const Algebraic *algebraic);
void algebraic_invert(const Algebraic *algebraic, double *right_side);

/* Completes `rates`, which holds those of the states. */
saltus_outcome algebraic_rates(Stage *stage, double t, const double *y, double *rates);

/* From one Taylor term of each residual, with the same term of the algebraic unknowns left at
 * zero, to that term of the unknowns. In place; needs the factored Jacobian. */
Interval *algebraic_terms(Algebraic *algebraic);
void algebraic_invert_terms(Algebraic *algebraic);

/* The same for the errors of the values, which carry an unknown far beyond the width of a cusp. */
void algebraic_invert_errors(const Run *run);

#endif
