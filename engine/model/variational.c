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

static void add_programs(Arena *arena, Arena *scratch, Variational *self, const CompiledMode *mode,
                         int size) {
    NodeMap places = {.arena = scratch};
    for (int i = 0; i < size; i++) {
        node_map_put(&places, self->unknowns[i], i);
    }
    ProgramBuilder builder = {arena, walk_create(scratch, self->graph), &places,
                              walk_create(scratch, self->graph)};
    self->flow = program_build(&builder, self->flows, size);
    builder.arena = scratch;
    program_build(&builder, mode->curved,
                  mode->curved_count); /* for what the series holds of them */
    builder.arena = arena;
    self->prelude = program_build_prelude(&builder);
    add_inputs(arena, self, builder.held, mode->graph->terms.count);
}

static int place_of(const ModePlan *plan, int width, int block, int unknown) {
    return variational_place(1 + width, plan->size, plan->differential, block, unknown);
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
        self->unknowns[place_of(plan, width, 0, i)] = plan->unknowns[i];
        self->flows[place_of(plan, width, 0, i)] = plan->flows[i];
        walk_visit(walk, plan->flows[i], 0);
    }
    NodeMap rates = {.arena = scratch};
    for (int k = 0; k < width; k++) {
        node_map_clear(&rates);
        for (int i = 0; i < plan->size; i++) {
            self->unknowns[place_of(plan, width, 1 + k, i)] = new_variable(graph, READS_STATE);
            node_map_put(&rates, plan->unknowns[i],
                         self->unknowns[place_of(plan, width, 1 + k, i)]);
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
            self->flows[place_of(plan, width, 1 + k, i)] = node_map_get(&rates, plan->flows[i]);
        }
    }
    add_programs(arena, scratch, self, mode, size);
    arena_destroy(scratch);
    return self;
}
