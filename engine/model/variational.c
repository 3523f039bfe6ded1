#include "model/variational.h"

#include "expr/derive.h"

/* No slot of model/freeze.h has a negative index. */
static Node new_variable(Graph *graph, unsigned reads) {
    return graph_variable(graph, -graph->terms.count, reads);
}

static void add_inputs(Arena *arena, Variational *self, const Walk *held, int known) {
    for (int i = 0; i < held->order.count; i++) {
        Node node = held->order.items[i];
        if (node < known && graph_term(self->graph, node)->op == OP_VARIABLE) {
            LIST_PUSH(arena, self->inputs, (VariationalInput){node, node, -1});
        }
    }
}

static void add_prelude(Arena *arena, Arena *scratch, Variational *self, const CompiledMode *mode,
                        int size) {
    Walk *walk = walk_create(scratch, self->graph);
    ProgramBuilder builder = {.arena = arena, .held = walk_create(scratch, self->graph)};
    for (int i = 0; i < size + mode->curved_count; i++) {
        walk_visit(walk, i < size ? self->flows[i] : mode->curved[i - size], READS_MOVING);
    }
    for (int i = 0; i < walk->order.count; i++) {
        if (!graph_moves(self->graph, walk->order.items[i])) {
            walk_visit(builder.held, walk->order.items[i], 0);
        }
    }
    self->prelude = program_build_prelude(&builder);
    add_inputs(arena, self, builder.held, mode->graph->terms.count);
}

Variational *variational_compile(Arena *arena, const CompiledMode *mode, int variable_count,
                                 const bool *live, int width) {
    const ModePlan *plan = &mode->plan;
    int size = plan->size * (1 + width);
    Arena *scratch = arena_child(arena);
    Variational *self = ARENA_NEW(arena, Variational, 1);
    Graph *graph = self->graph = graph_clone(arena, mode->graph);
    self->unknowns = ARENA_NEW(arena, Node, size);
    self->flows = ARENA_NEW(arena, Node, size);
    Walk *walk = walk_create(scratch, graph);
    for (int i = 0; i < plan->size; i++) {
        self->unknowns[i] = plan->unknowns[i];
        self->flows[i] = plan->flows[i];
        walk_visit(walk, plan->flows[i], 0);
    }
    NodeMap rates = {.arena = scratch};
    for (int k = 0; k < width; k++) {
        int first = (1 + k) * plan->size;
        node_map_clear(&rates);
        for (int i = 0; i < plan->size; i++) {
            self->unknowns[first + i] = new_variable(graph, READS_STATE);
            node_map_put(&rates, plan->unknowns[i], self->unknowns[first + i]);
        }
        for (int at = 0; at < walk->order.count; at++) {
            Node node = walk->order.items[at];
            if (node < variable_count && !graph_moves(graph, node) && live[node * width + k]) {
                Node rate = new_variable(graph, READS_HELD);
                node_map_put(&rates, node, rate);
                LIST_PUSH(arena, self->inputs, (VariationalInput){rate, node, k});
            } else if (op_arity(graph_term(graph, node)->op) == 0 &&
                       node_map_get(&rates, node) == NO_NODE) {
                node_map_put(&rates, node, graph_constant(graph, 0));
            }
        }
        derive_along(graph, walk, &rates);
        for (int i = 0; i < plan->size; i++) {
            self->flows[first + i] = node_map_get(&rates, plan->flows[i]);
        }
    }
    add_prelude(arena, scratch, self, mode, size);
    arena_destroy(scratch);
    return self;
}
