/* The part of evaluation that deals with operations that have branches. */
#ifndef SALTUS_ENCLOSE_ARITHMETIC_PIECEWISE_H
#define SALTUS_ENCLOSE_ARITHMETIC_PIECEWISE_H

#include "enclose/arithmetic/evaluate.h"

static inline bool op_is_piecewise(Op op) {
    return (op >= OP_FLOOR && op < OP_ADD) || op >= OP_MIN;
}

Form evaluate_piecewise(Evaluator *values, Term term);

/* A quantity of which only the range is known. */
Form form_rough(Arena *arena, const arb_t range);

/* The first and the last piece of a table that an argument in this range may be on. False if
 * they cannot be counted, far out on a table that repeats. */
bool table_pieces(Evaluator *values, int table, const arb_t range, int *first, int *last);

#endif
