/* LU factorisation of a small or full matrix, with scaled partial pivoting. */
#ifndef SALTUS_NUMERIC_DENSE_H
#define SALTUS_NUMERIC_DENSE_H

#include "saltus/plugin.h"

typedef struct DenseLu DenseLu;

/* The pattern must outlive the result. NULL when out of memory. */
DenseLu *dense_lu_create(const saltus_pattern *pattern, bool is_complex);
saltus_outcome dense_lu_factor(DenseLu *lu, const double *values);
void dense_lu_solve(const DenseLu *lu, double *right_side);
void dense_lu_destroy(DenseLu *lu);

#endif
