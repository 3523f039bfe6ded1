#include "enclose/models/tape.h"

#include "expr/derive.h"

typedef struct {
    Arena *arena;
    Graph *graph;
    NodeMap places;
    Tape tape;
} Compiler;

static int row_of(Compiler *compiler, Node node);

/* The same value with a reciprocal as the only quotient. Freezing has removed the powers. */
static Node plain_form(Graph *graph, Node node) {
    Term term = *graph_term(graph, node);
    if (term.op == OP_DIV && !graph_is_constant(graph, term.args[0], 1)) {
        Node reciprocal = graph_binary(graph, OP_DIV, graph_constant(graph, 1), term.args[1]);
        return graph_binary(graph, OP_MUL, term.args[0], reciprocal);
    }
    return node;
}

static TapeRow describe(Compiler *compiler, Node node) {
    Term term = *graph_term(compiler->graph, node);
    TapeRow row = {ROW_FUNCTION, node, term.op, {-1, -1}, {-1, -1}, term.op == OP_ADD ? 1 : -1};
    if (!graph_moves(compiler->graph, node) || term.op == OP_VARIABLE) {
        row.kind = graph_moves(compiler->graph, node) ? ROW_VARIABLE : ROW_HELD;
        return row;
    }
    if (term.op == OP_NEG || term.op == OP_SQUARE) {
        term.args[1] = term.args[0];
        term.args[0] = term.op == OP_NEG ? graph_constant(compiler->graph, 0) : term.args[0];
    } else if (term.op == OP_DIV) {
        term.args[0] = term.args[1];
        term.args[1] = NO_NODE;
    }
    for (int i = 0; i < 2 && term.args[i] != NO_NODE; i++) {
        row.args[i] = row_of(compiler, term.args[i]);
    }
    if (term.op == OP_NEG || term.op == OP_ADD || term.op == OP_SUB) {
        row.kind = ROW_SUM;
    } else if (term.op == OP_MUL || term.op == OP_SQUARE) {
        row.kind = ROW_PRODUCT;
    } else if (term.op == OP_ABS || term.op == OP_TABLE) {
        row.kind = ROW_KINK;
    }
    return row;
}

static int row_of(Compiler *compiler, Node node) {
    node = graph_moves(compiler->graph, node) ? plain_form(compiler->graph, node) : node;
    if (node_map_get(&compiler->places, node) == NO_NODE) {
        TapeRow row = describe(compiler, node);
        node_map_put(&compiler->places, node, compiler->tape.count);
        LIST_PUSH(compiler->arena, compiler->tape, row);
    }
    return node_map_get(&compiler->places, node);
}

static Node partial_of(Graph *graph, TapeRow row, int which) {
    return row.op == OP_DIV ? graph_unary(graph, OP_NEG, graph_unary(graph, OP_SQUARE, row.node))
                            : derive_partial(graph, row.node, which);
}

Tape tape_compile(Arena *arena, Graph *graph, const Node *roots, int count, int *rows) {
    Compiler compiler = {arena, graph, {.arena = arena_child(arena)}, {0}};
    for (int i = 0; i < count; i++) {
        rows[i] = row_of(&compiler, roots[i]);
    }
    /* The derivatives add rows, but only so many: each function's lead back to itself. */
    for (int r = 0; r < compiler.tape.count; r++) {
        TapeRow row = compiler.tape.items[r];
        for (int i = 0; i < 2 && row.kind == ROW_FUNCTION && row.args[i] >= 0; i++) {
            int partial = row_of(&compiler, partial_of(graph, row, i));
            compiler.tape.items[r].partials[i] = partial;
        }
    }
    arena_destroy(compiler.places.arena);
    return compiler.tape;
}

/* From y' = sum of partial*argument'. */
static Model function_term(Space *space, const TapeRow *row, const Series *rows, int k) {
    Product products[2 * GREATEST_SERIES_ORDER];
    int count = 0;
    for (int i = 0; i < 2 && row->args[i] >= 0; i++) {
        for (int j = 1; j <= k; j++) {
            products[count++] = (Product){(double)j / k, rows[row->args[i]].terms[j],
                                          rows[row->partials[i]].terms[k - j]};
        }
    }
    return model_dot(space, products, count);
}

static Model product_term(Space *space, const Series *a, const Series *b, int k) {
    Product products[GREATEST_SERIES_ORDER + 1];
    int count = a == b ? k / 2 + 1 : k + 1;
    for (int j = 0; j < count; j++) {
        products[j] = (Product){a == b && 2 * j < k ? 2 : 1, a->terms[j], b->terms[k - j]};
    }
    return model_dot(space, products, count);
}

Model tape_term(Calculus *calculus, const TapeRow *row, const Series *rows, int k) {
    Space *space = &calculus->space;
    const Series *a = &rows[row->args[0]];
    const Series *b = row->args[1] < 0 ? a : &rows[row->args[1]];
    if (row->kind == ROW_SUM) {
        return model_sum(space, a->terms[k], row->weight, b->terms[k]);
    }
    if (row->kind == ROW_PRODUCT) {
        return product_term(space, a, b, k);
    }
    if (k > 0) {
        return function_term(space, row, rows, k);
    }
    return row->op == OP_DIV ? model_reciprocal(calculus, a->terms[0])
                             : model_apply(calculus, row->op, a->terms[0], b->terms[0]);
}

Model chord_term(Space *space, const Chord *chord, Model argument, int k) {
    Model offset = k == 0 ? model_of_range(space, chord->offset) : space->zero;
    return model_sum(space, offset, chord->slope, argument);
}
