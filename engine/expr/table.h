/* A function given by points. It repeats, or keeps its end values outside their range. */
#ifndef SALTUS_EXPR_TABLE_H
#define SALTUS_EXPR_TABLE_H

#include "expr/op.h"

#include <stdbool.h>

typedef struct {
    const char *name;
    int count;            /* at least 1 */
    const double *x;      /* strictly increasing */
    const double *y;      /* NULL if the value is the number of the segment */
    const double *before; /* the values just before each x; NULL if they are those of y */
    bool hold;            /* y[k] holds from x[k] on; otherwise linear */
    bool warns_outside;   /* a run should stay within x */

    /* If it is not 0, the knots go on both ways: knot k + count is a period after knot k. */
    double period;

    /* The same numbers as constant expressions, for exact arithmetic. Where a list or its entry is
     * NULL, the number is its double rounded to DBL_DIG digits. */
    const char *const *x_text, *const *y_text, *const *before_text;
    const char *period_text;
} Table;

static inline bool table_jumps(const Table *table) {
    return table->hold || table->before;
}

static inline bool table_has_knot(const Table *table, double k) {
    return table->period > 0 || (k >= 0 && k < table->count);
}

/* Where the numbers of knot k are kept, or those of the nearest knot. */
int table_place(const Table *table, double k);

/* The k with x[k] <= point < x[k + 1]; -1 before the first knot, if there is a first. */
double table_segment(const Table *table, double point);

/* The value of OP_TABLE, OP_KNOT, OP_LEVEL or OP_SLOPE. */
double table_apply(const Table *table, Op op, double argument);

#endif
