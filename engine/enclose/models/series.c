#include "enclose/models/series.h"

static double binomial(int n, int k) {
    double result = 1;
    for (int i = 1; i <= k; i++) {
        result = result * (n - k + i) / i; /* a whole number at each stage */
    }
    return result;
}

Model series_at(Space *space, const Series *series, Model time) {
    Model sum = series->terms[series->order];
    for (int k = series->order - 1; k >= 0; k--) {
        sum = model_dot(space, (Product[]){{1, sum, time}, {1, series->terms[k], space->one}}, 2);
    }
    return sum;
}

Series series_derivative(Space *space, const Series *series) {
    Series rate = {.order = series->order - 1};
    for (int k = 0; k <= rate.order; k++) {
        rate.terms[k] = model_scaled(space, series->terms[k + 1], k + 1);
    }
    return rate;
}

Series series_tail(const Series *series, int first) {
    Series tail = {.order = series->order - first};
    for (int k = 0; k <= tail.order; k++) {
        tail.terms[k] = series->terms[k + first];
    }
    return tail;
}

/* Each power of a range from 0 is again one, which products of Taylor models would widen. */
static void list_powers(Space *space, Model *powers, int order, Range time) {
    powers[0] = space->one;
    Model base = model_of_range(space, time);
    double high = 1;
    for (int k = 1; k <= order; k++) {
        high = round_up(high * time.high);
        powers[k] = time.low == 0 ? model_of_range(space, (Range){0, high})
                                  : model_product(space, powers[k - 1], base);
    }
}

Series series_shifted(Space *space, const Series *series, Range time) {
    Model powers[GREATEST_SERIES_ORDER + 1];
    Product products[GREATEST_SERIES_ORDER + 1];
    list_powers(space, powers, series->order, time);
    Series shifted = {.order = series->order};
    for (int j = 0; j <= series->order; j++) {
        for (int k = j; k <= series->order; k++) {
            products[k - j] = (Product){binomial(k, j), series->terms[k], powers[k - j]};
        }
        shifted.terms[j] = model_dot(space, products, series->order - j + 1);
    }
    return shifted;
}

double series_movement(const Series *series, double length) {
    double sum = 0;
    for (int k = series->order; k > 0; k--) {
        sum = round_up(round_up(sum + model_size(series->terms[k])) * length);
    }
    return sum;
}

/* The polynomial lies between its least and its greatest Bernstein coefficient. */
static Model bernstein(Space *space, const Series *series, double length, int index) {
    Product products[GREATEST_SERIES_ORDER + 1];
    Model power = space->one;
    Model step = model_of_number(space, length);
    for (int k = 0; k <= index; k++) {
        products[k] =
            (Product){binomial(index, k) / binomial(series->order, k), series->terms[k], power};
        power = model_product(space, power, step);
    }
    return model_dot(space, products, index + 1);
}

Range series_range(Space *space, const Region *region, const Series *series, double length) {
    Arena *outer = space_enter(space);
    Range range = EMPTY_RANGE;
    for (int i = 0; i <= series->order; i++) {
        /* The last comes first, since the two at the ends are mostly the extremes. */
        Model coefficient = bernstein(space, series, length, i ? i - 1 : series->order);
        Range rough = region_range(space, region, coefficient, QUICK_SEARCH);
        if (!range_is_within(rough, range)) {
            range = range_hull(range, region_range(space, region, coefficient, BRIEF_SEARCH));
        }
    }
    space_leave(space, outer);
    return range;
}

bool series_has_sign(Space *space, const Region *region, const Series *series, double length,
                     int sign) {
    Range start = model_range(series->terms[0]);
    if ((sign > 0 ? start.low : -start.high) > series_movement(series, length)) {
        return true;
    }
    Arena *outer = space_enter(space);
    bool holds = region_has_sign(space, region, series->terms[0], sign);
    for (int i = series->order; i > 0 && holds; i--) {
        holds = region_has_sign(space, region, bernstein(space, series, length, i), sign);
    }
    space_leave(space, outer);
    return holds;
}
