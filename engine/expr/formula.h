/* The notation of the formulas in expr/functions.h. It adds nodes to the `graph` in scope.
 * A `number` is a double and must be exact: write OF(LOG, NUMBER(2)), so that proofs hold. */
#ifndef SALTUS_EXPR_FORMULA_H
#define SALTUS_EXPR_FORMULA_H

#include "expr/derive.h"

static inline Node formula_with_number(Graph *graph, Op op, double number, Node u) {
    return graph_binary(graph, op, graph_constant(graph, number), u);
}

#define NUMBER(number) graph_constant(graph, number)
#define PI graph_pi(graph)
#define OF(function, u) graph_unary(graph, OP_##function, u)
#define PLUS(number, u) formula_with_number(graph, OP_ADD, number, u)
#define MINUS(number, u) formula_with_number(graph, OP_SUB, number, u)
#define OVER(number, u) formula_with_number(graph, OP_DIV, number, u)
#define TIMES(u, v) derive_product(graph, u, v)

#endif
