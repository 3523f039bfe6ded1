#include "expr/table.h"

/* Stands for the knots before the first and after the last; finite, so that 0 times it is 0. */
static const double FAR_AWAY = 1e300;

int table_segment(const Table *table, double point) {
    int low = -1;
    int high = table->count;
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        if (table->x[middle] <= point) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

static double slope(const Table *table, int k) {
    if (table->hold || k < 0 || k >= table->count - 1) {
        return 0;
    }
    return (table->y[k + 1] - table->y[k]) / (table->x[k + 1] - table->x[k]);
}

static double value_at(const Table *table, double point) {
    int k = table_segment(table, point);
    double rise = slope(table, k);
    k = k < 0 ? 0 : k;
    return rise == 0 ? table->y[k] : table->y[k] + rise * (point - table->x[k]);
}

double table_apply(const Table *table, Op op, double argument) {
    if (isnan(argument)) {
        return NAN;
    }
    if (op == OP_TABLE) {
        return value_at(table, argument);
    }
    int k = (int)fmax(-1, fmin(argument, table->count));
    int nearest = k < 0 ? 0 : k - (k == table->count);
    if (op == OP_KNOT) {
        return k == nearest ? table->x[k] : copysign(FAR_AWAY, k);
    }
    return op == OP_LEVEL ? table->y[nearest] : slope(table, k);
}
