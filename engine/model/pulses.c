/* Finds the functions in a mode's flows that can make a pulse too narrow for a solver to notice. */
#include "model/compile.h"

/* What a node is made of. A function of a plain state, as in exp(u/0.026) or x/(K + x), changes
 * only where that state is near zero, and there its own tolerance keeps the steps short enough. */
enum {
    SHIFTED = 1, /* it can be zero while its states are not */
    PEAKED = 2   /* it has a shifted part under a curve, so it can turn */
};

static int form_of(const Graph *graph, const NodeMap *forms, Node node) {
    const Term *term = graph_term(graph, node);
    Op op = term->op;
    int form = node == TIME_NODE || op == OP_ADD || op == OP_SUB ? SHIFTED : 0;
    for (int i = 0; i < op_arity(op); i++) {
        if (slot_is_width(graph, term->args[i])) {
            return 0; /* a rounded cusp is monotonic */
        }
        form |= node_map_get(forms, term->args[i]);
    }
    bool curves = op == OP_SQUARE || op == OP_POW || op == OP_IF || op_is_smooth_function(op);
    if (op_curve(op) >= CURVE_SINE || (curves && form)) {
        form = SHIFTED | PEAKED;
    }
    return graph_moves(graph, node) ? form : 0;
}

/* The power in a divisor K + u^n, or NO_NODE. */
static Node find_hill(const Graph *graph, const Term *divisor, Pulse *pulse) {
    for (int i = 0; divisor->op == OP_ADD && i < 2; i++) {
        Node power = divisor->args[i];
        if (graph_term(graph, power)->op == OP_POW && graph_moves(graph, power) &&
            !graph_moves(graph, divisor->args[1 - i])) {
            *pulse = (Pulse){.kind = PULSE_HILL, .held = divisor->args[1 - i]};
            return power;
        }
    }
    return NO_NODE;
}

/* The argument to follow, or NO_NODE. */
static Node find_pulse(const Graph *graph, const NodeMap *forms, Term term, Pulse *pulse) {
    if (op_is_exp_like(term.op) || op_curve(term.op) == CURVE_SATURATING) {
        *pulse = (Pulse){.kind = PULSE_TAIL};
        return node_map_get(forms, term.args[0]) & SHIFTED ? term.args[0] : NO_NODE;
    }
    if (term.op == OP_DIV) {
        *pulse = (Pulse){.kind = PULSE_DIVISOR};
        Node power = find_hill(graph, graph_term(graph, term.args[1]), pulse);
        return power != NO_NODE                             ? power
               : node_map_get(forms, term.args[1]) & PEAKED ? term.args[1]
                                                            : NO_NODE;
    }
    if (term.op == OP_POW && !graph_moves(graph, term.args[0])) {
        *pulse = (Pulse){.kind = PULSE_TAIL};
        return node_map_get(forms, term.args[1]) & SHIFTED ? term.args[1] : NO_NODE;
    }
    if (term.op == OP_POW && !graph_moves(graph, term.args[1])) {
        *pulse = (Pulse){.kind = PULSE_POWER, .held = term.args[1]};
        return node_map_get(forms, term.args[0]) & PEAKED ? term.args[0] : NO_NODE;
    }
    return NO_NODE;
}

void compile_pulses(Compiler *compiler) {
    const Walk *walk = compiler->walk;
    Graph *graph = compiler->graph;
    NodeMap *forms = &compiler->degrees;             /* which compile_guards has done with */
    NodeMap divisors = {.arena = compiler->scratch}; /* a pivot divides many entries */
    LIST(Pulse) pulses = {0};
    for (int i = 0; i < walk->order.count && compiler->entries <= MOST_ENTRIES / 2; i++) {
        Node node = walk->order.items[i];
        node_map_put(forms, node, form_of(graph, forms, node));
        Pulse pulse;
        Node argument = find_pulse(graph, forms, *graph_term(graph, node), &pulse);
        bool is_divisor = argument != NO_NODE && pulse.kind == PULSE_DIVISOR;
        if (argument != NO_NODE && !(is_divisor && node_map_get(&divisors, argument) >= 0)) {
            if (is_divisor) {
                node_map_put(&divisors, argument, i);
            }
            pulse.argument = jet_build(&compiler->programs, graph, &argument, 1);
            compiler->entries += pulse.argument->length;
            LIST_PUSH(compiler->arena, pulses, pulse);
        }
    }
    compiler->mode->pulse_count = pulses.count;
    compiler->mode->pulses = pulses.items;
}
