/* Expressions as one graph in which equal subexpressions are one node.
 * A node's arguments always have lower numbers than the node itself. */
#ifndef SALTUS_EXPR_GRAPH_H
#define SALTUS_EXPR_GRAPH_H

#include "base/arena.h"
#include "expr/op.h"
#include "expr/table.h"

#include <stdint.h>

typedef int32_t Node;
enum { NO_NODE = -1 };

typedef LIST(Node) NodeList;

/* What a node depends on. A node that reads neither time nor a state is constant between events. */
enum {
    READS_TIME = 1,
    READS_STATE = 2, /* a state, an algebraic unknown or a derivative */
    READS_PARAMETER = 4,
    READS_OUTPUT = 8,
    READS_HELD = 16, /* any other value that only events change */
    READS_MOVING = READS_TIME | READS_STATE
};

typedef struct {
    uint8_t op;    /* an Op */
    uint8_t reads; /* READS_* */
    int32_t index; /* of the variable, table or literal */
    Node args[3];  /* NO_NODE where unused */
    double value;  /* of a constant, a literal or pi */
} Term;

/* With part of the hash at hand, a search seldom has to look at a term that it does not want. */
typedef struct {
    uint32_t hash; /* 0 if the bucket is empty */
    Node node;
} Bucket;

typedef struct {
    Arena *arena;

    /* Whether operations on constants are computed at once, in doubles. A scenario's own graph
     * does not fold, so it still says exactly what the user wrote. */
    bool folds;

    LIST(Term) terms;
    LIST(const char *) literals;
    LIST(Table) tables;
    Bucket *buckets;
    int bucket_count;
} Graph;

Graph *graph_create(Arena *arena, bool folds);

/* A copy with the same node numbers, that can grow on its own. Shares tables and literals' text. */
Graph *graph_clone(Arena *arena, const Graph *graph);

/* Frees the memory that only adding nodes needs. The next new node brings it back. */
void graph_drop_index(Graph *graph);

/* Invalid once the graph grows. */
static inline const Term *graph_term(const Graph *graph, Node node) {
    return &graph->terms.items[node];
}

static inline bool graph_moves(const Graph *graph, Node node) {
    return graph_term(graph, node)->reads & READS_MOVING;
}

static inline bool graph_is_constant(const Graph *graph, Node node, double value) {
    return graph_term(graph, node)->op == OP_CONSTANT && graph_term(graph, node)->value == value;
}

Node graph_constant(Graph *graph, double value);
Node graph_pi(Graph *graph);
Node graph_variable(Graph *graph, int index, unsigned reads);

/* `text` is an unsigned decimal such as 9.81 or 1e-3, with a NUL at `length`. It is copied. */
Node graph_literal(Graph *graph, const char *text, size_t length, double value);

Node graph_unary(Graph *graph, Op op, Node a);
Node graph_binary(Graph *graph, Op op, Node a, Node b);
Node graph_if(Graph *graph, Node condition, Node then, Node otherwise);
Node graph_lookup(Graph *graph, Op op, int table, Node argument);

/* The line of the table's segment number `count`, also beyond its ends. */
Node graph_table_piece(Graph *graph, int table, Node count, Node argument);

/* The operation of `like`, which may come from another graph, on other arguments. */
Node graph_rebuild(Graph *graph, Term like, const Node args[3]);

/* The value of a term with arguments, from the values `x` of those. */
double graph_apply(const Graph *graph, const Term *term, const double x[3]);

#endif
