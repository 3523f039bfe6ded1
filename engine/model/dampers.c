/* Powers of abs(u) below 1/2 that act on the rate of u; see sim/integrate/dampers.h. */
#include "model/compile.h"

static const double STEEP_EXPONENT = 0.5;

Node damper_power(Automaton *automaton, Node side, Node magnitude, Node confined, Node exponent) {
    Graph *graph = automaton->graph;
    Node zero = graph_constant(graph, 0);
    Node one = graph_constant(graph, 1);
    Node steep =
        graph_binary(graph, OP_AND, graph_binary(graph, OP_LESS, zero, exponent),
                     graph_binary(graph, OP_LESS, exponent, graph_constant(graph, STEEP_EXPONENT)));
    if (side == NO_NODE || graph_moves(graph, exponent) || graph_is_constant(graph, steep, 0)) {
        return NO_NODE;
    }
    Surface *surface = &automaton->surfaces.items[node_map_get(&automaton->slot_owners, side)];
    surface->damps = surface->width ? graph_binary(graph, OP_OR, surface->damps, steep) : steep;
    surface->width = slot_for(graph, SLOT_ALLOWANCE, side);

    /* |u| (u^2 + width^2)^((a - 1)/2), with one call of pow() for both laws. */
    Node soft =
        graph_binary(graph, OP_AND, steep, graph_binary(graph, OP_LESS, zero, surface->width));
    Node squares = graph_binary(graph, OP_ADD, graph_unary(graph, OP_SQUARE, magnitude),
                                graph_unary(graph, OP_SQUARE, surface->width));
    Node lowered = graph_binary(graph, OP_MUL, graph_binary(graph, OP_SUB, exponent, one),
                                graph_constant(graph, 0.5));
    Node power = graph_binary(graph, OP_POW, graph_if(graph, soft, squares, confined),
                              graph_if(graph, soft, lowered, exponent));
    return graph_binary(graph, OP_MUL, graph_if(graph, soft, magnitude, one), power);
}

Node damper_rule(void *graph, Node base, Node exponent) {
    const Term *term = graph_term(graph, exponent);
    if (term->op != OP_CONSTANT || !(term->value > 0 && term->value < STEEP_EXPONENT)) {
        return NO_NODE;
    }
    Node power = graph_binary(graph, OP_POW, graph_unary(graph, OP_ABS, base), exponent);
    return graph_binary(graph, OP_MUL, graph_unary(graph, OP_SIGN, base), power);
}

/* An algebraic unknown may read anything. */
static bool acts_on_rate(Compiler *compiler, const Guard *guard, Node width) {
    const ModePlan *plan = &compiler->mode->plan;
    Walk *walk = compiler->walk;
    walk_reset(walk);
    walk_visit(walk, guard->rate, 0);
    walk_visit(walk, guard->value, 0);
    bool acts = node_map_get(&walk->seen, width) != NO_NODE;
    for (int i = plan->differential; i < plan->size; i++) {
        acts |= node_map_get(&walk->seen, plan->unknowns[i]) != NO_NODE;
    }
    return acts;
}

void compile_dampers(Compiler *compiler) {
    CompiledMode *mode = compiler->mode;
    LIST(int) dampers = {0};
    for (int i = 0; i < mode->guard_count; i++) {
        const Surface *surface = &compiler->automaton->surfaces.items[mode->guards[i].surface];
        if (surface->width && mode->guards[i].steers &&
            acts_on_rate(compiler, &mode->guards[i], surface->width)) {
            walk_visit(compiler->programs.held, surface->damps, 0);
            LIST_PUSH(compiler->arena, dampers, i);
        }
    }
    mode->damper_count = dampers.count;
    mode->dampers = dampers.items;
}
