/* Finding signed powers, sign(u)*abs(u)^p, in the products that users write for them: k*q*abs(q),
 * sign(p)*A*sqrt(2*abs(p)/rho), p/sqrt(abs(p)). A power of max(u, 0) is one too, and so
 * is a power of u in a branch of if(u > 0, ...). */
#ifndef SALTUS_EXPR_POWERS_H
#define SALTUS_EXPR_POWERS_H

#include "expr/rewrite.h"

/* What is to stand for sign(base)*abs(base)^exponent, or NO_NODE to leave it. */
typedef Node (*PowerRule)(void *context, Node base, Node exponent);

typedef struct {
    Graph *graph;
    Rewriter *rewriter; /* by itself, replaces only the products that have been found */
    PowerRule replace;
    void *context;
    bool finding;
} PowerFinder;

PowerFinder *powers_create(Arena *arena, Graph *graph, PowerRule replace, void *context);
Node powers_replace(PowerFinder *finder, Node root);

/* Whether b is -a by its form. */
bool is_opposite(const Graph *graph, Node a, Node b);

#endif
