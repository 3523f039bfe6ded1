#include "numeric/dense.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct DenseLu {
    saltus_pattern pattern;
    int *swaps;       /* step k exchanged rows k and swaps[k] */
    double *row_size; /* each row's largest entry, so that its units do not choose the pivot */
    double *entries;  /* by rows: L below the diagonal, U above, and 1/U on it */
};

DenseLu *dense_lu_create(const saltus_pattern *pattern) {
    DenseLu *lu = calloc(1, sizeof *lu);
    if (!lu) {
        return NULL;
    }
    size_t n = (size_t)pattern->size;
    lu->pattern = *pattern;
    lu->swaps = calloc(n + 1, sizeof *lu->swaps);
    lu->row_size = calloc(n + 1, sizeof *lu->row_size);
    lu->entries = calloc(n * n + 1, sizeof *lu->entries);
    if (!lu->swaps || !lu->row_size || !lu->entries) {
        dense_lu_destroy(lu);
        return NULL;
    }
    return lu;
}

void dense_lu_destroy(DenseLu *lu) {
    if (lu) {
        free(lu->swaps);
        free(lu->row_size);
        free(lu->entries);
        free(lu);
    }
}

/* False if a value is not finite. */
static bool scatter(DenseLu *lu, const double *values) {
    size_t n = (size_t)lu->pattern.size;
    memset(lu->entries, 0, n * n * sizeof *lu->entries);
    memset(lu->row_size, 0, n * sizeof *lu->row_size);
    for (size_t column = 0; column < n; column++) {
        for (int k = lu->pattern.starts[column]; k < lu->pattern.starts[column + 1]; k++) {
            size_t row = (size_t)lu->pattern.rows[k];
            double size = fabs(values[k]);
            if (!isfinite(size)) {
                return false;
            }
            lu->entries[row * n + column] = values[k];
            lu->row_size[row] = size > lu->row_size[row] ? size : lu->row_size[row];
        }
    }
    return true;
}

static size_t choose_pivot(const DenseLu *lu, size_t k) {
    size_t n = (size_t)lu->pattern.size;
    size_t pivot = k;
    double best = 0;
    for (size_t row = k; row < n; row++) {
        double size = fabs(lu->entries[row * n + k]);
        if (size > best * lu->row_size[row]) {
            best = size / lu->row_size[row];
            pivot = row;
        }
    }
    return pivot;
}

static void exchange(double *a, double *b, size_t count) {
    for (size_t i = 0; i < count; i++) {
        double kept = a[i];
        a[i] = b[i];
        b[i] = kept;
    }
}

static void eliminate(double *restrict row, const double *restrict pivot_row, size_t k, size_t n) {
    double factor = row[k] *= pivot_row[k];
    if (factor != 0) {
        for (size_t column = k + 1; column < n; column++) {
            row[column] -= factor * pivot_row[column];
        }
    }
}

saltus_outcome dense_lu_factor(DenseLu *lu, const double *values) {
    if (!scatter(lu, values)) {
        return SALTUS_SINGULAR;
    }
    size_t n = (size_t)lu->pattern.size;
    for (size_t k = 0; k < n; k++) {
        double *pivot_row = lu->entries + k * n;
        size_t pivot = choose_pivot(lu, k);
        lu->swaps[k] = (int)pivot;
        if (pivot != k) {
            exchange(pivot_row, lu->entries + pivot * n, n);
            lu->row_size[pivot] = lu->row_size[k];
        }
        pivot_row[k] = 1 / pivot_row[k];
        if (!isfinite(pivot_row[k]) || pivot_row[k] == 0) {
            return SALTUS_SINGULAR;
        }
        for (size_t row = k + 1; row < n; row++) {
            eliminate(lu->entries + row * n, pivot_row, k, n);
        }
    }
    return SALTUS_DONE;
}

void dense_lu_solve(const DenseLu *lu, double *right_side) {
    size_t n = (size_t)lu->pattern.size;
    for (size_t k = 0; k < n; k++) {
        const double *row = lu->entries + k * n;
        double sum = right_side[lu->swaps[k]];
        right_side[lu->swaps[k]] = right_side[k];
        for (size_t column = 0; column < k; column++) {
            sum -= row[column] * right_side[column];
        }
        right_side[k] = sum;
    }
    for (size_t k = n; k-- > 0;) {
        const double *row = lu->entries + k * n;
        double sum = right_side[k];
        for (size_t column = k + 1; column < n; column++) {
            sum -= row[column] * right_side[column];
        }
        right_side[k] = sum * row[k];
    }
}
