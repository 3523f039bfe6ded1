#include "numeric/spectra.h"

#include "base/module.h"
#include "numeric/lapack/module.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const Lapack *spectra_open(const char *purpose, saltus_error **error) {
    return module_open("saltus-lapack.so", "saltus_lapack_module", purpose, error);
}

static int by_modulus(const void *first, const void *second) {
    const double *a = first, *b = second;
    double excess = hypot(b[0], b[1]) - hypot(a[0], a[1]);
    excess = excess != 0 ? excess : b[0] != a[0] ? b[0] - a[0] : b[1] - a[1];
    return (excess > 0) - (excess < 0);
}

void spectra_eigenvalues(const Lapack *lapack, Arena *arena, const double *matrix, int size,
                         double *pairs) {
    double *copy = arena_copy(arena, matrix, (size_t)size * (size_t)size, sizeof *matrix);
    int room = 8 * size, one = 1, fault = 0;
    double *parts = ARENA_NEW(arena, double, 2 * size);
    lapack->dgeev("N", "N", &size, copy, &size, parts, parts + size, NULL, &one, NULL, &one,
                  ARENA_NEW(arena, double, room), &room, &fault, 1, 1);
    for (int i = 0; i < 2 * size; i++) {
        pairs[i] = fault ? NAN : parts[i % 2 * size + i / 2] + 0.0;
    }
    qsort(pairs, (size_t)size, 2 * sizeof *pairs, by_modulus);
}

/* LAPACK sees the transpose, and so its two factors change places. Rows of zeros give a wide matrix
 * a singular value for each column. */
Svd spectra_svd(const Lapack *lapack, Arena *arena, const double *matrix, int rows, int columns) {
    int tall = rows > columns ? rows : columns;
    Svd svd = {rows, columns, ARENA_NEW(arena, double, columns),
               ARENA_NEW(arena, double, (size_t)tall *(size_t)columns),
               ARENA_NEW(arena, double, (size_t)columns *(size_t)columns)};
    int room = 8 * columns + tall, fault = 0;
    if (columns > 0) {
        memcpy(svd.left, matrix, (size_t)rows * (size_t)columns * sizeof *matrix);
        lapack->dgesvd("S", "O", &columns, &tall, svd.left, &columns, svd.values, svd.right,
                       &columns, NULL, &columns, ARENA_NEW(arena, double, room), &room, &fault, 1,
                       1);
    }
    for (int k = 0; fault && k < columns; k++) {
        svd.values[k] = 0;
    }
    return svd;
}

double *svd_parts(const Svd *svd, Arena *arena, const double *vector) {
    double *parts = ARENA_NEW(arena, double, svd->columns);
    const double *entry = svd->left;
    for (int i = 0; i < svd->rows; i++) {
        for (int k = 0; k < svd->columns; k++) {
            parts[k] += *entry++ * vector[i];
        }
    }
    return parts;
}

double svd_solve(const Svd *svd, const double *parts, double least, double damping, double *x) {
    int count = svd->columns;
    memset(x, 0, (size_t)count * sizeof *x);
    for (int k = 0; k < count && svd->values[k] > least; k++) {
        double weight = parts[k] / (svd->values[k] + damping / svd->values[k]);
        for (int j = 0; j < count; j++) {
            x[j] += weight * svd->right[k * count + j];
        }
    }
    return sqrt(vector_dot(x, x, count));
}

double vector_dot(const double *a, const double *b, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

double vector_largest(const double *vector, int count) {
    double largest = 0;
    for (int i = 0; i < count && !isnan(largest); i++) {
        largest = fabs(vector[i]) <= largest ? largest : fabs(vector[i]);
    }
    return largest;
}
