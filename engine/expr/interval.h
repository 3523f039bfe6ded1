/* Interval arithmetic in doubles, rounded to nearest: bounds hold up to rounding errors.
 * A result that may be anything is the whole line. */
#ifndef SALTUS_EXPR_INTERVAL_H
#define SALTUS_EXPR_INTERVAL_H

#include "expr/op.h"

#include <stdbool.h>

typedef struct {
    double low, high;
} Interval;

/* What an operation met on its arguments. */
enum {
    INTERVAL_OUTSIDE_DOMAIN = 1, /* some points have no value; the result covers the others */
    INTERVAL_BROKEN = 2,         /* a pole or a branch cut may lie inside */
    INTERVAL_LIMITED = 4         /* some points are held at a limit, where derivatives mislead */
};

static inline Interval interval_around(double middle, double radius) {
    return (Interval){middle - radius, middle + radius};
}

static inline double interval_middle(Interval x) {
    return 0.5 * x.low + 0.5 * x.high;
}

static inline double interval_radius(Interval x) {
    return 0.5 * x.high - 0.5 * x.low;
}

static inline double interval_size(Interval x) {
    return -x.low > x.high ? -x.low : x.high;
}

/* +1 or -1 if every point has that sign, else 0. */
static inline int interval_sign(Interval x) {
    return (x.low > 0) - (x.high < 0);
}

static inline Interval interval_add(Interval a, Interval b) {
    return (Interval){a.low + b.low, a.high + b.high};
}

static inline Interval interval_scale(Interval x, double factor) {
    return factor < 0 ? (Interval){x.high * factor, x.low * factor}
                      : (Interval){x.low * factor, x.high * factor};
}

Interval interval_multiply(Interval a, Interval b);

/* Any smooth operation. Adds INTERVAL_* bits to *trouble. */
Interval interval_apply(Op op, Interval a, Interval b, unsigned *trouble);

#endif
