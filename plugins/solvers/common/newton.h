/* The matrix of Newton's method in an implicit step, from the problem's exact Jacobian J. */
#ifndef SALTUS_SOLVERS_NEWTON_H
#define SALTUS_SOLVERS_NEWTON_H

#include "solvers/common/driver.h"

typedef struct Newton {
    const saltus_problem *problem;
    double *jacobian, *matrix; /* in the order of the pattern */
    double *later;             /* J further on, to check the matrix against */
    int *diagonal;             /* where in that order each diagonal entry is */
    saltus_lu *lu;
} Newton;

/* False when out of memory; release it either way. */
bool newton_init(Newton *newton, const saltus_problem *problem);
void newton_release(Newton *newton);

/* Evaluates J at a local time, and dF/dt unless dfdt is NULL. */
void newton_linearise(Newton *newton, const StepDriver *driver, double local, const double *y,
                      double *dfdt);

/* The same into `later`, which newton_move_on makes the J of the next factorisation. */
void newton_look_ahead(Newton *newton, const StepDriver *driver, double local, const double *y,
                       double *dfdt);
void newton_move_on(Newton *newton);

/* gamma*(later - J)*update: the defect that an update leaves because J has changed. */
void newton_defect_left(const Newton *newton, double gamma, const double *update,
                        double *restrict left);

/* Factors shift*D - gamma*J, where D is the identity on the differential unknowns and else 0. */
saltus_outcome newton_factor(Newton *newton, double shift, double gamma);

static inline void newton_solve(const Newton *newton, double *right_side) {
    newton->problem->linear->solve(newton->lu, right_side);
}

/* The greatest column sum of |J|, which bounds its eigenvalues. */
double newton_fastest_rate(const Newton *newton);

#endif
