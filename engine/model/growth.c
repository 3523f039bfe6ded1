#include "model/growth.h"

/* The kinds of term that an expression expands to: gains and losses have the state as a factor,
 * sources and sinks have not. */
enum { GAIN = 1, LOSS = 2, SOURCE = 4, SINK = 8, POSITIVE = GAIN | SOURCE, NEGATIVE = LOSS | SINK };

/* A flow is not searched through more nodes than this, since shared ones count each time. */
enum { MOST_VISITS = 400 };

typedef struct {
    const Graph *graph;
    Node state;
    int visits;
} FormSearch;

static int negated(int form) {
    return (form & POSITIVE) << 1 | (form & NEGATIVE) >> 1;
}

/* The same signs, with the state as a factor or without it. */
static int with_state(int form) {
    return (form | form >> 2) & (GAIN | LOSS);
}

static int without_state(int form) {
    return with_state(form) << 2;
}

static int product(int a, int b) {
    return (b & GAIN ? with_state(a) : 0) | (b & LOSS ? with_state(negated(a)) : 0) |
           (b & SOURCE ? a : 0) | (b & SINK ? negated(a) : 0);
}

static int form_of(FormSearch *search, Node node) {
    const Term *term = graph_term(search->graph, node);
    const Node *args = term->args;
    if (op_arity(term->op) == 0) {
        bool zero = graph_is_constant(search->graph, node, 0);
        return zero ? 0 : node == search->state ? GAIN : term->value < 0 ? SINK : SOURCE;
    }
    switch (++search->visits < MOST_VISITS ? term->op : OP_COUNT) {
    case OP_NEG:
        return negated(form_of(search, args[0]));
    case OP_ADD:
        return form_of(search, args[0]) | form_of(search, args[1]);
    case OP_SUB:
        return form_of(search, args[0]) | negated(form_of(search, args[1]));
    case OP_IF:
        return form_of(search, args[1]) | form_of(search, args[2]);
    case OP_MUL:
        return product(form_of(search, args[0]), form_of(search, args[1]));
    case OP_DIV:
        return product(form_of(search, args[0]), without_state(form_of(search, args[1])));
    case OP_SQUARE:
        return form_of(search, args[0]) & (SOURCE | SINK) ? SOURCE : GAIN;
    default:
        return term->op == OP_EXP || term->op == OP_POW || term->op == OP_SQRT ? SOURCE
                                                                               : SOURCE | SINK;
    }
}

bool growth_is_proportional(const Graph *graph, Node flow, Node state) {
    int form = form_of(&(FormSearch){graph, state, 0}, flow);
    return form & GAIN && !(form & SINK);
}
