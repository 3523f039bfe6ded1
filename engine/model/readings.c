/* The programs that give each guard's value, its rate along the flow, and the bands of both. */
#include "expr/derive.h"
#include "model/compile.h"

#include <float.h>

/* A located time is good to this many roundings of itself, and a library function to this many. */
enum { TIME_ROUNDINGS = 64, FUNCTION_ROUNDINGS = 4 };

static Node roundings_of(Graph *graph, Node node, int count) {
    Node size = graph_unary(graph, OP_ABS, node);
    return graph_binary(graph, OP_MUL, size, graph_constant(graph, count * DBL_EPSILON));
}

static Node part_of(Compiler *compiler, int part, int unknown) {
    const ModePlan *plan = &compiler->mode->plan;
    SlotRole role = part == PART_RATES ? SLOT_RATE : SLOT_TOLERANCE;
    Node slot = slot_for(compiler->graph, role, plan->unknowns[unknown]);
    node_map_put(&compiler->unknowns, slot, part * plan->size + unknown);
    return slot;
}

static Node variable_band(Compiler *compiler, Node node) {
    int unknown = node_map_get(&compiler->unknowns, node);
    if (unknown >= 0 && unknown < compiler->mode->plan.size) {
        return part_of(compiler, PART_TOLERANCES, unknown);
    }
    return roundings_of(compiler->graph, node, TIME_ROUNDINGS);
}

Node band_rule(void *context, Node node, const Node args[3]) {
    Compiler *compiler = context;
    Graph *graph = compiler->graph;
    Term term = *graph_term(graph, node);
    Node band = graph_constant(graph, 0);
    if (!graph_moves(graph, node)) {
        return band;
    }
    if (term.op == OP_VARIABLE) {
        return variable_band(compiler, node);
    }
    if (term.op == OP_IF) {
        return derive_chain(graph, node, args);
    }
    if (term.op != OP_NEG && term.op != OP_SQUARE && (term.op < OP_ADD || term.op > OP_DIV)) {
        band = roundings_of(graph, node, FUNCTION_ROUNDINGS);
    }
    for (int i = 0; i < op_arity(term.op); i++) {
        if ((term.op == OP_ADD || term.op == OP_SUB) && !graph_moves(graph, term.args[i])) {
            band = graph_binary(graph, OP_ADD, band, roundings_of(graph, term.args[i], 1));
        } else if (!graph_is_constant(graph, args[i], 0)) {
            Node gain = graph_unary(graph, OP_ABS, derive_partial(graph, node, i));
            band = graph_binary(graph, OP_ADD, band, derive_product(graph, gain, args[i]));
        }
    }
    return band;
}

static void derive_rates(Compiler *compiler) {
    const CompiledMode *mode = compiler->mode;
    const ModePlan *plan = &mode->plan;
    node_map_put(&compiler->rates, TIME_NODE, graph_constant(compiler->graph, 1));
    for (int i = 0; i < plan->size; i++) {
        Node rate = i < plan->differential ? plan->flows[i] : part_of(compiler, PART_RATES, i);
        node_map_put(&compiler->rates, plan->unknowns[i], rate);
    }
    walk_reset(compiler->walk);
    for (int i = 0; i < mode->guard_count; i++) {
        walk_visit(compiler->walk, mode->guards[i].value, READS_MOVING);
    }
    derive_along(compiler->graph, compiler->walk, &compiler->rates);
    for (int i = 0; i < mode->guard_count; i++) {
        compiler->draft_guards[i].rate = node_map_get(&compiler->rates, mode->guards[i].value);
    }
}

void compile_readings(Compiler *compiler) {
    CompiledMode *mode = compiler->mode;
    int size = mode->plan.size;
    int count = mode->guard_count;
    Node *values = ARENA_NEW(compiler->scratch, Node, size + count);
    Node *field = ARENA_NEW(compiler->scratch, Node, 2 * mode->curved_count);
    Node *readings = ARENA_NEW(compiler->scratch, Node, 4 * count);
    derive_rates(compiler);
    for (int i = 0; i < size; i++) {
        values[i] = mode->plan.flows[i];
    }
    for (int i = 0; i < count; i++) {
        const Guard *guard = &mode->guards[i];
        values[size + i] = readings[4 * i] = guard->value;
        readings[4 * i + 1] = guard->rate;
        if (guard->shape == GUARD_CURVED) {
            field[2 * guard->series_index] = guard->value;
            field[2 * guard->series_index + 1] = guard->rate;
        }
        readings[4 * i + 2] = rewrite(compiler->bands, guard->value);
        readings[4 * i + 3] = rewrite(compiler->bands, guard->rate);
    }
    mode->guard_values = compile_program(compiler, values + size, count);
    mode->field = compile_program(compiler, field, 2 * mode->curved_count);
    mode->readings = compile_program(compiler, readings, 4 * count);
    mode->jets = jet_build(&compiler->programs, compiler->graph, values, size + count);
}
