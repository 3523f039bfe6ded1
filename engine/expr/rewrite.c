#include "expr/rewrite.h"

Rewriter *rewriter_create(Arena *arena, const Graph *graph, RewriteRule rule, void *context) {
    Rewriter *rewriter = ARENA_NEW(arena, Rewriter, 1);
    *rewriter = (Rewriter){walk_create(arena, graph), {.arena = arena}, rule, context};
    return rewriter;
}

void rewriter_reset(Rewriter *rewriter) {
    walk_reset(rewriter->walk);
    node_map_clear(&rewriter->done);
}

Node rewrite(Rewriter *rewriter, Node root) {
    if (root == NO_NODE) {
        return NO_NODE;
    }
    Walk *walk = rewriter->walk;
    int first = walk->order.count;
    walk_visit(walk, root, 0);
    for (int i = first; i < walk->order.count; i++) {
        Node node = walk->order.items[i];
        const Term *term = graph_term(walk->graph, node);
        Node args[3] = {NO_NODE, NO_NODE, NO_NODE};
        for (int k = 0; k < op_arity(term->op); k++) {
            args[k] = node_map_get(&rewriter->done, term->args[k]);
        }
        node_map_put(&rewriter->done, node, rewriter->rule(rewriter->context, node, args));
    }
    return node_map_get(&rewriter->done, root);
}

Node rewrite_plainly(Graph *graph, Node node, const Node args[3]) {
    Term term = *graph_term(graph, node);
    return op_arity(term.op) == 0 ? node : graph_rebuild(graph, term, args);
}

typedef struct {
    Graph *graph;
    const NodeMap *replacements;
} Substitution;

static Node substitute(void *context, Node node, const Node args[3]) {
    const Substitution *substitution = context;
    Node replacement = node_map_get(substitution->replacements, node);
    return replacement != NO_NODE ? replacement : rewrite_plainly(substitution->graph, node, args);
}

Rewriter *rewriter_for_map(Arena *arena, Graph *graph, const NodeMap *replacements) {
    Substitution *substitution = ARENA_NEW(arena, Substitution, 1);
    *substitution = (Substitution){graph, replacements};
    return rewriter_create(arena, graph, substitute, substitution);
}
