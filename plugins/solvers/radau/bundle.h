/* The LU factors of four small matrices shift*D - h*J that differ only in their shifts. D is the
 * identity on the differential unknowns, and else 0. The first shift is real and the others
 * complex. All share one order of pivots, so each takes a lane of the same instructions. */
#ifndef SALTUS_SOLVERS_RADAU_BUNDLE_H
#define SALTUS_SOLVERS_RADAU_BUNDLE_H

#include "saltus/plugin.h"

/* Choosing the pivots takes time with the cube of the size. */
enum { LARGEST_BUNDLE = 64 };

/* Shifts and right sides come in parts: the real one, then each real and imaginary part. */
enum { BUNDLE_PARTS = 7 };

typedef struct Bundle Bundle;

/* NULL when out of memory. */
Bundle *bundle_create(const saltus_problem *problem);
void bundle_destroy(Bundle *bundle);

/* The Jacobian is in the order of the pattern. False if the real matrix is singular. */
bool bundle_factor(Bundle *bundle, const double *jacobian, double h,
                   const double shifts[BUNDLE_PARTS]);

/* In place, for a row of each part, `stride` apart. */
void bundle_solve(Bundle *bundle, double *rows, int stride);
void bundle_solve_real(Bundle *bundle, double *row);

#endif
