/* Translating nodes from the leaves up, each of them once. */
#ifndef SALTUS_EXPR_REWRITE_H
#define SALTUS_EXPR_REWRITE_H

#include "expr/walk.h"

/* Gives the translation of `node`, whose arguments have been translated to `args`. */
typedef Node (*RewriteRule)(void *context, Node node, const Node args[3]);

typedef struct {
    Walk *walk;
    NodeMap done;
    RewriteRule rule;
    void *context;
} Rewriter;

Rewriter *rewriter_create(Arena *arena, const Graph *graph, RewriteRule rule, void *context);
void rewriter_reset(Rewriter *rewriter);

/* NO_NODE stays NO_NODE. */
Node rewrite(Rewriter *rewriter, Node root);

/* The rule that changes nothing but the arguments. */
Node rewrite_plainly(Graph *graph, Node node, const Node args[3]);

/* Replaces each node that `replacements` maps. */
Rewriter *rewriter_for_map(Arena *arena, Graph *graph, const NodeMap *replacements);

#endif
