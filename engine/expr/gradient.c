#include "expr/gradient.h"

#include "expr/derive.h"

#include <stdlib.h>

enum { NARROW = 8, WIDE = -1 };

typedef struct {
    int count; /* or WIDE */
    const Partial *partials;
} Known;

struct Gradients {
    Arena *arena;
    Graph *graph;
    const NodeMap *columns;
    Walk *walk;
    LIST(Known) known; /* in the order of the walk */
    NodeMap adjoints, places;
    NodeList wide;
    PartialList result;
    long work;
};

Gradients *gradients_create(Arena *arena, Graph *graph, const NodeMap *columns) {
    Gradients *gradients = ARENA_NEW(arena, Gradients, 1);
    *gradients = (Gradients){.arena = arena,
                             .graph = graph,
                             .columns = columns,
                             .walk = walk_create(arena, graph),
                             .adjoints.arena = arena,
                             .places.arena = arena};
    return gradients;
}

void gradients_reset(Gradients *gradients) {
    walk_reset(gradients->walk);
    gradients->known.count = 0;
}

long gradients_work(const Gradients *gradients) {
    return gradients->work;
}

static Known known(const Gradients *gradients, Node node) {
    return gradients->known.items[node_map_get(&gradients->walk->seen, node)];
}

/* The derivatives of a node's arguments, gathered by column. */
typedef struct {
    int count;
    int columns[3 * NARROW];
    Node rates[3 * NARROW][3];
} Merged;

static void merge(Merged *merged, Partial partial, int argument, Node zero) {
    int at = 0;
    while (at < merged->count && merged->columns[at] != partial.column) {
        at++;
    }
    if (at == merged->count) {
        merged->columns[merged->count++] = partial.column;
        merged->rates[at][0] = merged->rates[at][1] = merged->rates[at][2] = zero;
    }
    merged->rates[at][argument] = partial.value;
}

static Known forward_operation(Gradients *gradients, Node node) {
    Graph *graph = gradients->graph;
    Node zero = graph_constant(graph, 0);
    Term term = *graph_term(graph, node);
    Merged merged = {.count = 0};
    for (int i = 0; i < op_arity(term.op); i++) {
        Known argument = known(gradients, term.args[i]);
        if (argument.count == WIDE) {
            return argument;
        }
        for (int k = 0; k < argument.count; k++) {
            merge(&merged, argument.partials[k], i, zero);
        }
    }
    if (merged.count > NARROW) {
        return (Known){WIDE, NULL};
    }
    Partial *partials = ARENA_NEW(gradients->arena, Partial, merged.count);
    for (int k = 0; k < merged.count; k++) {
        partials[k] = (Partial){merged.columns[k], derive_chain(graph, node, merged.rates[k])};
    }
    return (Known){merged.count, partials};
}

static Known forward(Gradients *gradients, Node node) {
    int column = node_map_get(gradients->columns, node);
    if (column >= 0) {
        Partial one = {column, graph_constant(gradients->graph, 1)};
        return (Known){1, arena_copy(gradients->arena, &one, 1, sizeof one)};
    }
    return graph_moves(gradients->graph, node) ? forward_operation(gradients, node)
                                               : (Known){0, NULL};
}

static void add_to_result(Gradients *gradients, Known narrow, Node weight) {
    PartialList *result = &gradients->result;
    for (int k = 0; k < narrow.count; k++) {
        Partial part = narrow.partials[k];
        part.value = derive_product(gradients->graph, weight, part.value);
        int place = node_map_get(&gradients->places, part.column);
        if (place >= 0) {
            Node *sum = &result->items[place].value;
            *sum = graph_binary(gradients->graph, OP_ADD, *sum, part.value);
        } else if (!graph_is_constant(gradients->graph, part.value, 0)) {
            node_map_put(&gradients->places, part.column, result->count);
            LIST_PUSH(gradients->arena, *result, part);
        }
    }
    gradients->work += narrow.count;
}

static int later_first(const void *a, const void *b) {
    return *(const Node *)b - *(const Node *)a;
}

/* Lists the wide nodes under the root, users before their arguments, each with adjoint zero. */
static void list_wide(Gradients *gradients, Node root) {
    NodeList *wide = &gradients->wide;
    Node zero = graph_constant(gradients->graph, 0);
    node_map_clear(&gradients->adjoints);
    wide->count = 0;
    LIST_PUSH(gradients->arena, *wide, root);
    for (int i = 0; i < wide->count; i++) {
        const Term *term = graph_term(gradients->graph, wide->items[i]);
        for (int k = 0; k < op_arity(term->op); k++) {
            Node argument = term->args[k];
            if (known(gradients, argument).count == WIDE &&
                node_map_get(&gradients->adjoints, argument) == NO_NODE) {
                node_map_put(&gradients->adjoints, argument, zero);
                LIST_PUSH(gradients->arena, *wide, argument);
            }
        }
    }
    qsort(wide->items, (size_t)wide->count, sizeof(Node), later_first);
    gradients->work += wide->count;
}

static void backward(Gradients *gradients, Node root) {
    Graph *graph = gradients->graph;
    NodeMap *adjoints = &gradients->adjoints;
    list_wide(gradients, root);
    node_map_put(adjoints, root, graph_constant(graph, 1));
    for (int i = 0; i < gradients->wide.count; i++) {
        Node node = gradients->wide.items[i];
        Term term = *graph_term(graph, node);
        for (int k = 0; k < op_arity(term.op); k++) {
            Known argument = known(gradients, term.args[k]);
            if (argument.count == 0) {
                continue;
            }
            Node weight =
                derive_product(graph, node_map_get(adjoints, node), derive_partial(graph, node, k));
            if (argument.count == WIDE) {
                Node so_far = node_map_get(adjoints, term.args[k]);
                node_map_put(adjoints, term.args[k], graph_binary(graph, OP_ADD, so_far, weight));
            } else {
                add_to_result(gradients, argument, weight);
            }
        }
    }
}

const PartialList *gradient_of(Gradients *gradients, Node root) {
    Walk *walk = gradients->walk;
    walk_visit(walk, root, READS_MOVING);
    while (gradients->known.count < walk->order.count) {
        Known next = forward(gradients, walk->order.items[gradients->known.count]);
        LIST_PUSH(gradients->arena, gradients->known, next);
    }
    gradients->result.count = 0;
    node_map_clear(&gradients->places);
    if (known(gradients, root).count == WIDE) {
        backward(gradients, root);
    } else {
        add_to_result(gradients, known(gradients, root), graph_constant(gradients->graph, 1));
    }
    return &gradients->result;
}
