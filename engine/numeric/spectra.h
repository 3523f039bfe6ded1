/* Eigenvalues and singular values of dense matrices, which are stored by rows and must be finite.
 */
#ifndef SALTUS_NUMERIC_SPECTRA_H
#define SALTUS_NUMERIC_SPECTRA_H

#include "base/arena.h"
#include "saltus/saltus.h"

typedef struct Lapack Lapack;

const Lapack *spectra_open(const char *purpose, saltus_error **error);

/* Pairs of a real and an imaginary part: the largest modulus first, and a positive imaginary part
 * before its twin. NaN if they do not converge. */
void spectra_eigenvalues(const Lapack *lapack, Arena *arena, const double *matrix, int size,
                         double *pairs);

/* The matrix is the sum over k of values[k] * (column k of `left`) * (row k of `right`). */
typedef struct {
    int rows, columns;
    double *values; /* one for each column, descending */
    double *left, *right;
} Svd;

Svd spectra_svd(const Lapack *lapack, Arena *arena, const double *matrix, int rows, int columns);

/* The part of a vector along each column of `left`. */
double *svd_parts(const Svd *svd, Arena *arena, const double *vector);

/* The x that makes |matrix*x - vector|^2 + damping*|x|^2 least, from the vector's parts. Singular
 * values up to `least` count as 0. Returns the length of x. */
double svd_solve(const Svd *svd, const double *parts, double least, double damping, double *x);

double vector_dot(const double *a, const double *b, int count);

/* The largest size of an entry; NaN if one is. */
double vector_largest(const double *vector, int count);

#endif
