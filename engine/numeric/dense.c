#include "numeric/dense.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* One text serves real and complex matrices. An entry is `w` doubles, 1 or 2, and inlining makes
 * that a constant. */
#define KERNEL static inline __attribute__((always_inline))

typedef double Pair __attribute__((vector_size(2 * sizeof(double))));

/* Beyond this many non-zeros, vector instructions over the whole row are quicker. */
enum { LONGEST_LIST = 12 };

struct DenseLu {
    saltus_pattern pattern;
    bool is_complex;
    int *swaps;       /* step k exchanged rows k and swaps[k] */
    double *row_size; /* each row's largest entry, so that its units do not choose the pivot */
    int *columns;     /* of the non-zeros off the diagonal, row after row */
    int *marks;       /* in `columns`, row k has L from marks[2k] and U from marks[2k + 1] */
    double *entries;  /* by rows: L below the diagonal, U above, and 1/U on it */
};

DenseLu *dense_lu_create(const saltus_pattern *pattern, bool is_complex) {
    DenseLu *lu = calloc(1, sizeof *lu);
    if (!lu) {
        return NULL;
    }
    size_t n = (size_t)pattern->size;
    lu->pattern = *pattern;
    lu->is_complex = is_complex;
    lu->swaps = calloc(n + 1, sizeof *lu->swaps);
    lu->row_size = calloc(n + 1, sizeof *lu->row_size);
    lu->entries = calloc((is_complex ? 2 : 1) * n * n + 1, sizeof *lu->entries);
    lu->columns = calloc(n * n + 1, sizeof *lu->columns);
    lu->marks = calloc(2 * n + 1, sizeof *lu->marks);
    if (!lu->columns || !lu->marks || !lu->swaps || !lu->row_size || !lu->entries) {
        dense_lu_destroy(lu);
        return NULL;
    }
    return lu;
}

void dense_lu_destroy(DenseLu *lu) {
    if (lu) {
        free(lu->swaps);
        free(lu->columns);
        free(lu->marks);
        free(lu->row_size);
        free(lu->entries);
        free(lu);
    }
}

KERNEL double magnitude(size_t w, const double *a) {
    return w == 1 ? fabs(a[0]) : fabs(a[0]) + fabs(a[1]);
}

KERNEL void copy(size_t w, double *to, const double *from) {
    memcpy(to, from, w * sizeof *to);
}

KERNEL void multiply(size_t w, double *product, const double *a, const double *b) {
    if (w == 1) {
        product[0] = a[0] * b[0];
    } else {
        Pair pair = a[0] * (Pair){b[0], b[1]} + (Pair){-a[1], a[1]} * (Pair){b[1], b[0]};
        memcpy(product, &pair, sizeof pair);
    }
}

KERNEL void subtract_product(size_t w, double *sum, const double *a, const double *b) {
    double product[2];
    multiply(w, product, a, b);
    if (w == 1) {
        sum[0] -= product[0];
    } else {
        Pair pair = (Pair){sum[0], sum[1]} - (Pair){product[0], product[1]};
        memcpy(sum, &pair, sizeof pair);
    }
}

/* False if there is no inverse. Scaling keeps the squares in range. */
KERNEL bool invert(size_t w, double *a) {
    if (w == 1) {
        a[0] = 1 / a[0];
    } else {
        double scale = 1 / magnitude(w, a), real = a[0] * scale, imaginary = a[1] * scale;
        scale /= real * real + imaginary * imaginary;
        a[0] = real * scale;
        a[1] = -imaginary * scale;
    }
    return isfinite(magnitude(w, a)) && magnitude(w, a) != 0;
}

/* False if a value is not finite. */
KERNEL bool scatter(size_t w, DenseLu *lu, const double *values) {
    size_t n = (size_t)lu->pattern.size;
    memset(lu->entries, 0, w * n * n * sizeof *lu->entries);
    memset(lu->row_size, 0, n * sizeof *lu->row_size);
    for (size_t column = 0; column < n; column++) {
        for (int k = lu->pattern.starts[column]; k < lu->pattern.starts[column + 1]; k++) {
            size_t row = (size_t)lu->pattern.rows[k];
            double size = magnitude(w, values + w * (size_t)k);
            if (!isfinite(size)) {
                return false;
            }
            copy(w, lu->entries + w * (row * n + column), values + w * (size_t)k);
            lu->row_size[row] = size > lu->row_size[row] ? size : lu->row_size[row];
        }
    }
    return true;
}

