#include "numeric/linear.h"

#include "numeric/dense.h"
#include "numeric/sparse.h"

#include <stdlib.h>

enum { LARGEST_ALWAYS_DENSE = 16 };

/* Exactly one is set. */
struct saltus_lu {
    DenseLu *dense;
    SparseLu *sparse;
};

/* A matrix that is a quarter full has all but full factors. */
static bool suits_dense(const saltus_pattern *pattern) {
    double n = pattern->size;
    return n <= LARGEST_ALWAYS_DENSE || pattern->starts[pattern->size] >= n * n / 4;
}

static void destroy(saltus_lu *lu) {
    if (lu) {
        dense_lu_destroy(lu->dense);
        sparse_lu_destroy(lu->sparse);
        free(lu);
    }
}

static saltus_lu *create_with(const saltus_pattern *pattern, bool is_complex) {
    saltus_lu *lu = calloc(1, sizeof *lu);
    if (!lu) {
        return NULL;
    }
    if (suits_dense(pattern)) {
        lu->dense = dense_lu_create(pattern, is_complex);
    } else {
        lu->sparse = sparse_lu_create(pattern, is_complex);
    }
    if (!lu->dense && !lu->sparse) {
        free(lu);
        return NULL;
    }
    return lu;
}

static saltus_lu *create(const saltus_pattern *pattern) {
    return create_with(pattern, false);
}

static saltus_lu *create_complex(const saltus_pattern *pattern) {
    return create_with(pattern, true);
}

static saltus_outcome factor(saltus_lu *lu, const double *values) {
    return lu->dense ? dense_lu_factor(lu->dense, values) : sparse_lu_factor(lu->sparse, values);
}

static void solve(saltus_lu *lu, double *right_side) {
    if (lu->dense) {
        dense_lu_solve(lu->dense, right_side);
    } else {
        sparse_lu_solve(lu->sparse, right_side);
    }
}

const saltus_linear linear_algebra = {create, factor, solve, destroy, create_complex};
