/* Intervals in doubles. Each result is rounded to nearest and then moved outward. */
#ifndef SALTUS_ENCLOSE_MODELS_RANGE_H
#define SALTUS_ENCLOSE_MODELS_RANGE_H

#include "enclose/arithmetic/ball.h"

#include <float.h>

typedef struct {
    double low, high;
} Range;

static const Range EMPTY_RANGE = {INFINITY, -INFINITY};

static inline bool range_is_empty(Range x) {
    return x.low > x.high;
}

/* At or above the exact result of the one operation that gave x. */
static inline double round_up(double x) {
    return isinf(x) ? x : x + (fabs(x) * 0x1p-51 + DBL_MIN);
}

static inline double round_down(double x) {
    return -round_up(-x);
}

static inline double range_width(Range x) {
    return x.high - x.low;
}

static inline double range_size(Range x) {
    return fmax(-x.low, x.high);
}

static inline double range_middle(Range x) {
    return x.low / 2 + x.high / 2;
}

static inline Range range_hull(Range a, Range b) {
    return (Range){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static inline bool range_is_within(Range inner, Range outer) {
    return inner.low > outer.low && inner.high < outer.high;
}

static inline Range range_of_ball(const arb_t x) {
    return arb_is_finite(x) ? (Range){ball_bound(x, -1), ball_bound(x, 1)}
                            : (Range){-INFINITY, INFINITY};
}

#endif
