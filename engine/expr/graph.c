#include "expr/graph.h"

#include <string.h>

Graph *graph_create(Arena *arena, bool folds) {
    Graph *graph = ARENA_NEW(arena, Graph, 1);
    graph->arena = arena;
    graph->folds = folds;
    return graph;
}

#define CLONE_LIST(arena, list)                                                                    \
    ((list).capacity = (list).count,                                                               \
     (list).items = arena_copy(arena, (list).items, (size_t)(list).count, sizeof *(list).items))

Graph *graph_clone(Arena *arena, const Graph *graph) {
    Graph *copy = arena_copy(arena, graph, 1, sizeof *graph);
    copy->arena = arena;
    CLONE_LIST(arena, copy->terms);
    CLONE_LIST(arena, copy->literals);
    CLONE_LIST(arena, copy->tables);
    copy->buckets = arena_copy(arena, graph->buckets, (size_t)graph->bucket_count, sizeof(Bucket));
    return copy;
}

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
    return hash ^ hash >> 32;
}

static uint32_t hash_term(const Term *term) {
    uint64_t hash = mix(term->op, term->op == OP_LITERAL ? 0 : (uint64_t)term->index << 8);
    hash = mix(hash, (uint64_t)(uint32_t)term->args[0] << 32 | (uint32_t)term->args[1]);
    hash = mix(hash, (uint32_t)term->args[2]);
    return (uint32_t)mix(mix(hash, bits_of(term->value)), 0) | 1U << 31;
}

static bool same_term(const Graph *graph, const Term *a, const Term *b) {
    if (a->op != b->op || bits_of(a->value) != bits_of(b->value)) {
        return false;
    }
    if (a->op == OP_LITERAL) {
        return strcmp(graph->literals.items[a->index], graph->literals.items[b->index]) == 0;
    }
    return a->index == b->index && memcmp(a->args, b->args, sizeof a->args) == 0;
}

/* The bucket of the term, or the empty one where it belongs. A NULL term matches none. */
static Bucket *find_bucket(const Graph *graph, uint32_t hash, const Term *term) {
    uint32_t mask = (uint32_t)graph->bucket_count - 1;
    for (uint32_t at = hash;; at++) {
        Bucket *bucket = &graph->buckets[at & mask];
        if (!bucket->hash || (term && bucket->hash == hash &&
                              same_term(graph, graph_term(graph, bucket->node), term))) {
            return bucket;
        }
    }
}

static void grow_buckets(Graph *graph) {
    const Bucket *old = graph->buckets;
    int old_count = graph->bucket_count;
    int count = old_count ? 2 * old_count : 256;
    while (graph->terms.count >= count / 4 * 3) {
        count *= 2;
    }
    graph->buckets = ARENA_NEW(graph->arena, Bucket, count);
    graph->bucket_count = count;
    for (int i = 0; i < old_count; i++) {
        if (old[i].hash) {
            *find_bucket(graph, old[i].hash, NULL) = old[i];
        }
    }
    for (Node node = 0; old_count == 0 && node < graph->terms.count; node++) {
        uint32_t hash = hash_term(graph_term(graph, node));
        *find_bucket(graph, hash, NULL) = (Bucket){hash, node};
    }
    arena_release(graph->arena, old);
}

void graph_drop_index(Graph *graph) {
    arena_release(graph->arena, graph->buckets);
    graph->buckets = NULL;
    graph->bucket_count = 0;
}

static Node intern(Graph *graph, Term term) {
    if (graph->terms.count >= graph->bucket_count / 4 * 3) {
        grow_buckets(graph);
    }
    uint32_t hash = hash_term(&term);
    Bucket *bucket = find_bucket(graph, hash, &term);
    if (!bucket->hash) {
        LIST_PUSH(graph->arena, graph->terms, term);
        *bucket = (Bucket){hash, graph->terms.count - 1};
    }
    return bucket->node;
}

static Node leaf(Graph *graph, Op op, int index, unsigned reads, double value) {
    return intern(graph, (Term){(uint8_t)op, (uint8_t)reads, index, {-1, -1, -1}, value});
}

Node graph_constant(Graph *graph, double value) {
    return leaf(graph, OP_CONSTANT, 0, 0, value == 0 ? 0 : value);
}

Node graph_pi(Graph *graph) {
    return leaf(graph, graph->folds ? OP_CONSTANT : OP_PI, 0, 0, M_PI);
}

