#include "model/idioms.h"

#include "expr/derive.h"
#include "expr/powers.h"
#include "model/freeze.h"

/* Products and sums are searched this deep, which keeps the work on a long one linear. */
enum { DEPTH = 6 };

/* How many of the first arguments are factors. */
static int factor_count(Term term) {
    return term.op == OP_MUL ? 2 : term.op == OP_NEG || term.op == OP_DIV;
}

/* The product with one factor u taken out, or NO_NODE if it has none. */
static Node without(Graph *graph, Node product, Node u, int depth) {
    Term term = *graph_term(graph, product);
    if (product == u || is_opposite(graph, product, u)) {
        return graph_constant(graph, product == u ? 1 : -1);
    }
    if (term.op == OP_SQUARE && term.args[0] == u) {
        return u;
    }
    for (int i = 0; i < factor_count(term) && depth < DEPTH; i++) {
        Node rest = without(graph, term.args[i], u, depth + 1);
        if (rest != NO_NODE) {
            term.args[i] = rest;
            return graph_rebuild(graph, term, term.args);
        }
    }
    return NO_NODE;
}

/* A factor abs(u) of `product` such that u is a factor of `other`, or NO_NODE. */
static Node common_magnitude(Graph *graph, Node product, Node other, int depth) {
    Term term = *graph_term(graph, product);
    if (term.op == OP_ABS) {
        bool shared =
            graph_moves(graph, product) && without(graph, other, term.args[0], 0) != NO_NODE;
        return shared ? product : NO_NODE;
    }
    Node found = NO_NODE;
    for (int i = 0; i < factor_count(term) && depth < DEPTH && found == NO_NODE; i++) {
        found = common_magnitude(graph, term.args[i], other, depth + 1);
    }
    return found;
}

Node idiom_quotient(Graph *graph, Node a, Node b) {
    Node parts[2] = {a, b};
    for (int i = 0; i < 2; i++) {
        Node magnitude = common_magnitude(graph, parts[i], parts[!i], 0);
        if (magnitude != NO_NODE) {
            Node u = graph_term(graph, magnitude)->args[0];
            parts[i] = without(graph, parts[i], magnitude, 0);
            parts[!i] = without(graph, parts[!i], u, 0);
            Node rest = graph_binary(graph, OP_DIV, parts[0], parts[1]);
            return graph_binary(graph, OP_MUL, rest, graph_unary(graph, OP_SIGN, u));
        }
    }
    return graph_binary(graph, OP_DIV, a, b);
}

/* sum - term, if that is the rest of the sum; else NO_NODE. */
static Node rest_of_sum(Graph *graph, Node sum, Node term) {
    Term own = *graph_term(graph, sum);
    if (own.op == OP_ADD && (own.args[0] == term || own.args[1] == term)) {
        return own.args[own.args[0] == term];
    }
    return own.op == OP_SUB && own.args[0] == term ? graph_unary(graph, OP_NEG, own.args[1])
                                                   : NO_NODE;
}

static Node cancelled(Graph *graph, Node node) {
    Term term = *graph_term(graph, node);
    for (int i = 0; term.op == OP_SUB && i < 2; i++) {
        Node rest = rest_of_sum(graph, term.args[i], term.args[!i]);
        if (rest != NO_NODE) {
            return i ? graph_unary(graph, OP_NEG, rest) : rest;
        }
    }
    return node;
}

/* gain * abs(base)^exponent * sign(base)^signs, where only the base moves. */
typedef struct {
    Node base, gain, exponent;
    int signs;
} SignedPower;

/* Multiplies it by node^power. False if that does not have its form. */
static bool absorb(Graph *graph, SignedPower *own, Node node, Node power, int depth) {
    Term term = *graph_term(graph, node);
    const Node *args = term.args;
    if (!graph_moves(graph, node)) {
        own->gain = derive_product(graph, own->gain, graph_binary(graph, OP_POW, node, power));
        return true;
    }
    switch (depth++ < 2 * DEPTH ? term.op : OP_COUNT) {
    case OP_SIGN:
    case OP_ABS:
        own->signs += term.op == OP_SIGN;
        own->exponent =
            term.op == OP_ABS ? graph_binary(graph, OP_ADD, own->exponent, power) : own->exponent;
        own->base = own->base == NO_NODE ? args[0] : own->base;
        return own->base == args[0] && (term.op == OP_ABS || graph_is_constant(graph, power, 1));
    case OP_NEG:
    case OP_MUL:
        return absorb(graph, own, args[0], power, depth) &&
               absorb(graph, own, term.op == OP_MUL ? args[1] : graph_constant(graph, -1), power,
                      depth);
    case OP_SQRT:
    case OP_POW: {
        Node inner = term.op == OP_POW ? args[1] : graph_constant(graph, 0.5);
        return !graph_moves(graph, inner) &&
               absorb(graph, own, args[0], derive_product(graph, power, inner), depth);
    }
    default:
        return false;
    }
}

