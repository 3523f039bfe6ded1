/* A function of the time s >= 0 since a step's start, as a Taylor polynomial whose last
 * coefficient encloses the Lagrange remainder. Differentiating such a polynomial term by term
 * gives the same kind of enclosure of the derivative, so that is done freely. */
#ifndef SALTUS_ENCLOSE_ARITHMETIC_POLYNOMIAL_H
#define SALTUS_ENCLOSE_ARITHMETIC_POLYNOMIAL_H

#include "enclose/arithmetic/ball.h"

typedef struct {
    arb_srcptr coefficients; /* degree + 1 of them */
    int degree;
    slong bits;
} TaylorBound;

/* A derivative (0 for the function itself) by Horner's rule: tight only where s is narrow. */
void polynomial_at(arb_t value, TaylorBound p, int derivative, const arb_t s);

/* The same for a wide s, by the mean-value form or, where it is monotonic, by its ends. */
void polynomial_over(arb_t value, TaylorBound p, int derivative, const arb_t s);

/* The function over all of [0, length]. */
void polynomial_from_start(arb_t value, TaylorBound p, double length);

#endif
