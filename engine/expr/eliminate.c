#include "expr/eliminate.h"

#include "expr/derive.h"
#include "expr/gradient.h"
#include "expr/rewrite.h"

/* Enough for a full matrix of 60 rows. A sparse one gets so many more for each row. */
enum { MOST_PRODUCTS = 75000, PRODUCTS_PER_ROW = 30 };

typedef struct {
    Arena *scratch;
    Graph *graph;
    int count;
    NodeMap columns;
    PartialList *upper; /* by row: its entries beyond the diagonal */
    Node *constants;    /* by row: its value where the unknowns are zero */
    NodeMap entries;    /* of the row at work, by column */
    long products;
    Elimination result;
} Eliminator;

static Node at_zero_rule(void *context, Node node, const Node args[3]) {
    Eliminator *own = context;
    Op op = graph_term(own->graph, node)->op;
    if (node_map_get(&own->columns, node) >= 0 ||
        (op == OP_DIV && graph_is_constant(own->graph, args[0], 0))) {
        return graph_constant(own->graph, 0);
    }
    return op == OP_MUL ? derive_product(own->graph, args[0], args[1])
                        : rewrite_plainly(own->graph, node, args);
}

static Node less_product(Eliminator *own, Node from, Node a, Node b) {
    own->products++;
    return graph_binary(own->graph, OP_SUB, from == NO_NODE ? graph_constant(own->graph, 0) : from,
                        derive_product(own->graph, a, b));
}

/* For the row in `entries`. False if its pivot is zero whatever the values. */
static bool reduce_row(Eliminator *own, int row) {
    for (int column = 0; column < own->count; column++) {
        Node entry = node_map_get(&own->entries, column);
        if (entry != NO_NODE && column > row) {
            LIST_PUSH(own->scratch, own->upper[row], (Partial){column, entry});
        }
        if (entry == NO_NODE || column >= row) {
            continue;
        }
        Node factor = graph_binary(own->graph, OP_DIV, entry, own->result.pivots[column]);
        for (int i = 0; i < own->upper[column].count; i++) {
            Partial above = own->upper[column].items[i];
            Node old = node_map_get(&own->entries, above.column);
            node_map_put(&own->entries, above.column, less_product(own, old, factor, above.value));
        }
        own->constants[row] =
            less_product(own, own->constants[row], factor, own->constants[column]);
    }
    own->result.pivots[row] = node_map_get(&own->entries, row);
    return own->result.pivots[row] != NO_NODE;
}

static bool factor(Eliminator *own, const Node *rows, const Node *unknowns) {
    Gradients *gradients = gradients_create(own->scratch, own->graph, &own->columns);
    Rewriter *at_zero = rewriter_create(own->scratch, own->graph, at_zero_rule, own);
    Walk *matrix = walk_create(own->scratch, own->graph);
    for (int row = 0; row < own->count; row++) {
        const PartialList *partials = gradient_of(gradients, rows[row]);
        node_map_clear(&own->entries);
        for (int i = 0; i < partials->count; i++) {
            node_map_put(&own->entries, partials->items[i].column, partials->items[i].value);
            walk_visit(matrix, partials->items[i].value, READS_MOVING);
        }
        own->result.diagonal[row] = node_map_get(&own->entries, row);
        own->constants[row] = rewrite(at_zero, rows[row]);
        if (own->result.diagonal[row] == NO_NODE) {
            own->result.diagonal[row] = graph_constant(own->graph, 0);
        }
        if (!reduce_row(own, row) ||
            own->products > MOST_PRODUCTS + (long)PRODUCTS_PER_ROW * own->count) {
            return false;
        }
    }
    for (int i = 0; i < own->count; i++) {
        if (node_map_get(&matrix->seen, unknowns[i]) != NO_NODE) {
            own->result.nonlinear = true;
        }
    }
    return !own->result.nonlinear;
}

static Node *substitute_back(Eliminator *own) {
    Node *solutions = ARENA_NEW(own->scratch, Node, own->count);
    for (int row = own->count - 1; row >= 0; row--) {
        Node sum = graph_unary(own->graph, OP_NEG, own->constants[row]);
        for (int i = 0; i < own->upper[row].count; i++) {
            Partial entry = own->upper[row].items[i];
            sum = less_product(own, sum, entry.value, solutions[entry.column]);
        }
        solutions[row] = graph_binary(own->graph, OP_DIV, sum, own->result.pivots[row]);
    }
    return solutions;
}

Elimination eliminate(Arena *scratch, Graph *graph, const Node *rows, const Node *unknowns,
                      int count) {
    Eliminator own = {.scratch = scratch,
                      .graph = graph,
                      .count = count,
                      .columns.arena = scratch,
                      .upper = ARENA_NEW(scratch, PartialList, count),
                      .constants = ARENA_NEW(scratch, Node, count),
                      .entries.arena = scratch,
                      .result = {.diagonal = ARENA_NEW(scratch, Node, count),
                                 .pivots = ARENA_NEW(scratch, Node, count)}};
    for (int i = 0; i < count; i++) {
        node_map_put(&own.columns, unknowns[i], i);
    }
    own.result.solutions = factor(&own, rows, unknowns) ? substitute_back(&own) : NULL;
    return own.result;
}
