/* Exact derivatives, as new nodes of the same graph. Nothing here rounds unless the graph folds.
 * A discontinuous function has the derivative of its present branch. */
#ifndef SALTUS_EXPR_DERIVE_H
#define SALTUS_EXPR_DERIVE_H

#include "expr/walk.h"

/* a*b, which is 0 if either is the constant 0, whatever the other evaluates to. */
Node derive_product(Graph *graph, Node a, Node b);

/* The derivative of a node by its argument number `which`. OP_TABLE has none: freeze it first. */
Node derive_partial(Graph *graph, Node node, int which);

/* The derivative of a node, from those of its arguments. */
Node derive_chain(Graph *graph, Node node, const Node argument_rates[3]);

/* Differentiates along one direction. On entry `rates` maps variables' nodes to their rates, and
 * those absent have rate 0; on return it maps every node in walk->order. */
void derive_along(Graph *graph, const Walk *walk, NodeMap *rates);

#endif
