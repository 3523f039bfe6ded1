/* The root of a second-order Taylor polynomial. */
#ifndef SALTUS_LOCATORS_PARABOLA_H
#define SALTUS_LOCATORS_PARABOLA_H

#include <math.h>

/* Where c0 + c1 x + c2 x^2 rises through zero; not finite if it never does. The coefficients are
 * squared, so the caller scales them to about 1. */
static inline double parabola_rising_root(double c0, double c1, double c2) {
    double slope = sqrt(c1 * c1 - 4 * c0 * c2);
    return c1 > 0 ? -2 * c0 / (c1 + slope) : (slope - c1) / (2 * c2);
}

#endif
