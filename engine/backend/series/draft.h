/* A plan in the making: the mode's expressions, and a recurrence for each. */
#ifndef SALTUS_BACKEND_SERIES_DRAFT_H
#define SALTUS_BACKEND_SERIES_DRAFT_H

#include "backend/series/plan.h"

enum { ENDLESS = SALTUS_MAX_DEGREE + 1 }; /* the degree of what is no polynomial in time */

/* A factor's value at the point, times the present coefficient of a node or of a convolution. */
typedef struct {
    Node factor;
    Node node;       /* NO_NODE for a convolution */
    int convolution; /* its index */
} Part;

typedef struct {
    Node left, right;
    bool weighted;
} Convolution;

typedef struct {
    int users; /* parts, convolutions and columns that read the node; 0 if it needs no series */
    int first_part, part_count;
} SeriesRecurrence;

/* Starts at `value` and goes on as `factor` times the series of `node`. */
typedef struct {
    Node value, factor, node;
} Column;

typedef struct {
    Arena *scratch;
    Graph *graph;
    int size, guard_count;
    Node imported_end; /* the nodes before it are the mode's own; the rest are auxiliary */
    NodeList unknowns, inputs, input_origins;
    NodeMap powers; /* from a high power that is written as products, to its OP_POW */
    LIST(Column) columns;

    LIST(SeriesRecurrence) recurrences; /* by node */
    LIST(Part) parts;
    LIST(Convolution) convolutions;
    int *degrees; /* by node */
} Draft;

/* How many of its arguments give an operation its series. A limit gives only a value, so its own
 * series need not exist. */
static inline int series_arity(Op op) {
    return op == OP_AT_LEAST ? 1 : op_arity(op);
}

/* The stages, in order. */
void draft_import(Draft *draft, const SeriesSource *source);
void draft_add_margins(Draft *draft);
void draft_add_recurrences(Draft *draft);
void draft_find_degrees(Draft *draft);

#endif