Node idiom_signed_power(Graph *graph, Op op, Node a) {
    Node one = graph_constant(graph, 1);
    SignedPower own = {NO_NODE, one, graph_constant(graph, 0), 0};
    if (!graph_moves(graph, a) || !absorb(graph, &own, cancelled(graph, a), one, 0) ||
        own.signs != 1 || graph_is_constant(graph, own.exponent, 0)) {
        return graph_unary(graph, op, a);
    }
    Node part = graph_unary(graph, op, own.base);
    return derive_product(graph, graph_unary(graph, op, own.gain),
                          op == OP_ABS ? graph_binary(graph, OP_POW, part, own.exponent) : part);
}

/* By its form, and taking parameters to be positive: a wrong guess only leaves a root strict. */
static bool stays_positive(const Graph *graph, Node node, int depth) {
    const Term *term = graph_term(graph, node);
    const Node *args = term->args;
    if (!graph_moves(graph, node)) {
        return !(term->value < 0) && term->op != OP_NEG;
    }
    switch (depth < DEPTH ? term->op : OP_COUNT) {
    case OP_ADD:
    case OP_MUL:
    case OP_DIV:
    case OP_MIN:
        return stays_positive(graph, args[0], depth + 1) &&
               stays_positive(graph, args[1], depth + 1);
    case OP_POW:
        return stays_positive(graph, args[0], depth + 1);
    case OP_MAX:
        return stays_positive(graph, args[0], depth + 1) ||
               stays_positive(graph, args[1], depth + 1);
    default:
        return term->op == OP_SQUARE || term->op == OP_ABS || term->op == OP_EXP ||
               term->op == OP_SQRT;
    }
}

static Node allowance_rule(void *context, Node node, const Node args[3]) {
    Automaton *automaton = context;
    Graph *graph = automaton->graph;
    Term term = *graph_term(graph, node);
    Node sum = graph_constant(graph, 0);
    if (term.op == OP_VARIABLE && term.reads & READS_STATE) {
        if (!automaton->allowances) {
            automaton->allowances =
                ARENA_NEW(automaton->arena, Node, automaton->scenario->variable_count);
        }
        return automaton->allowances[node] = slot_for(graph, SLOT_ALLOWANCE, node);
    }
    bool arithmetic =
        term.op == OP_NEG || term.op == OP_SQUARE || (term.op >= OP_ADD && term.op <= OP_DIV);
    for (int i = 0; arithmetic && i < op_arity(term.op); i++) {
        if (!graph_is_constant(graph, args[i], 0)) {
            Node gain = derive_partial(graph, node, i);
            /* Not abs(), which would be frozen into a switch. */
            gain = graph_binary(graph, OP_AT_LEAST, gain, graph_unary(graph, OP_NEG, gain));
            sum = graph_binary(graph, OP_ADD, sum, derive_product(graph, gain, args[i]));
        }
    }
    return sum;
}

Rewriter *idiom_allowances(Arena *scratch, Automaton *automaton) {
    return rewriter_create(scratch, automaton->graph, allowance_rule, automaton);
}

Node idiom_radicand(Graph *graph, Rewriter *allowances, Node a) {
    Node zero = graph_constant(graph, 0);
    Node allowance = stays_positive(graph, a, 0) ? zero : rewrite(allowances, a);
    if (allowance == zero) {
        return a;
    }
    /* max(a, min(a + allowance, 0)), which is negative again beyond the allowance. */
    Node short_by = graph_unary(graph, OP_NEG, graph_binary(graph, OP_ADD, a, allowance));
    Node limit = graph_unary(graph, OP_NEG, graph_binary(graph, OP_AT_LEAST, short_by, zero));
    return graph_binary(graph, OP_AT_LEAST, a, limit);
}