KERNEL size_t choose_pivot(size_t w, const DenseLu *lu, size_t k) {
    size_t n = (size_t)lu->pattern.size;
    size_t pivot = k;
    double best = 0;
    for (size_t row = k; row < n; row++) {
        double size = magnitude(w, lu->entries + w * (row * n + k));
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

/* Small models have mostly zeros even in their factors. */
KERNEL void list_columns(size_t w, DenseLu *lu, size_t k) {
    size_t n = (size_t)lu->pattern.size;
    int count = lu->marks[2 * k];
    for (size_t column = 0; column < n; column++) {
        lu->columns[count] = (int)column;
        if (column == k) {
            lu->marks[2 * k + 1] = count;
        } else {
            count += magnitude(w, lu->entries + w * (k * n + column)) != 0;
        }
    }
    lu->marks[2 * k + 2] = count;
}

KERNEL void eliminate(size_t w, const DenseLu *lu, double *restrict row, size_t k) {
    size_t n = (size_t)lu->pattern.size;
    const double *restrict pivot_row = lu->entries + w * k * n;
    double factor[2];
    multiply(w, factor, row + w * k, pivot_row + w * k);
    copy(w, row + w * k, factor);
    int from = lu->marks[2 * k + 1], to = lu->marks[2 * k + 2];
    if (to - from > LONGEST_LIST) {
        for (size_t column = k + 1; column < n; column++) {
            subtract_product(w, row + w * column, factor, pivot_row + w * column);
        }
        return;
    }
    for (int at = from; at < to; at++) {
        size_t column = (size_t)lu->columns[at];
        subtract_product(w, row + w * column, factor, pivot_row + w * column);
    }
}

KERNEL saltus_outcome factor(size_t w, DenseLu *lu, const double *values) {
    if (!scatter(w, lu, values)) {
        return SALTUS_SINGULAR;
    }
    size_t n = (size_t)lu->pattern.size;
    for (size_t k = 0; k < n; k++) {
        double *pivot_row = lu->entries + w * k * n;
        size_t pivot = choose_pivot(w, lu, k);
        lu->swaps[k] = (int)pivot;
        if (pivot != k) {
            exchange(pivot_row, lu->entries + w * pivot * n, w * n);
            lu->row_size[pivot] = lu->row_size[k];
        }
        if (!invert(w, pivot_row + w * k)) {
            return SALTUS_SINGULAR;
        }
        list_columns(w, lu, k);
        for (size_t row = k + 1; row < n; row++) {
            if (magnitude(w, lu->entries + w * (row * n + k)) != 0) {
                eliminate(w, lu, lu->entries + w * row * n, k);
            }
        }
    }
    return SALTUS_DONE;
}

KERNEL void subtract_row(size_t w, const DenseLu *lu, double *sum, const double *row,
                         const double *x, size_t mark) {
    for (int at = lu->marks[mark]; at < lu->marks[mark + 1]; at++) {
        size_t column = (size_t)lu->columns[at];
        subtract_product(w, sum, row + w * column, x + w * column);
    }
}

KERNEL void solve(size_t w, const DenseLu *lu, double *x) {
    size_t n = (size_t)lu->pattern.size;
    double sum[2];
    for (size_t k = 0; k < n; k++) {
        const double *row = lu->entries + w * k * n;
        double *swapped = x + w * (size_t)lu->swaps[k];
        copy(w, sum, swapped);
        memmove(swapped, x + w * k, w * sizeof *x);
        subtract_row(w, lu, sum, row, x, 2 * k);
        copy(w, x + w * k, sum);
    }
    for (size_t k = n; k-- > 0;) {
        const double *row = lu->entries + w * k * n;
        copy(w, sum, x + w * k);
        subtract_row(w, lu, sum, row, x, 2 * k + 1);
        multiply(w, x + w * k, sum, row + w * k);
    }
}

saltus_outcome dense_lu_factor(DenseLu *lu, const double *values) {
    return lu->is_complex ? factor(2, lu, values) : factor(1, lu, values);
}

void dense_lu_solve(const DenseLu *lu, double *right_side) {
    if (lu->is_complex) {
        solve(2, lu, right_side);
    } else {
        solve(1, lu, right_side);
    }
}
