#include "model/cusps.h"

#include "expr/derive.h"
#include "model/compile.h"

/* `law` is base^exponent, and stands for the signed power. */
static Node rounded(Graph *graph, Node law) {
    Term term = *graph_term(graph, law);
    Node base = term.args[0];
    Node square = graph_binary(graph, OP_ADD, graph_unary(graph, OP_SQUARE, base),
                               slot_for(graph, SLOT_WIDTH, law));
    Node magnitude = graph_unary(graph, OP_SQRT, square);
    if (graph_is_constant(graph, term.args[1], 2)) {
        return graph_binary(graph, OP_MUL, base, magnitude);
    }
    Node less = graph_binary(graph, OP_SUB, term.args[1], graph_constant(graph, 1));
    return graph_binary(graph, OP_MUL, base, graph_binary(graph, OP_POW, magnitude, less));
}

/* A jump or a kink is a switch like any other. So is a power above 2, which rounding would change
 * far from zero too, and a power of max(u, 0) that has no infinite slope. */
static Node round_rule(void *graph, Node base, Node exponent) {
    Term term = *graph_term(graph, exponent);
    bool one_sided = graph_term(graph, base)->op == OP_MAX;
    bool has_cusp = term.op == OP_CONSTANT
                        ? term.value > 0 && term.value != 1 && term.value <= (one_sided ? 1 : 2)
                        : !one_sided;
    return has_cusp ? rounded(graph, graph_binary(graph, OP_POW, base, exponent)) : NO_NODE;
}

PowerFinder *cusps_rounder(Arena *scratch, Graph *graph) {
    return powers_create(scratch, graph, round_rule, graph);
}

/* ---- The widths ---- */

/* How far an argument may move if its node may move by `room`. The other term of a sum lends its
 * band. */
static Node room_of_argument(Compiler *compiler, Node node, int which, Node room) {
    Graph *graph = compiler->graph;
    Term term = *graph_term(graph, node);
    if (term.op == OP_ADD || term.op == OP_SUB) {
        return graph_binary(graph, OP_ADD, room, rewrite(compiler->bands, term.args[!which]));
    }
    if (term.op == OP_IF) {
        return room;
    }
    Node gain = graph_unary(graph, OP_ABS, derive_partial(graph, node, which));
    return graph_binary(graph, OP_DIV, room, gain);
}

/* From the residuals down, the least room that any use of a node leaves it. */
static const NodeMap *find_rooms(Compiler *compiler) {
    const ModePlan *plan = &compiler->mode->plan;
    Graph *graph = compiler->graph;
    NodeMap *rooms = &compiler->degrees;
    node_map_clear(rooms);
    walk_reset(compiler->walk);
    for (int i = plan->differential; i < plan->size; i++) {
        walk_visit(compiler->walk, plan->flows[i], READS_MOVING);
        node_map_put(rooms, plan->flows[i], graph_constant(graph, 0));
    }
    for (int k = compiler->walk->order.count - 1; k >= 0; k--) {
        Node node = compiler->walk->order.items[k];
        Term term = *graph_term(graph, node);
        for (int i = 0; node_map_get(rooms, node) != NO_NODE && i < op_arity(term.op); i++) {
            if (graph_moves(graph, term.args[i])) {
                Node room = room_of_argument(compiler, node, i, node_map_get(rooms, node));
                Node other = node_map_get(rooms, term.args[i]);
                node_map_put(rooms, term.args[i],
                             other == NO_NODE ? room : graph_binary(graph, OP_MIN, room, other));
            }
        }
    }
    return rooms;
}

/* The width's slot if the node is the second factor that `rounded` makes, else NO_NODE. */
static Node width_in(const Graph *graph, Node factor) {
    const Term *term = graph_term(graph, factor);
    term = term->op == OP_POW ? graph_term(graph, term->args[0]) : term;
    const Term *sum = term->op == OP_SQRT ? graph_term(graph, term->args[0]) : NULL;
    for (int i = 0; sum && sum->op == OP_ADD && i < 2; i++) {
        if (slot_is_width(graph, sum->args[i])) {
            return sum->args[i];
        }
    }
    return NO_NODE;
}

typedef struct {
    Node value, base, width;
} Cusp;

typedef LIST(Cusp) CuspList;

/* Freezing may have made several forms of one law. The first speaks for all. */
static CuspList find_cusps(Compiler *compiler) {
    CuspList cusps = {0};
    NodeMap *seen = &compiler->degrees;
    node_map_clear(seen);
    for (int k = 0; k < compiler->walk->order.count; k++) {
        Node node = compiler->walk->order.items[k];
        const Term *term = graph_term(compiler->graph, node);
        for (int i = 0; term->op == OP_MUL && i < 2; i++) {
            Node width = width_in(compiler->graph, term->args[i]);
            if (width != NO_NODE && node_map_get(seen, width) == NO_NODE) {
                node_map_put(seen, width, node);
                LIST_PUSH(compiler->scratch, cusps, (Cusp){node, term->args[!i], width});
            }
        }
    }
    return cusps;
}

void compile_cusps(Compiler *compiler) {
    enum { PARTS = sizeof(CuspReading) / sizeof(double) };
    CompiledMode *mode = compiler->mode;
    Graph *graph = compiler->graph;
    CuspList cusps =
        mode->plan.size > mode->plan.differential ? find_cusps(compiler) : (CuspList){0};
    if (cusps.count == 0) {
        return;
    }
    const NodeMap *rooms = find_rooms(compiler);
    Node *widths = ARENA_NEW(compiler->arena, Node, cusps.count);
    Node *outputs = ARENA_NEW(compiler->scratch, Node, PARTS * cusps.count);
    for (int i = 0; i < cusps.count; i++) {
        Cusp cusp = cusps.items[i];
        Node room = node_map_get(rooms, cusp.value);
        Node *parts = outputs + PARTS * i;
        widths[i] = cusp.width;
        parts[0] = cusp.base;
        parts[1] = rewrite(compiler->bands, cusp.base);
        parts[2] = graph_term(graph, slot_origin(graph, cusp.width))->args[1];
        parts[3] = room == NO_NODE ? graph_constant(graph, 0) : room;
    }
    mode->cusp_count = cusps.count;
    mode->cusp_widths = widths;
    mode->cusps = compile_program(compiler, outputs, PARTS * cusps.count);
}
