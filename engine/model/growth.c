#include "model/growth.h"

/* The signs that an expression can have. OTHER marks one with a part that lacks the state. */
enum { PLUS = 1, MINUS = 2, OTHER = 4 };

/* A flow is not searched through more nodes than this, since shared ones count each time. */
enum { MOST_VISITS = 400 };

typedef struct {
    const Graph *graph;
    Node state;
    int visits;
} FormSearch;

static int negated(int form) {
    return (form & OTHER) | (form & PLUS ? MINUS : 0) | (form & MINUS ? PLUS : 0);
}

static int product(int a, int b) {
    int signs = (b & PLUS ? a : 0) | (b & MINUS ? negated(a) : 0);
    return (signs & ~OTHER) | (a & b & OTHER);
}

static int form_of(FormSearch *search, Node node) {
    const Term *term = graph_term(search->graph, node);
    const Node *args = term->args;
    if (op_arity(term->op) == 0) {
        bool zero = graph_is_constant(search->graph, node, 0);
        return zero ? 0 : node == search->state ? PLUS : (term->value < 0 ? MINUS : PLUS) | OTHER;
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
        return product(form_of(search, args[0]), form_of(search, args[1]) | OTHER);
    case OP_SQUARE:
        return PLUS | (form_of(search, args[0]) & OTHER);
    default:
        return (term->op == OP_EXP || term->op == OP_POW || term->op == OP_SQRT ? PLUS
                                                                                : PLUS | MINUS) |
               OTHER;
    }
}

bool growth_is_proportional(const Graph *graph, Node flow, Node state) {
    int form = form_of(&(FormSearch){graph, state, 0}, flow);
    return form & PLUS && !(form & OTHER);
}
