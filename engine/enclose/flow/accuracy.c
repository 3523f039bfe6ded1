#include "enclose/flow/accuracy.h"

enum {
    GREATEST_ORDER = 240,
    ROUGH_ORDER = 14, /* the least for a center, and for slopes that have a set to carry */
    MARGIN_BITS = 30, /* a step may add this little, relative to the width that is already there */
    ROUNDING_MARGIN_BITS = 12, /* the same, if that width is all rounding error */
    SCALE_BITS = 24 /* no coordinate counts as smaller than this, relative to the largest */
};

/* With the order near bits*ln(2)/2 the work per unit of time is least (Jorba and Zou). */
static const double ORDER_PER_BIT = 0.38;

/* How much of the slopes' width each power of the step may add, relative to the one before. */
static const double SPREAD_RATIO = 0.18;

static int margin_bits(const Set *set) {
    return set->drift || !_arb_vec_is_zero(set->reach, set->seeds) ? MARGIN_BITS
                                                                   : ROUNDING_MARGIN_BITS;
}

static double wanted_bits(const Set *set, int coordinate, double scale) {
    double known = scale - ball_log_radius(set->box + coordinate);
    return fmin((double)set->bits.value, fmax(known, 0) + margin_bits(set));
}

int accuracy_order(const System *system, const Set *set, bool short_step) {
    double bits = 0;
    for (int i = 0; i < set->size; i++) {
        bool is_time = i == 0;
        if (system_moves(system, i) && (!is_time || set->size == 1)) {
            bool exact = ball_log_radius(set->box + i) == -INFINITY;
            bits = fmax(bits, wanted_bits(set, i, exact ? 0 : ball_log_size(set->box + i)));
        }
    }
    if (short_step && bits < 2 * MARGIN_BITS) {
        return LEAST_ORDER;
    }
    return (int)fmin(fmax(ORDER_PER_BIT * bits + 1, ROUGH_ORDER), GREATEST_ORDER);
}

int accuracy_slope_order(const Set *set, int order, bool accurate) {
    int least = margin_bits(set) == MARGIN_BITS ? ROUGH_ORDER : LEAST_ORDER;
    return accurate || order < least ? order : FLINT_MAX(least, order / 6);
}

double *accuracy_scales(Arena *arena, const TaylorStep *step, double length) {
    double *scales = ARENA_NEW(arena, double, step->rows);
    double largest = -INFINITY;
    for (int row = 0; row < step->rows; row++) {
        arb_srcptr series = step->spread.values + row * (step->spread.order + 1);
        scales[row] = row < step->set->size ? step->floors[row] : -INFINITY;
        for (int k = 0; k < LEAST_ORDER - 1; k++) {
            scales[row] = fmax(scales[row], ball_log_size(series + k) + k * log2(length));
        }
        largest = row > 0 && row < step->set->size ? fmax(largest, scales[row]) : largest;
    }
    largest = isfinite(largest) ? largest : 0;
    for (int row = 0; row < step->rows; row++) {
        bool has_floor = (row > 0 && row < step->set->size) || !isfinite(scales[row]);
        scales[row] = has_floor ? fmax(scales[row], largest - SCALE_BITS) : scales[row];
    }
    return scales;
}

double accuracy_of_center(Arena *scratch, const TaylorStep *step, double length) {
    const double *scales = accuracy_scales(scratch, step, length);
    int order = step->center.order;
    double reach = INFINITY;
    for (int row = 0; row < step->rows; row++) {
        arb_srcptr start = step->spread.values + row * (step->spread.order + 1);
        double bits = (double)step->set->bits.value;
        bits = order < GREATEST_ORDER ? fmin(bits, 1.1 * fmax(order, ROUGH_ORDER) / ORDER_PER_BIT)
                                      : bits;
        double tolerance = fmax(scales[row] - bits,
                                fmin(ball_log_radius(start), scales[row]) - margin_bits(step->set));
        arb_srcptr series = step->center.values + row * (order + 1);
        reach = fmin(reach, (tolerance - ball_log_size(series + order)) / order);
    }
    return exp2(reach);
}

double accuracy_of_slopes(Arena *scratch, const TaylorStep *step, double length, bool accurate) {
    const double *scales = accuracy_scales(scratch, step, length);
    int n = step->set->size;
    int order = step->spread.order;
    double bits = accurate ? fmin((double)step->set->bits.slope - 8, order / ORDER_PER_BIT - 8)
                           : margin_bits(step->set) - 4;
    double reach = INFINITY;
    for (int slope = 0; slope < n * n; slope++) {
        double last = ball_log_size(step->spread.slopes + slope * (order + 1) + order);
        double unit = slope % n == 0 ? log2(length) : scales[slope % n];
        reach = fmin(reach, (scales[slope / n] - unit - bits - last) / order);
    }
    return exp2(reach);
}

/* The logarithm of the largest error that coefficient k of the slopes causes. */
static double spread_error(const TaylorStep *step, int k) {
    int n = step->set->size;
    double error = -INFINITY;
    for (int slope = 0; slope < n * n; slope++) {
        arb_srcptr coefficient = step->spread.slopes + slope * (step->spread.order + 1) + k;
        if (arb_rel_accuracy_bits(coefficient) < MARGIN_BITS - 10) {
            double width = ball_log_radius(step->set->box + slope % n);
            error = fmax(error, ball_log_radius(coefficient) + width);
        }
    }
    return error;
}

double accuracy_of_spread(const TaylorStep *step) {
    double first = spread_error(step, 1);
    if (!isfinite(first)) {
        return INFINITY;
    }
    /* The square root of the third term's share does not depend on the units of a mechanical
     * system, whereas the second term's share does. */
    return SPREAD_RATIO * exp2((first - spread_error(step, 3)) / 2);
}
