/* Where a series that looks converged is wrong all the same.
 *
 * It runs on through the zero of a square root into the other branch, and it cannot see a pulse
 * whose tail is far below the tolerance. Both show plainly in the argument of the function
 * concerned, so each such argument gets a column that says how far it may move in one step. */
#include "backend/series/draft.h"

#include "expr/formula.h"

/* How many e-folds a hidden term may always grow by. */
static const double FREE_GROWTH = 4;

/* Below this exponent a power cannot hide from a series. */
static const double STEEP_POWER = 6;

typedef struct {
    Draft *draft;
    Graph *graph;
    Node *in_use;   /* by node: the held condition under which it matters; NO_NODE for never */
    NodeMap signs;  /* arguments that keep_sign has seen, to the condition it saw them under */
    NodeMap dips;   /* likewise for limit_approach */
    Node condition; /* of the node at hand */
} Margins;

static Node number(const Margins *margins, double value) {
    return graph_constant(margins->graph, value);
}

static Node times(const Margins *margins, double factor, Node node) {
    return graph_binary(margins->graph, OP_MUL, number(margins, factor), node);
}

/* In an idle branch the margin is the constant 1. */
static void add_margin(Margins *margins, Node value, Node factor, Node node) {
    Graph *graph = margins->graph;
    if (!graph_moves(graph, node)) {
        return;
    }
    Node zero = number(margins, 0);
    Column column = {graph_if(graph, margins->condition, value, number(margins, 1)),
                     graph_if(graph, margins->condition, factor, zero),
                     graph_if(graph, margins->condition, node, zero)};
    LIST_PUSH(margins->draft->scratch, margins->draft->columns, column);
}

static bool is_new(const Margins *margins, NodeMap *seen, Node node) {
    bool fresh = node_map_get(seen, node) != margins->condition;
    node_map_put(seen, node, margins->condition);
    return fresh;
}

/* `u` keeps its sign and a sixteenth of its size. */
static void keep_sign(Margins *margins, Node u) {
    if (is_new(margins, &margins->signs, u)) {
        Node room = times(margins, 15.0 / 16, graph_unary(margins->graph, OP_ABS, u));
        add_margin(margins, room, graph_unary(margins->graph, OP_SIGN, u), u);
    }
}

/* An exponent `u` goes little more than half of its way to zero, where its function comes alive. */
static void limit_approach(Margins *margins, Node u) {
    if (is_new(margins, &margins->dips, u)) {
        Graph *graph = margins->graph;
        Node half = times(margins, 0.5, graph_unary(graph, OP_ABS, u));
        Node room = graph_binary(graph, OP_ADD, half, number(margins, FREE_GROWTH));
        add_margin(margins, room, graph_unary(graph, OP_SIGN, u), u);
    }
}

/* The same for the logarithm of base^exponent, put as a bound on the square of the base. */
static void limit_power(Margins *margins, Node base, Node exponent) {
    Graph *graph = margins->graph;
    const Term *term = graph_term(graph, exponent);
    if (term->op == OP_CONSTANT && fabs(term->value) < STEEP_POWER) {
        return;
    }
    Node steepness = graph_binary(graph, OP_MAX, graph_unary(graph, OP_ABS, exponent),
                                  number(margins, STEEP_POWER));
    Node e_fold =
        graph_unary(graph, OP_EXP, graph_binary(graph, OP_DIV, number(margins, 2), steepness));
    Node square = graph_unary(graph, OP_SQUARE, base);
    Node halfway = graph_binary(graph, OP_MAX, square, graph_unary(graph, OP_ABS, base));
    Node negligible = graph_binary(graph, OP_POW, e_fold, number(margins, -100));
    Node bound = graph_binary(graph, OP_MUL, graph_binary(graph, OP_MAX, halfway, negligible),
                              graph_binary(graph, OP_POW, e_fold, number(margins, FREE_GROWTH)));
    add_margin(margins, graph_binary(graph, OP_SUB, bound, square), number(margins, -1), square);
}

static void watch_power(Margins *margins, Node node, Node base, Node exponent) {
    keep_sign(margins, base);
    if (graph_moves(margins->graph, exponent)) {
        Node logarithm = graph_unary(margins->graph, OP_LOG, base);
        limit_approach(margins, graph_binary(margins->graph, OP_MUL, exponent, logarithm));
    } else if (graph_moves(margins->graph, node)) {
        limit_power(margins, base, exponent);
    }
}

#define NO_MARGIN (void)0
#define BRANCH(u) keep_sign(margins, u)
#define TAIL(u) limit_approach(margins, u)
#define WATCH(op, name, derivative, low, high, curve, margin, ball)                                \
    case op:                                                                                       \
        (margin);                                                                                  \
        break;

static void watch(Margins *margins, Node node) {
    Graph *graph = margins->graph;
    Term term = *graph_term(graph, node);
    Node x = term.args[0];
    Node b = term.args[1];
    switch (term.op) {
        SMOOTH_FUNCTIONS(WATCH)
    case OP_DIV:
        keep_sign(margins, b);
        break;
    case OP_ATAN2: {
        Node first = OF(SQUARE, x);
        keep_sign(margins, graph_binary(graph, OP_ADD, first, OF(SQUARE, b)));
        break;
    }
    case OP_POW:
        watch_power(margins, node, x, b);
        break;
    default:
        break;
    }
}

static void use_when(Margins *margins, Node node, Node condition) {
    Node *known = &margins->in_use[node];
    if (*known == NO_NODE || graph_is_constant(margins->graph, condition, 1)) {
        *known = condition;
    } else if (*known != condition && !graph_is_constant(margins->graph, *known, 1)) {
        *known = graph_binary(margins->graph, OP_OR, *known, condition);
    }
}

static void use_arguments(Margins *margins, Node node) {
    Term term = *graph_term(margins->graph, node);
    for (int i = 0; i < series_arity(term.op); i++) {
        Node condition = margins->condition;
        if (term.op == OP_IF && i > 0) {
            Node chosen = derive_partial(margins->graph, node, i);
            condition = graph_binary(margins->graph, OP_MUL, condition, chosen);
        }
        use_when(margins, term.args[i], condition);
    }
}

void draft_add_margins(Draft *draft) {
    Margins margins = {.draft = draft,
                       .graph = draft->graph,
                       .in_use = ARENA_NEW(draft->scratch, Node, draft->imported_end),
                       .signs.arena = draft->scratch,
                       .dips.arena = draft->scratch};
    for (Node node = 0; node < draft->imported_end; node++) {
        margins.in_use[node] = NO_NODE;
    }
    for (int i = 0; i < draft->columns.count; i++) {
        margins.in_use[draft->columns.items[i].node] = number(&margins, 1);
    }
    for (Node node = draft->imported_end - 1; node >= 0; node--) {
        margins.condition = margins.in_use[node];
        if (margins.condition == NO_NODE || !graph_moves(draft->graph, node)) {
            continue;
        }
        Node power = node_map_get(&draft->powers, node);
        if (power != NO_NODE) {
            Term term = *graph_term(draft->graph, power);
            limit_power(&margins, term.args[0], term.args[1]);
        }
        watch(&margins, node);
        use_arguments(&margins, node);
    }
}
