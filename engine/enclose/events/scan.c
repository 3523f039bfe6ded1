#include "enclose/events/scan.h"

enum { MARCH_LIMIT = 2000, BISECTIONS = 40, HALVINGS = 1000 };

/* Relative to its distance from the start, no interval is cut finer than this. */
static const double FINEST = 0x1p-48;

static int sign_over(TaylorBound guard, int derivative, double from, double to) {
    arb_t s;
    arb_t value;
    arb_init(s);
    arb_init(value);
    ball_from_ends(s, from, to, guard.bits);
    polynomial_over(value, guard, derivative, s);
    int sign = ball_sign(value);
    arb_clear(s);
    arb_clear(value);
    return sign;
}

static int sign_at(TaylorBound guard, double s) {
    return sign_over(guard, 0, s, s);
}

/* How far a guard that starts at zero is on its side, from the sign of guard/s^contact. */
static double leave_contact(TaylorBound guard, int side, int contact, double length) {
    TaylorBound quotient = {guard.coefficients + contact, guard.degree - contact, guard.bits};
    if (ball_sign(quotient.coefficients) != side) {
        return 0;
    }
    arb_t value;
    arb_init(value);
    int halvings = 0;
    for (; halvings < HALVINGS; halvings++) {
        polynomial_from_start(value, quotient, ldexp(length, -halvings));
        if (ball_sign(value) == side) {
            break;
        }
    }
    arb_clear(value);
    return halvings < HALVINGS ? ldexp(length, -halvings) : 0;
}

/* How far beyond `from` the rate keeps its sign, stopping once the guard has that sign too. */
static double march_monotonic(TaylorBound guard, int sign, double from, double to, double width,
                              bool until_through) {
    for (int i = 0; i < MARCH_LIMIT && from < to && width > FINEST * from; i++) {
        if (until_through && sign_at(guard, from) == sign) {
            break;
        }
        double next = fmin(from + width, to);
        if (sign_over(guard, 1, from, next) == sign) {
            from = next;
            width *= 2;
        } else if (sign_over(guard, 1, next, next) != sign && width < (to - from) / 1024) {
            break;
        } else {
            width /= 2;
        }
    }
    return from;
}

bool scan_monotonic(TaylorBound guard, int sign, double from, double to) {
    return from >= to || march_monotonic(guard, sign, from, to, to - from, false) >= to;
}

/* Moves both ends inward while they keep their signs, until little is left to gain. */
static void close_in(TaylorBound guard, int side, double *near, double *far, bool through) {
    double near_limit = *far;
    double far_limit = *near;
    for (int i = 0; i < BISECTIONS && near_limit - *near > (*far - *near) / 64; i++) {
        double middle = *near + (near_limit - *near) / 2;
        int sign = sign_at(guard, middle);
        *(sign == side ? near : &near_limit) = middle;
        *far = through && sign == -side ? middle : *far;
        far_limit = sign == -side ? far_limit : fmax(far_limit, middle);
    }
    for (int i = 0; through && i<BISECTIONS && * far - far_limit>(*far - *near) / 64; i++) {
        double middle = far_limit + (*far - far_limit) / 2;
        *(sign_at(guard, middle) == -side ? far : &far_limit) = middle;
    }
}

/* The guard heads for zero on all of [from, to], and may have reached it. */
static RootBracket approach(TaylorBound guard, int side, double from, double to, double length) {
    to = march_monotonic(guard, -side, to, length, to - from, true);
    bool through = sign_at(guard, to) == -side;
    close_in(guard, side, &from, &to, through);
    through = through && sign_at(guard, from) == side;
    return (RootBracket){from, through ? to : 0, !through && to >= length};
}

RootBracket scan_guard(TaylorBound guard, int side, int contact, double length) {
    double from = contact ? leave_contact(guard, side, contact, length) : 0;
    if (contact && from == 0) {
        return (RootBracket){0};
    }
    double width = contact ? from : length;
    for (int i = 0; i < MARCH_LIMIT && from < length && width > FINEST * from; i++) {
        double to = fmin(from + width, length);
        int heading = sign_over(guard, 1, from, to);
        if (heading == -side && sign_at(guard, to) != side) {
            return approach(guard, side, from, to, length);
        }
        if (heading != 0 || sign_over(guard, 0, from, to) == side) {
            from = to;
            width *= 2;
        } else if (from == 0 && sign_at(guard, 0) != side && sign_over(guard, 1, 0, 0) != side) {
            break;
        } else {
            width /= 2;
        }
    }
    return (RootBracket){.clear = from};
}
