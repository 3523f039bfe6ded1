#include "expr/derive.h"

Node derive_product(Graph *graph, Node a, Node b) {
    if (graph_is_constant(graph, a, 0) || graph_is_constant(graph, b, 0)) {
        return graph_constant(graph, 0);
    }
    if (graph_is_constant(graph, a, -1) || graph_is_constant(graph, b, -1)) {
        return graph_unary(graph, OP_NEG, graph_is_constant(graph, a, -1) ? b : a);
    }
    return graph_binary(graph, OP_MUL, a, b);
}

static Node over(Graph *graph, double numerator, Node denominator) {
    return graph_binary(graph, OP_DIV, graph_constant(graph, numerator), denominator);
}

/* 1 + x^2 or 1 - x^2. */
static Node one_and_square(Graph *graph, Op op, Node x) {
    Node one = graph_constant(graph, 1);
    return graph_binary(graph, op, one, graph_unary(graph, OP_SQUARE, x));
}

static Node function_partial(Graph *graph, Op op, Node node, Node a) {
    switch (op) {
    case OP_NEG:
        return graph_constant(graph, -1);
    case OP_SQUARE:
        return graph_binary(graph, OP_ADD, a, a);
    case OP_SIN:
        return graph_unary(graph, OP_COS, a);
    case OP_COS:
        return graph_unary(graph, OP_NEG, graph_unary(graph, OP_SIN, a));
    case OP_TAN:
        return one_and_square(graph, OP_ADD, node);
    case OP_ASIN:
    case OP_ACOS:
        return over(graph, op == OP_ASIN ? 1 : -1,
                    graph_unary(graph, OP_SQRT, one_and_square(graph, OP_SUB, a)));
    case OP_ATAN:
        return over(graph, 1, one_and_square(graph, OP_ADD, a));
    case OP_SINH:
        return graph_unary(graph, OP_COSH, a);
    case OP_COSH:
        return graph_unary(graph, OP_SINH, a);
    case OP_TANH:
        return one_and_square(graph, OP_SUB, node);
    case OP_EXP:
        return node;
    case OP_LOG:
        return over(graph, 1, a);
    case OP_LOG10:
        return over(
            graph, 1,
            derive_product(graph, a, graph_unary(graph, OP_LOG, graph_constant(graph, 10))));
    case OP_SQRT:
        return over(graph, 0.5, node);
    case OP_ABS:
        return graph_unary(graph, OP_SIGN, a);
    default:
        return graph_constant(graph, op == OP_TABLE ? NAN : 0);
    }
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

Node derive_partial(Graph *graph, Node node, int which) {
    Term term = *graph_term(graph, node);
    Node a = term.args[0];
    Node b = term.args[1];
    switch (term.op) {
    case OP_ADD:
    case OP_SUB:
        return graph_constant(graph, term.op == OP_SUB && which ? -1 : 1);
    case OP_MUL:
        return which ? a : b;
    case OP_DIV:
        return which ? graph_unary(graph, OP_NEG, graph_binary(graph, OP_DIV, node, b))
                     : over(graph, 1, b);
    case OP_POW:
        return power_partial(graph, node, a, b, which);
    case OP_ATAN2:
        return angle_partial(graph, a, b, which);
    case OP_MIN:
    case OP_MAX:
        return (term.op == OP_MIN) == (which == 0) ? graph_binary(graph, OP_LESS, a, b)
                                                   : graph_binary(graph, OP_LESS_EQUAL, b, a);
    case OP_AT_LEAST:
        return graph_constant(graph, which == 0);
    case OP_MOD:
        return which ? graph_unary(graph, OP_NEG,
                                   graph_unary(graph, OP_FLOOR, graph_binary(graph, OP_DIV, a, b)))
                     : graph_constant(graph, 1);
    case OP_IF:
        if (which == 0) {
            return graph_constant(graph, 0);
        }
        return graph_binary(graph, which == 1 ? OP_NOT_EQUAL : OP_EQUAL, a,
                            graph_constant(graph, 0));
    default:
        return function_partial(graph, term.op, node, a);
    }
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
