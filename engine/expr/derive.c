#include "expr/derive.h"

#include "expr/formula.h"

REQUIRE_EVERY_OP

Node derive_product(Graph *graph, Node a, Node b) {
    if (graph_is_constant(graph, a, 0) || graph_is_constant(graph, b, 0)) {
        return graph_constant(graph, 0);
    }
    if (graph_is_constant(graph, a, -1) || graph_is_constant(graph, b, -1)) {
        return graph_unary(graph, OP_NEG, graph_is_constant(graph, a, -1) ? b : a);
    }
    return graph_binary(graph, OP_MUL, a, b);
}

static Node power_partial(Graph *graph, Node node, Node a, Node b, int which) {
    if (which == 1) {
        return derive_product(graph, node, graph_unary(graph, OP_LOG, a));
    }
    Node lowered = graph_binary(graph, OP_SUB, b, graph_constant(graph, 1));
    return derive_product(graph, b, graph_binary(graph, OP_POW, a, lowered));
}

static Node angle_partial(Graph *graph, Node y, Node x, int which) {
    Node y_squared = graph_unary(graph, OP_SQUARE, y);
    Node radius_squared = graph_binary(graph, OP_ADD, y_squared, graph_unary(graph, OP_SQUARE, x));
    return graph_binary(graph, OP_DIV, which ? graph_unary(graph, OP_NEG, y) : x, radius_squared);
}

#define DERIVATIVE(op, name, derivative, ...)                                                      \
    case op:                                                                                       \
        return (derivative);

Node derive_partial(Graph *graph, Node node, int which) {
    Term term = *graph_term(graph, node);
    Node x = term.args[0];
    Node y = node;
    Node b = term.args[1];
    switch ((Op)term.op) {
        SMOOTH_FUNCTIONS(DERIVATIVE)
    case OP_NEG:
        return NUMBER(-1);
    case OP_SQUARE:
        return graph_binary(graph, OP_ADD, x, x);
    case OP_ABS:
        return OF(SIGN, x);
    case OP_ADD:
    case OP_SUB:
        return NUMBER(term.op == OP_SUB && which ? -1 : 1);
    case OP_MUL:
        return which ? x : b;
    case OP_DIV:
        return which ? OF(NEG, graph_binary(graph, OP_DIV, y, b)) : OVER(1, b);
    case OP_POW:
        return power_partial(graph, y, x, b, which);
    case OP_ATAN2:
        return angle_partial(graph, x, b, which);
    case OP_MIN:
    case OP_MAX:
        return (term.op == OP_MIN) == (which == 0) ? graph_binary(graph, OP_LESS, x, b)
                                                   : graph_binary(graph, OP_LESS_EQUAL, b, x);
    case OP_AT_LEAST:
        return NUMBER(which == 0);
    case OP_MOD:
        return which ? OF(NEG, OF(FLOOR, graph_binary(graph, OP_DIV, x, b))) : NUMBER(1);
    case OP_IF:
        return which ? graph_binary(graph, which == 1 ? OP_NOT_EQUAL : OP_EQUAL, x, NUMBER(0))
                     : NUMBER(0);
    case OP_FLOOR:
    case OP_CEIL:
    case OP_SIGN:
    case OP_KNOT:
    case OP_LEVEL:
    case OP_SLOPE:
    case OP_LESS:
    case OP_LESS_EQUAL:
    case OP_EQUAL:
    case OP_NOT_EQUAL:
    case OP_NOT:
    case OP_AND:
    case OP_OR:
        return NUMBER(0); /* piecewise constant */
    case OP_CONSTANT:
    case OP_LITERAL:
    case OP_PI:
    case OP_VARIABLE:
    case OP_TABLE:
    case OP_COUNT:
        break;
    }
    return NUMBER(NAN);
}

Node derive_chain(Graph *graph, Node node, const Node argument_rates[3]) {
    Term term = *graph_term(graph, node);
    if (term.op == OP_IF) {
        /* Selecting, not weighting, keeps a NaN in the idle branch out of the result. */
        return argument_rates[1] == argument_rates[2]
                   ? argument_rates[1]
                   : graph_if(graph, term.args[0], argument_rates[1], argument_rates[2]);
    }
    if (term.op == OP_SUB) {
        return graph_binary(graph, OP_SUB, argument_rates[0], argument_rates[1]);
    }
    Node sum = graph_constant(graph, 0);
    for (int i = 0; i < op_arity(term.op); i++) {
        if (!graph_is_constant(graph, argument_rates[i], 0)) {
            Node part = derive_product(graph, derive_partial(graph, node, i), argument_rates[i]);
            sum = graph_binary(graph, OP_ADD, sum, part);
        }
    }
    return sum;
}

void derive_along(Graph *graph, const Walk *walk, NodeMap *rates) {
    Node zero = graph_constant(graph, 0);
    for (int i = 0; i < walk->order.count; i++) {
        Node node = walk->order.items[i];
        if (node_map_get(rates, node) != NO_NODE) {
            continue;
        }
        Term term = *graph_term(graph, node);
        Node argument_rates[3] = {zero, zero, zero};
        for (int k = 0; k < op_arity(term.op); k++) {
            Node rate = node_map_get(rates, term.args[k]);
            argument_rates[k] = rate == NO_NODE ? zero : rate;
        }
        node_map_put(rates, node, derive_chain(graph, node, argument_rates));
    }
}
