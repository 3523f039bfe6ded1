/* A smooth flow and its guards, ready to give Taylor coefficients in ball arithmetic.
 *
 * Its rows are the coordinates of a set, then the guards. For each row it gives the coefficients
 * in time of the row's value, and of its derivatives by the starting point. */
#ifndef SALTUS_ENCLOSE_FLOW_SYSTEM_H
#define SALTUS_ENCLOSE_FLOW_SYSTEM_H

#include "enclose/arithmetic/set.h"
#include "expr/walk.h"

typedef struct {
    int size, guard_count;
    const Node *coordinates; /* their variables' nodes */
    const Node *rates;       /* NO_NODE for a coordinate that only events change */
    const Node *guards;
    arb_srcptr held; /* by variable: the values of those that are not coordinates */
} FlowEquations;

typedef struct System System;

/* The expressions hold nothing piecewise, and no power whose arguments move. */
System *system_create(Arena *arena, Graph *graph, FlowEquations equations, slong bits);

int system_rows(const System *system);
bool system_moves(const System *system, int row);

/* Where a series goes. Each has room for order + 1 coefficients; slopes are stored by row, then by
 * coordinate, and may be NULL. */
typedef struct {
    int order;
    arb_ptr values, slopes;
} Expansion;

/* Encloses the coefficients of every solution that starts in `box`. Those beyond the first have
 * at most `bits` of precision. False unless all expressions are analytic on the box. */
bool system_expand(System *system, arb_srcptr box, Expansion expansion, slong bits);

/* Roughly the multiplications since the last call. */
int64_t system_take_work(System *system);

#endif
