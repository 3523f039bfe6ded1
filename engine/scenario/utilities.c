/* Constant expressions, read on their own. */
#include "scenario/expression/scope.h"
#include "scenario/scenario.h"

#include <string.h>

typedef struct {
    const char *text;
    double value;
    Walk *walk;
} ConstantJob;

static void evaluate(Reader *reader, void *context) {
    ConstantJob *job = context;
    Scope scope;
    scope_start(&scope, reader, graph_create(reader->scratch, false));
    const Item *item = document_read_value(reader, job->text, (Position){0});
    job->value = build_constant(&scope, item, "the value");
}

bool saltus_evaluate(const char *text, double *value, saltus_error **error) {
    ConstantJob job = {.text = text};
    Arena *arena = reader_run(evaluate, &job, error);
    if (!arena) {
        return false;
    }
    arena_destroy(arena);
    *value = job.value;
    return true;
}

/* Leaves the expression's nodes in job->walk, the root last. */
static void parse_constant(Reader *reader, void *context) {
    ConstantJob *job = context;
    Scope scope;
    scope_start(&scope, reader, graph_create(reader->arena, false));
    Item item = {.kind = ITEM_TEXT, .text = job->text};
    Node root = build_number(&scope, parse_expression(&scope, &item, "the value"));
    stop_if_faulty(reader);
    job->walk = walk_create(reader->arena, scope.graph);
    walk_visit(job->walk, root, 0);
}

static Node copy_term(Graph *graph, const Graph *from, Node node, const NodeMap *copies) {
    Term term = *graph_term(from, node);
    if (term.op == OP_LITERAL) {
        const char *digits = from->literals.items[term.index];
        return graph_literal(graph, digits, strlen(digits), term.value);
    }
    if (op_arity(term.op) == 0) {
        return term.op == OP_PI ? graph_pi(graph) : graph_constant(graph, term.value);
    }
    for (int i = 0; i < op_arity(term.op); i++) {
        term.args[i] = node_map_get(copies, term.args[i]);
    }
    return graph_rebuild(graph, term, term.args);
}

static void release_arena(void *arena) {
    arena_destroy(arena);
}

Node scenario_parse_constant(Graph *graph, const char *text) {
    ConstantJob job = {.text = text};
    NodeMap copies = {.arena = arena_child(graph->arena)};
    Arena *parsed = reader_run(parse_constant, &job, NULL);
    arena_defer(copies.arena, release_arena, parsed);
    Node copy = NO_NODE;
    for (int i = 0; parsed && i < job.walk->order.count; i++) {
        copy = copy_term(graph, job.walk->graph, job.walk->order.items[i], &copies);
        node_map_put(&copies, job.walk->order.items[i], copy);
    }
    arena_destroy(copies.arena);
    return copy;
}
