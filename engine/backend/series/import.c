/* Copies a mode into the draft's own graph, and finds what is a polynomial in time. */
#include "backend/series/draft.h"

enum { MOST_MULTIPLIED = 4096 };

/* Products have a series where the base is zero, which the recurrence for a power has not. */
static Node multiply_out(Draft *draft, Node power) {
    Graph *graph = draft->graph;
    Term term = *graph_term(graph, power);
    if (term.op != OP_POW || graph_term(graph, term.args[1])->op != OP_CONSTANT) {
        return power;
    }
    double exponent = graph_term(graph, term.args[1])->value;
    if (!(exponent >= 2 && exponent <= MOST_MULTIPLIED) || exponent != floor(exponent)) {
        return power;
    }
    Node product = term.args[0];
    for (int bit = ilogb(exponent) - 1; bit >= 0; bit--) {
        product = graph_unary(graph, OP_SQUARE, product);
        if ((int)exponent >> bit & 1) {
            product = graph_binary(graph, OP_MUL, product, term.args[0]);
        }
    }
    node_map_put(&draft->powers, product, power);
    return product;
}

static Node new_variable(Draft *draft, unsigned reads) {
    return graph_variable(draft->graph, draft->graph->terms.count, reads);
}

static Node import_held(Draft *draft, Node origin) {
    Node input = new_variable(draft, READS_HELD);
    LIST_PUSH(draft->scratch, draft->inputs, input);
    LIST_PUSH(draft->scratch, draft->input_origins, origin);
    return input;
}

static Node import_node(Draft *draft, const Graph *from, Node node, const NodeMap *copies) {
    Term term = *graph_term(from, node);
    if (term.op == OP_CONSTANT) {
        return graph_constant(draft->graph, term.value);
    }
    if (!graph_moves(from, node)) {
        return import_held(draft, node);
    }
    if (term.op == OP_VARIABLE || op_reads_table(term.op)) {
        return graph_constant(draft->graph, NAN); /* no series: the solver hands over */
    }
    Node args[3] = {NO_NODE, NO_NODE, NO_NODE};
    for (int i = 0; i < op_arity(term.op); i++) {
        args[i] = node_map_get(copies, term.args[i]);
    }
    return multiply_out(draft, graph_rebuild(draft->graph, term, args));
}

void draft_import(Draft *draft, const SeriesSource *source) {
    Arena *scratch = draft->scratch;
    NodeMap copies = {.arena = scratch};
    node_map_put(&copies, TIME_NODE, new_variable(draft, READS_TIME));
    for (int i = 0; i < source->size; i++) {
        LIST_PUSH(scratch, draft->unknowns, new_variable(draft, READS_STATE));
        node_map_put(&copies, source->unknowns[i], draft->unknowns.items[i]);
    }
    Walk *walk = walk_create(scratch, source->graph);
    Node one = graph_constant(draft->graph, 1);
    int done = 0;
    for (int i = 0; i < source->size + source->guard_count; i++) {
        Node root = i < source->size ? source->flows[i] : source->guards[i - source->size];
        walk_visit(walk, root, READS_MOVING);
        for (; done < walk->order.count; done++) {
            Node node = walk->order.items[done];
            if (node_map_get(&copies, node) == NO_NODE) {
                node_map_put(&copies, node, import_node(draft, source->graph, node, &copies));
            }
        }
        Node copy = node_map_get(&copies, root);
        LIST_PUSH(scratch, draft->columns, (Column){copy, one, copy});
    }
    draft->size = source->size;
    draft->guard_count = source->guard_count;
    draft->imported_end = draft->graph->terms.count;
}

static int larger(int a, int b) {
    return a > b ? a : b;
}

static int operation_degree(const Term *term, const int *degrees) {
    const Node *args = term->args;
    switch (term->op) {
    case OP_NEG:
        return degrees[args[0]];
    case OP_SQUARE:
        return 2 * degrees[args[0]];
    case OP_ADD:
    case OP_SUB:
        return larger(degrees[args[0]], degrees[args[1]]);
    case OP_MUL:
        return degrees[args[0]] + degrees[args[1]];
    case OP_DIV:
        return degrees[args[1]] == 0 ? degrees[args[0]] : ENDLESS;
    case OP_IF:
        return larger(degrees[args[1]], degrees[args[2]]);
    default:
        return ENDLESS;
    }
}

static void spread_degrees(Draft *draft) {
    for (Node node = 0; node < draft->graph->terms.count; node++) {
        const Term *term = graph_term(draft->graph, node);
        if (term->op != OP_VARIABLE && graph_moves(draft->graph, node)) {
            int degree = operation_degree(term, draft->degrees);
            draft->degrees[node] = degree < ENDLESS ? degree : ENDLESS;
        }
    }
}

/* Each pass settles one more link in a chain of integrators. Stopping early is safe: it only
 * leaves a degree too high. */
void draft_find_degrees(Draft *draft) {
    draft->degrees = ARENA_NEW(draft->scratch, int, draft->graph->terms.count);
    draft->degrees[TIME_NODE] = 1;
    for (int i = 0; i < draft->size; i++) {
        draft->degrees[draft->unknowns.items[i]] = ENDLESS;
    }
    bool lowered = true;
    for (int pass = 0; lowered && pass < ENDLESS; pass++) {
        spread_degrees(draft);
        lowered = false;
        for (int i = 0; i < draft->size; i++) {
            int *degree = &draft->degrees[draft->unknowns.items[i]];
            int integrated = draft->degrees[draft->columns.items[i].node] + 1;
            lowered = lowered || integrated < *degree;
            *degree = integrated < *degree ? integrated : *degree;
        }
    }
}
