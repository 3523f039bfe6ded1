#include "locators/henon_start.h"

#include "locators/parabola.h"

/* The tangent at the chord's root is guess enough within this share of the bracket from it, */
#define NEAR (1.0 / 64)

/* unless the dense output has this degree or more: then even that share is a long way. */
enum { LONG_STEP_DEGREE = 8 };

/* A guard that misses its parabola by less is one, as in free flight. */
#define ROUNDING 1e-10

/* The guard about the chord's root, scaled so that the bracket is [left, left + 1] and the guard
 * rises from `left` to `left + 1` across it. */
typedef struct {
    double left;
    double c0, c1, c2;
} GuardParabola;

/* What the parabola misses at one end of the bracket. */
static double missed_at(const GuardParabola *shape, double end) {
    return end - (shape->c0 + end * (shape->c1 + end * shape->c2));
}

/* The same times (x/end)^3. */
static double remainder_at(const GuardParabola *shape, double end, double x) {
    double ratio = x / end;
    return missed_at(shape, end) * ratio * ratio * ratio;
}

/* The parabola's root, corrected for the terms of degree 3 and 4 that fit both ends. */
static double interpolated_root(const GuardParabola *shape) {
    double left = shape->left;
    double right = left + 1;
    double x = parabola_rising_root(shape->c0, shape->c1, shape->c2);
    if (fabs(missed_at(shape, left)) + fabs(missed_at(shape, right)) < ROUNDING) {
        return x;
    }
    /* An end much nearer than the root says nothing about those terms but rounding. */
    if (!(x != 0 && fabs(x) <= -8 * left && fabs(x) <= 8 * right)) {
        return x;
    }
    double missed =
        remainder_at(shape, left, x) * (right - x) + remainder_at(shape, right, x) * (x - left);
    return x - missed * x / ((shape->c1 + 2 * shape->c2 * x) * x + 3 * missed);
}

HenonStart henon_start(const saltus_bracket *bracket) {
    double width = bracket->right - bracket->left;
    double per_rise = 1 / (bracket->g_right - bracket->g_left);
    double left = bracket->g_left * per_rise;
    double t = bracket->left - left * width;
    if (!(t <= bracket->right)) {
        t = bracket->right;
    }
    double g[3];
    bracket->slopes_at(bracket->host, t, g);
    GuardParabola shape = {left, g[0] * per_rise, g[1] * width * per_rise,
                           0.5 * g[2] * width * width * per_rise};
    if (!(shape.c1 * shape.c1 > 4 * shape.c0 * shape.c2)) {
        return (HenonStart){t, 0};
    }
    bool near = fabs(shape.c0) <= NEAR * shape.c1 && bracket->step->degree < LONG_STEP_DEGREE;
    double shift = near ? -g[0] / g[1] : interpolated_root(&shape) * width;
    if (bracket->left <= t + shift && t + shift <= bracket->right) {
        return (HenonStart){t + shift, g[1] + shift * g[2]};
    }
    return (HenonStart){t, g[1]};
}
