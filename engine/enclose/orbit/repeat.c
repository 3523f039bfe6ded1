#include "enclose/orbit/repeat.h"

#include "enclose/arithmetic/algebra.h"
#include "enclose/arithmetic/symbols.h"

static bool is_smooth_in(Op op, int argument) {
    return op == OP_NEG || op == OP_SQUARE || op == OP_SIN || op == OP_COS || op == OP_ADD ||
           op == OP_SUB || op == OP_MUL || (op == OP_DIV && argument == 0);
}

/* A floor or a mod whose argument gains a whole number of steps has its switches again. */
static Node later_stair(Prover *prover, Node node, Term term, const Node *later) {
    Graph *graph = prover->graph;
    Node gain = graph_binary(graph, OP_SUB, later[0], term.args[0]);
    slong steps = 0;
    if (term.op != OP_MOD) {
        return algebra_integer(&steps, prover, gain)
                   ? graph_binary(graph, OP_ADD, node, graph_constant(graph, (double)steps))
                   : NO_NODE;
    }
    bool repeats = algebra_equal(prover, later[1], term.args[1]) &&
                   algebra_integer(&steps, prover, graph_binary(graph, OP_DIV, gain, term.args[1]));
    return repeats ? node : NO_NODE;
}

/* Algebra cancels log(9 - t) - log(9 - t), which has no value in later periods. So whatever decides
 * where an expression is smooth must repeat as well, or the result is NO_NODE. */
static Node later_value(Prover *prover, Node node, const NodeMap *known) {
    Term term = *graph_term(prover->graph, node);
    Node later[3] = {NO_NODE, NO_NODE, NO_NODE};
    for (int i = 0; i < op_arity(term.op); i++) {
        later[i] = node_map_get(known, term.args[i]);
    }
    if (term.op == OP_FLOOR || term.op == OP_CEIL || term.op == OP_MOD) {
        return later_stair(prover, node, term, later);
    }
    for (int i = 0; i < op_arity(term.op); i++) {
        if (!is_smooth_in(term.op, i)) {
            if (!algebra_equal(prover, later[i], term.args[i])) {
                return NO_NODE;
            }
            later[i] = term.args[i];
        }
    }
    return graph_rebuild(prover->graph, term, later);
}

bool expression_repeats(Arena *arena, Prover *prover, Node root, Node shift) {
    NodeMap known = {.arena = arena};
    NodeList parts = symbols_parts(arena, prover, root);
    Node later = root;
    for (int k = 0; k < parts.count && later != NO_NODE; k++) {
        Node part = parts.items[k];
        later = part;
        if (part == prover->slots[TIME_SLOT]) {
            later = graph_binary(prover->graph, OP_ADD, part, shift);
        } else if (graph_term(prover->graph, part)->reads & READS_TIME) {
            later = later_value(prover, part, &known);
        }
        node_map_put(&known, part, later);
    }
    return later != NO_NODE && algebra_equal(prover, root, later);
}
