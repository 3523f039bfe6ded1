#include "expr/table.h"

/* Stands for the knots before the first and after the last; finite, so that 0 times it is 0. */
static const double FAR_AWAY = 1e300;

int table_place(const Table *table, double k) {
    double place = table->period > 0 ? k - table->count * floor(k / table->count) : k;
    return (int)fmax(0, fmin(place, table->count - 1));
}

static double knot(const Table *table, double k) {
    double x = table->x[table_place(table, k)];
    if (table->period > 0) {
        return x + floor(k / table->count) * table->period;
    }
    return table_has_knot(table, k) ? x : copysign(FAR_AWAY, k);
}

/* The search compares with the knots themselves, so that rounding cannot set the two apart. */
double table_segment(const Table *table, double point) {
    bool repeats = table->period > 0;
    double first = repeats ? (floor((point - table->x[0]) / table->period) - 1) * table->count : 0;
    int low = -1;
    int high = repeats ? 3 * table->count : table->count;
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        if ((repeats ? knot(table, first + middle) : table->x[middle]) <= point) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return first + low;
}

static double level(const Table *table, double k) {
    if (!table->y) {
        return k;
    }
    return k < 0 && table->period == 0 && table->before ? table->before[0]
                                                        : table->y[table_place(table, k)];
}

static double slope(const Table *table, double k) {
    if (table->hold || !table_has_knot(table, k) || !table_has_knot(table, k + 1)) {
        return 0;
    }
    int from = table_place(table, k), to = from + 1 < table->count ? from + 1 : 0;
    double rise = (table->before ? table->before : table->y)[to] - table->y[from];
    return rise / (table->x[to] + (to == 0 ? table->period : 0) - table->x[from]);
}

double table_apply(const Table *table, Op op, double argument) {
    if (isnan(argument)) {
        return NAN;
    }
    if (op == OP_TABLE) {
        double k = table_segment(table, argument), rise = slope(table, k);
        return rise == 0 ? level(table, k) : level(table, k) + rise * (argument - knot(table, k));
    }
    return (op == OP_KNOT ? knot : op == OP_LEVEL ? level : slope)(table, trunc(argument));
}
