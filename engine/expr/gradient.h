/* Sparse exact gradients of many nodes. Nodes that read few variables are differentiated forward
 * and shared; the others backward, root by root. Long sums and long chains both stay linear. */
#ifndef SALTUS_EXPR_GRADIENT_H
#define SALTUS_EXPR_GRADIENT_H

#include "expr/walk.h"

typedef struct {
    int column;
    Node value;
} Partial;

typedef LIST(Partial) PartialList;
typedef struct Gradients Gradients;

/* `columns` numbers the variables' nodes to differentiate by. */
Gradients *gradients_create(Arena *arena, Graph *graph, const NodeMap *columns);

/* For when the columns have changed. */
void gradients_reset(Gradients *gradients);

/* The derivatives that are not identically zero. Valid until the next call. */
const PartialList *gradient_of(Gradients *gradients, Node root);

/* The nodes and entries handled so far, for a caller that must bound its effort. */
long gradients_work(const Gradients *gradients);

#endif
