/* A function given by points. It keeps its end values outside their range. */
#ifndef SALTUS_EXPR_TABLE_H
#define SALTUS_EXPR_TABLE_H

#include "expr/op.h"

#include <stdbool.h>

typedef struct {
    const char *name;
    int count;           /* at least 1 */
    const double *x, *y; /* x is strictly increasing */
    bool hold;           /* y[k] holds from x[k] on; otherwise linear */

    /* The same numbers as text, for exact arithmetic: constant expressions, mostly decimals. */
    const char *const *x_text, *const *y_text;
} Table;

/* The k with x[k] <= point < x[k + 1]; -1 before the first knot. */
int table_segment(const Table *table, double point);

/* The value of OP_TABLE, OP_KNOT, OP_LEVEL or OP_SLOPE. */
double table_apply(const Table *table, Op op, double argument);

#endif
