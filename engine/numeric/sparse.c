#include "numeric/sparse.h"

#include <klu.h>
#include <math.h>
#include <stdlib.h>

/* Diagonal pivots are kept while no entry of U grows beyond the matrix's by more than 1/this. */
#define LEAST_RECIPROCAL_GROWTH 1e-3

/* Pivots are never inherited from an earlier matrix, so a result depends on its own values only. */
struct SparseLu {
    int size;
    bool is_complex;
    int *starts, *rows; /* KLU's prototypes lack const; it writes to neither */
    klu_common common;
    klu_symbolic *analysis;
    klu_numeric *diagonal; /* pivots on the diagonal: refilled in place, with no allocation */
    klu_numeric *pivoted;  /* in use instead, for a matrix that needs other pivots */
};

static klu_numeric *factor_anew(SparseLu *lu, double *values) {
    return (lu->is_complex ? klu_z_factor : klu_factor)(lu->starts, lu->rows, values, lu->analysis,
                                                        &lu->common);
}

static void free_factors(SparseLu *lu, klu_numeric **factors) {
    (lu->is_complex ? klu_z_free_numeric : klu_free_numeric)(factors, &lu->common);
}

/* Factors the identity on the full pattern, which fixes the diagonal pivots and their fill. */
static bool reserve_diagonal(SparseLu *lu) {
    size_t width = lu->is_complex ? 2 : 1;
    double *identity = calloc(width * (size_t)lu->starts[lu->size], sizeof *identity);
    if (!identity) {
        return false;
    }
    for (int column = 0; column < lu->size; column++) {
        for (int k = lu->starts[column]; k < lu->starts[column + 1]; k++) {
            identity[width * (size_t)k] = lu->rows[k] == column;
        }
    }
    lu->diagonal = factor_anew(lu, identity);
    free(identity);
    return lu->diagonal != NULL;
}

SparseLu *sparse_lu_create(const saltus_pattern *pattern, bool is_complex) {
    SparseLu *lu = calloc(1, sizeof *lu);
    if (!lu) {
        return NULL;
    }
    lu->size = pattern->size;
    lu->is_complex = is_complex;
    lu->starts = (int *)pattern->starts;
    lu->rows = (int *)pattern->rows;
    klu_defaults(&lu->common);
    lu->analysis = klu_analyze(lu->size, lu->starts, lu->rows, &lu->common);
    if (!lu->analysis || !reserve_diagonal(lu)) {
        sparse_lu_destroy(lu);
        return NULL;
    }
    return lu;
}

void sparse_lu_destroy(SparseLu *lu) {
    if (lu) {
        free_factors(lu, &lu->pivoted);
        free_factors(lu, &lu->diagonal);
        klu_free_symbolic(&lu->analysis, &lu->common);
        free(lu);
    }
}

/* klu_refactor lets a zero pivot pass in a block of size one; rcond shows it, and an overflow. */
static bool has_pivots(SparseLu *lu, klu_numeric *factors) {
    return (lu->is_complex ? klu_z_rcond : klu_rcond)(lu->analysis, factors, &lu->common) &&
           lu->common.rcond > 0;
}

static bool factor_on_diagonal(SparseLu *lu, double *values) {
    return (lu->is_complex ? klu_z_refactor : klu_refactor)(
               lu->starts, lu->rows, values, lu->analysis, lu->diagonal, &lu->common) &&
           has_pivots(lu, lu->diagonal) &&
           (lu->is_complex ? klu_z_rgrowth : klu_rgrowth)(
               lu->starts, lu->rows, values, lu->analysis, lu->diagonal, &lu->common) &&
           lu->common.rgrowth >= LEAST_RECIPROCAL_GROWTH;
}

saltus_outcome sparse_lu_factor(SparseLu *lu, const double *values) {
    for (int k = 0; k < (lu->is_complex ? 2 : 1) * lu->starts[lu->size]; k++) {
        if (!isfinite(values[k])) {
            return SALTUS_SINGULAR;
        }
    }
    free_factors(lu, &lu->pivoted);
    if (factor_on_diagonal(lu, (double *)values)) {
        return SALTUS_DONE;
    }
    lu->pivoted = factor_anew(lu, (double *)values);
    if (!lu->pivoted) {
        return lu->common.status == KLU_SINGULAR ? SALTUS_SINGULAR : SALTUS_NO_MEMORY;
    }
    return has_pivots(lu, lu->pivoted) ? SALTUS_DONE : SALTUS_SINGULAR;
}

void sparse_lu_solve(SparseLu *lu, double *right_side) {
    klu_numeric *factors = lu->pivoted ? lu->pivoted : lu->diagonal;
    (lu->is_complex ? klu_z_solve : klu_solve)(lu->analysis, factors, lu->size, 1, right_side,
                                               &lu->common);
}

bool sparse_has_negative_minor(const saltus_pattern *pattern, const double *values) {
    for (int column = 0; column < pattern->size; column++) {
        for (int k = pattern->starts[column]; k < pattern->starts[column + 1]; k++) {
            if (pattern->rows[k] == column && values[k] < 0) {
                return true;
            }
        }
    }
    SparseLu *lu = sparse_lu_create(pattern, false);
    bool found = false;
    if (lu && klu_refactor(lu->starts, lu->rows, (double *)values, lu->analysis, lu->diagonal,
                           &lu->common)) {
        for (int i = 0; i < lu->size; i++) {
            found |= ((const double *)lu->diagonal->Udiag)[i] < 0;
        }
    }
    sparse_lu_destroy(lu);
    return found;
}
