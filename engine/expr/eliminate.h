/* Solving linear equations within the graph, by sparse elimination. What is constant between events
 * stays so, which leaves a constant matrix to be factored by the prelude. */
#ifndef SALTUS_EXPR_ELIMINATE_H
#define SALTUS_EXPR_ELIMINATE_H

#include "expr/walk.h"

typedef struct {
    Node *solutions; /* by unknown; NULL if there are none */
    Node *diagonal;  /* the derivative of each row by its own unknown */
    bool nonlinear;
    Node *pivots; /* the same once the unknowns before it are eliminated */
} Elimination;

/* Solves rows[i] = 0 for the variables `unknowns`, which must move. The pivots are taken from the
 * diagonal in order, which suits any matrix whose principal minors are not zero. There are no
 * solutions if a row is not linear in the unknowns, or if they would take too many nodes. */
Elimination eliminate(Arena *scratch, Graph *graph, const Node *rows, const Node *unknowns,
                      int count);

#endif
