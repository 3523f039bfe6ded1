#include "expr/interval.h"

static const Interval WHOLE_LINE = {-INFINITY, INFINITY};

static Interval hull(double a, double b) {
    if (a <= b) {
        return (Interval){a, b};
    }
    return b < a ? (Interval){b, a} : WHOLE_LINE;
}

static Interval join(Interval a, Interval b) {
    return (Interval){a.low < b.low ? a.low : b.low, a.high > b.high ? a.high : b.high};
}

static bool holds_zero(Interval x) {
    return !interval_sign(x);
}

/* Zero times an unbounded end is zero. */
static double times(double a, double b) {
    return a == 0 || b == 0 ? 0 : a * b;
}

Interval interval_multiply(Interval a, Interval b) {
    if (a.low == a.high) {
        return hull(times(a.low, b.low), times(a.low, b.high));
    }
    return join(hull(times(a.low, b.low), times(a.low, b.high)),
                hull(times(a.high, b.low), times(a.high, b.high)));
}

static Interval broken(Interval range, unsigned *trouble) {
    *trouble |= INTERVAL_BROKEN;
    return range;
}

static Interval divide(Interval a, Interval b, unsigned *trouble) {
    if (holds_zero(b)) {
        return broken(WHOLE_LINE, trouble);
    }
    return join(hull(a.low / b.low, a.low / b.high), hull(a.high / b.low, a.high / b.high));
}

static Interval magnitude(Interval x) {
    return holds_zero(x) ? (Interval){0, interval_size(x)} : hull(fabs(x.low), fabs(x.high));
}

static Interval clip(Interval x, double low, double high, unsigned *trouble) {
    if (!(x.low >= low && x.high <= high)) {
        *trouble |= INTERVAL_OUTSIDE_DOMAIN;
    }
    return (Interval){fmax(x.low, low), fmin(x.high, high)};
}

static inline Interval monotone(double (*f)(double), Interval x) {
    return hull(f(x.low), f(x.high));
}

static double square(double x) {
    return x * x;
}

/* Whether x holds phase + k*period for some whole k. */
static bool holds_phase(Interval x, double phase, double period) {
    return !(phase + period * ceil((x.low - phase) / period) > x.high);
}

static Interval wave(double (*f)(double), double crest, Interval x) {
    bool top = holds_phase(x, crest, 2 * M_PI);
    bool bottom = holds_phase(x, crest + M_PI, 2 * M_PI);
    Interval ends = top && bottom ? x : monotone(f, x);
    return (Interval){bottom ? -1 : ends.low, top ? 1 : ends.high};
}

/* Inlined, so that only its row's branch remains. */
__attribute__((always_inline)) static inline Interval
function_range(double (*f)(double), Interval domain, FunctionCurve curve, Interval x,
               unsigned *trouble) {
    if (domain.low > -INFINITY || domain.high < INFINITY) {
        x = clip(x, domain.low, domain.high, trouble);
    }
    if (curve == CURVE_SINE || curve == CURVE_COSINE) {
        return wave(f, curve == CURVE_SINE ? M_PI_2 : 0, x);
    }
    if (curve == CURVE_TANGENT && holds_phase(x, M_PI_2, M_PI)) {
        return broken(WHOLE_LINE, trouble);
    }
    return monotone(f, curve == CURVE_EVEN ? magnitude(x) : x);
}

static Interval corners(Op op, Interval a, Interval b) {
    return join(hull(op_apply(op, a.low, b.low, 0), op_apply(op, a.low, b.high, 0)),
                hull(op_apply(op, a.high, b.low, 0), op_apply(op, a.high, b.high, 0)));
}

static Interval power(Interval a, Interval b, unsigned *trouble) {
    bool whole = b.low == b.high && b.low == floor(b.low);
    if (b.low < 0 && holds_zero(a)) {
        return broken(WHOLE_LINE, trouble);
    }
    if (!whole) {
        return corners(OP_POW, clip(a, 0, INFINITY, trouble), b);
    }
    return corners(OP_POW, fmod(b.low, 2) == 0 ? magnitude(a) : a, b);
}

static Interval angle(Interval y, Interval x, unsigned *trouble) {
    bool on_one_edge = y.low == 0 && (y.high == 0 || !signbit(y.low)) && x.high < 0;
    if (holds_zero(y) && x.low <= 0 && !on_one_edge) {
        return broken((Interval){-M_PI, M_PI}, trouble);
    }
    return corners(OP_ATAN2, y, x);
}

#define RANGE(op, name, derivative, low, high, curve, ...)                                         \
    case op:                                                                                       \
        return function_range(name, (Interval){(low), (high)}, (curve), a, trouble);

Interval interval_apply(Op op, Interval a, Interval b, unsigned *trouble) {
    switch (op) {
        SMOOTH_FUNCTIONS(RANGE)
    case OP_NEG:
        return (Interval){-a.high, -a.low};
    case OP_ADD:
        return hull(a.low + b.low, a.high + b.high);
    case OP_SUB:
        return hull(a.low - b.high, a.high - b.low);
    case OP_MUL:
        return interval_multiply(a, b);
    case OP_DIV:
        return divide(a, b, trouble);
    case OP_SQUARE:
        return monotone(square, magnitude(a));
    case OP_POW:
        return power(a, b, trouble);
    case OP_AT_LEAST:
        *trouble |= a.low >= b.high ? 0 : INTERVAL_LIMITED;
        return (Interval){fmax(a.low, b.low), fmax(a.high, b.high)};
    case OP_ATAN2:
        return angle(a, b, trouble);
    default:
        return broken(WHOLE_LINE, trouble);
    }
}
