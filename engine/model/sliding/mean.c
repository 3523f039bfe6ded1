/* Filippov's mean. It passes through sums, and through products of terms that switch independently,
 * so only the few nodes that are not linear in a switch are written out for each of its branches.
 */
#include "expr/derive.h"
#include "model/sliding/blend.h"

/* A relay between modes has no third branch: its form ends when it lets go. */
static Node is_on(const Blend *blend, int which) {
    return switch_joins_modes(&blend->switches[which]) ? graph_constant(blend->graph, 1)
                                                       : blend->holds[which].on;
}

static Node between(Blend *blend, Node node, int which) {
    Graph *graph = blend->graph;
    int upper = blend->switches[which].region > 0 ? NEAR : FAR;
    Node above = mean_of(blend, branch_of(blend, node, which, upper));
    Node below = mean_of(blend, branch_of(blend, node, which, !upper));
    if (above == below) {
        return above;
    }
    Node half = graph_constant(graph, 0.5);
    Node middle = derive_product(graph, half, graph_binary(graph, OP_ADD, above, below));
    Node swing = derive_product(graph, half, graph_binary(graph, OP_SUB, above, below));
    return graph_binary(graph, OP_ADD, middle,
                        derive_product(graph, blend->multipliers[which], swing));
}

/* One of the argument that reads the fewest, since that is soonest rid of them. */
static int switch_to_expand(Blend *blend, Node node) {
    Term term = *graph_term(blend->graph, node);
    Reach fewest = reach_of(blend, node);
    for (int i = 0; i < (term.op == OP_IF ? 1 : op_arity(term.op)); i++) {
        Reach reach = reach_of(blend, term.args[i]);
        fewest = reach.count > 0 && reach.count <= fewest.count ? reach : fewest;
    }
    return fewest.switches[0];
}

static Node expand(Blend *blend, Node node) {
    int which = switch_to_expand(blend, node);
    Node sliding = between(blend, node, which);
    if (switch_joins_modes(&blend->switches[which])) {
        return sliding;
    }
    Node otherwise = reach_of(blend, node).count == 1
                         ? node
                         : mean_of(blend, branch_of(blend, node, which, FREE));
    return graph_if(blend->graph, is_on(blend, which), sliding, otherwise);
}

static bool is_linear(Blend *blend, Term term) {
    switch (term.op) {
    case OP_NEG:
    case OP_ADD:
    case OP_SUB:
        return true;
    case OP_MUL:
        return !reach_overlaps(reach_of(blend, term.args[0]), reach_of(blend, term.args[1]));
    case OP_DIV:
        return reach_of(blend, term.args[1]).count == 0;
    case OP_IF:
        return reach_of(blend, term.args[0]).count == 0;
    default:
        return false;
    }
}

Node mean_of(Blend *blend, Node node) {
    Node done = node_map_get(&blend->means, node);
    if (done != NO_NODE || reach_of(blend, node).count == 0 || blend_unknown(blend, node) ||
        !blend_descend(blend)) {
        return done != NO_NODE ? done : node;
    }
    Term term = *graph_term(blend->graph, node);
    if (is_linear(blend, term)) {
        for (int i = 0; i < op_arity(term.op); i++) {
            term.args[i] = mean_of(blend, term.args[i]);
        }
        done = graph_rebuild(blend->graph, term, term.args);
    } else {
        done = expand(blend, node);
    }
    node_map_put(&blend->means, node, done);
    blend->depth--;
    return done;
}

/* ---- Equations ---- */

static Node residual_of(Blend *blend, Unknown unknown) {
    return unknown.origin == NO_NODE
               ? unknown.residual
               : branch_of(blend, residual_of(blend, *blend_unknown(blend, unknown.origin)),
                           unknown.which, unknown.branch);
}

static bool reads_twin(const Blend *blend, Node root, Node origin) {
    Arena *scratch = arena_child(blend->scratch);
    Walk *walk = walk_create(scratch, blend->graph);
    bool reads = false;
    walk_visit(walk, root, READS_STATE);
    for (int i = 0; i < walk->order.count; i++) {
        const Unknown *unknown = blend_unknown(blend, walk->order.items[i]);
        reads |= unknown && unknown->origin == origin;
    }
    arena_destroy(scratch);
    return reads;
}