Node graph_variable(Graph *graph, int index, unsigned reads) {
    return leaf(graph, OP_VARIABLE, index, reads, 0);
}

Node graph_literal(Graph *graph, const char *text, size_t length, double value) {
    if (graph->folds) {
        return graph_constant(graph, value);
    }
    int index = graph->literals.count;
    LIST_PUSH(graph->arena, graph->literals, text);
    Node node = leaf(graph, OP_LITERAL, index, 0, value);
    if (graph_term(graph, node)->index == index) {
        graph->literals.items[index] = arena_string(graph->arena, text, length);
    } else {
        graph->literals.count--;
    }
    return node;
}

/* Identities that hold exactly, for NaN too. NO_NODE if none applies. */
static Node identity(Graph *graph, Op op, Node a, Node b, Node c) {
    const Term *first = graph_term(graph, a);
    switch (op) {
    case OP_NEG:
        return first->op == OP_NEG ? first->args[0] : NO_NODE;
    case OP_ADD:
    case OP_MUL:
        if (graph_is_constant(graph, a, op == OP_MUL)) {
            return b;
        }
        return graph_is_constant(graph, b, op == OP_MUL) ? a : NO_NODE;
    case OP_SUB:
        if (graph_is_constant(graph, b, 0)) {
            return a;
        }
        return graph_is_constant(graph, a, 0) ? graph_unary(graph, OP_NEG, b) : NO_NODE;
    case OP_DIV:
    case OP_POW:
        return graph_is_constant(graph, b, 1) ? a : NO_NODE;
    case OP_IF:
        if (first->op != OP_CONSTANT || isnan(first->value)) {
            return NO_NODE;
        }
        return first->value != 0 ? b : c;
    default:
        return NO_NODE;
    }
}

double graph_apply(const Graph *graph, const Term *term, const double x[3]) {
    if (op_reads_table(term->op)) {
        return table_apply(&graph->tables.items[term->index], term->op, x[0]);
    }
    return op_apply(term->op, x[0], x[1], x[2]);
}

static Node operation(Graph *graph, Op op, int index, Node a, Node b, Node c) {
    Node simpler = identity(graph, op, a, b, c);
    if (simpler != NO_NODE) {
        return simpler;
    }
    bool swap = (op == OP_ADD || op == OP_MUL) && a > b;
    Term term = {(uint8_t)op, 0, index, {swap ? b : a, swap ? a : b, c}, 0};
    if (graph->folds && op == OP_MUL && a == b) {
        return graph_unary(graph, OP_SQUARE, a);
    }
    bool constant = graph->folds;
    double x[3] = {0};
    for (int i = 0; i < op_arity(op); i++) {
        const Term *argument = graph_term(graph, term.args[i]);
        term.reads |= argument->reads;
        constant = constant && argument->op == OP_CONSTANT;
        x[i] = argument->value;
    }
    return constant ? graph_constant(graph, graph_apply(graph, &term, x)) : intern(graph, term);
}

Node graph_unary(Graph *graph, Op op, Node a) {
    return operation(graph, op, 0, a, NO_NODE, NO_NODE);
}

Node graph_binary(Graph *graph, Op op, Node a, Node b) {
    return operation(graph, op, 0, a, b, NO_NODE);
}

Node graph_if(Graph *graph, Node condition, Node then, Node otherwise) {
    return operation(graph, OP_IF, 0, condition, then, otherwise);
}

Node graph_lookup(Graph *graph, Op op, int table, Node argument) {
    return operation(graph, op, table, argument, NO_NODE, NO_NODE);
}

Node graph_table_piece(Graph *graph, int table, Node count, Node argument) {
    Node level = graph_lookup(graph, OP_LEVEL, table, count);
    if (graph->tables.items[table].hold) {
        return level;
    }
    Node slope = graph_lookup(graph, OP_SLOPE, table, count);
    Node real = graph->tables.items[table].period > 0
                    ? count
                    : graph_binary(graph, OP_MAX, count, graph_constant(graph, 0));
    Node run = graph_binary(graph, OP_SUB, argument, graph_lookup(graph, OP_KNOT, table, real));
    return graph_binary(graph, OP_ADD, level, graph_binary(graph, OP_MUL, slope, run));
}

Node graph_rebuild(Graph *graph, Term like, const Node args[3]) {
    int arity = op_arity(like.op);
    return operation(graph, like.op, like.index, args[0], arity > 1 ? args[1] : NO_NODE,
                     arity > 2 ? args[2] : NO_NODE);
}
