/* Polynomials in time, whose coefficients are Taylor models. The `rem` of a coefficient may stand
 * for another number at each time. */
#ifndef SALTUS_ENCLOSE_MODELS_SERIES_H
#define SALTUS_ENCLOSE_MODELS_SERIES_H

#include "enclose/models/region.h"

enum { GREATEST_SERIES_ORDER = GREATEST_DEGREE + 1 };

typedef struct {
    int order;
    Model terms[GREATEST_SERIES_ORDER + 1];
} Series;

Model series_at(Space *space, const Series *series, Model time);
Series series_derivative(Space *space, const Series *series);

/* Without its first terms, and divided by that power of time. */
Series series_tail(const Series *series, int first);

/* About a time anywhere in the range. */
Series series_shifted(Space *space, const Series *series, Range time);

/* At most how far it moves from time 0 to `length`. */
double series_movement(const Series *series, double length);

/* Both are over the members of the region, and the times from 0 to `length`. */
Range series_range(Space *space, const Region *region, const Series *series, double length);
bool series_has_sign(Space *space, const Region *region, const Series *series, double length,
                     int sign);

#endif