/* A linear equation holds for the means. Any other is solved under each branch, by twins. */
static Node determine(Blend *blend, Unknown unknown) {
    Graph *graph = blend->graph;
    Node node = unknown.node;
    if (unknown.origin == NO_NODE && unknown.which >= 0) {
        return graph_binary(graph, OP_SUB, node,
                            branch_of(blend, node, unknown.which, unknown.branch));
    }
    Node residual = residual_of(blend, unknown);
    Node mean = mean_of(blend, residual);
    Reach reach = reach_of(blend, node);
    if (mean == residual || !reads_twin(blend, mean, node)) {
        return mean;
    }
    if (reach.count > MOST_REACHED) {
        return blend_fail(blend, "an equation that is not linear reads too many switches");
    }
    int which = reach.switches[0];
    Node sliding = graph_binary(graph, OP_SUB, node, between(blend, node, which));
    Node otherwise = reach.count == 1
                         ? residual
                         : graph_binary(graph, OP_SUB, node, branch_of(blend, node, which, FREE));
    return graph_if(graph, is_on(blend, which), sliding, otherwise);
}

/* A twin that is not in use follows its origin, since its own equation may have no solution. */
Node mean_equation(Blend *blend, Unknown unknown) {
    Node equation = blend_descend(blend) ? determine(blend, unknown) : unknown.node;
    blend->depth--;
    if (unknown.origin == NO_NODE) {
        return equation;
    }
    Node follows = graph_binary(blend->graph, OP_SUB, unknown.node, unknown.origin);
    bool is_free = unknown.branch == FREE;
    return graph_if(blend->graph, is_on(blend, unknown.which), is_free ? follows : equation,
                    is_free ? equation : follows);
}

/* ---- Readings ---- */

/* Whether a node is a truth value that tests a side, or a value that a relay sets. */
static bool tests_switch(const Blend *blend, Node node) {
    const Term *term = graph_term(blend->graph, node);
    bool joins = term->op == OP_AND || term->op == OP_OR || term->op == OP_NOT;
    bool compares = term->op >= OP_LESS && term->op <= OP_NOT_EQUAL;
    bool tests = false;
    for (int i = 0; (joins || compares) && i < op_arity(term->op); i++) {
        const Term *argument = graph_term(blend->graph, term->args[i]);
        tests |= compares && argument->op == OP_VARIABLE && !(argument->reads & READS_MOVING) &&
                 blend->reaches.items[term->args[i]].count > 0;
        tests |= joins && node_map_get(&blend->tests, term->args[i]) >= 0;
    }
    return tests;
}

Node mean_reading(Blend *blend, Node node, bool literal) {
    Node done = node_map_get(&blend->readings[literal], node);
    if (done != NO_NODE || reach_of(blend, node).count == 0 || !blend_descend(blend)) {
        return done != NO_NODE ? done : node;
    }
    Term term = *graph_term(blend->graph, node);
    Node args[3] = {NO_NODE, NO_NODE, NO_NODE};
    for (int i = 0; i < op_arity(term.op); i++) {
        args[i] = mean_reading(blend, term.args[i], literal);
    }
    bool tests = tests_switch(blend, node);
    bool chooses = term.op == OP_IF && node_map_get(&blend->tests, term.args[0]) >= 0;
    bool in_flow = node_map_get(&blend->flow_walk->seen, node) != NO_NODE;
    if (tests) {
        node_map_put(&blend->tests, node, 0);
    }
    if (tests && literal && term.op < OP_AND && term.op != OP_NOT) {
        done = node;
    } else if (tests ? !literal
                     : in_flow || term.op == OP_VARIABLE || op_reads_table(term.op) ||
                           (chooses && !literal)) {
        done = mean_of(blend, node);
    } else {
        done = graph_rebuild(blend->graph, term, args);
    }
    node_map_put(&blend->readings[literal], node, done);
    blend->depth--;
    return done;
}
