/* LU factorisation of a large sparse matrix by KLU, with the pattern analysed once. */
#ifndef SALTUS_NUMERIC_SPARSE_H
#define SALTUS_NUMERIC_SPARSE_H

#include "saltus/plugin.h"

typedef struct SparseLu SparseLu;

/* The pattern must outlive the result. NULL when out of memory. */
SparseLu *sparse_lu_create(const saltus_pattern *pattern, bool is_complex);
saltus_outcome sparse_lu_factor(SparseLu *lu, const double *values);
void sparse_lu_solve(SparseLu *lu, double *right_side);
void sparse_lu_destroy(SparseLu *lu);

/* Whether the diagonal, or elimination along it, shows a negative principal minor. */
bool sparse_has_negative_minor(const saltus_pattern *pattern, const double *values);

#endif
