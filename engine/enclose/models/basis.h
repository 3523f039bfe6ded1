/* The monomials in some variables up to a total degree, numbered in order of degree: first 1, then
 * each variable. */
#ifndef SALTUS_ENCLOSE_MODELS_BASIS_H
#define SALTUS_ENCLOSE_MODELS_BASIS_H

#include "base/arena.h"

enum { GREATEST_DEGREE = 12 };

typedef struct {
    int variables, degree;
    int ends[GREATEST_DEGREE + 1]; /* how many monomials have at most this degree */

    /* By monomial and then by variable: the exponent, and the monomial with one factor less. */
    int *exponents, *lowered;
    int *last; /* by monomial: the last variable in it */

    /* products[i][j] is monomial i times monomial j, for as many j as the degree allows. */
    int **products;
    bool *is_square;
} Basis;

/* With the highest degree at which a product stays affordable. */
Basis basis_create(Arena *arena, int variables);

#endif
