#include "expr/powers.h"

#include "expr/derive.h"

/* Products are searched this deep, which keeps the work on a long one linear. */
enum { DEPTH = 8 };

/* A product as rest * sign(base)^signs * abs(base)^exponent. */
typedef struct {
    const PowerFinder *finder;
    Node base, made; /* as written, and translated */
    Node exponent;
    int side; /* the sign of the base, if that is known; else 0 */
    int signs;
} Factors;

bool is_opposite(const Graph *graph, Node a, Node b) {
    const Term *first = graph_term(graph, a);
    const Term *second = graph_term(graph, b);
    return (first->op == OP_SUB && second->op == OP_SUB && first->args[0] == second->args[1] &&
            first->args[1] == second->args[0]) ||
           (second->op == OP_NEG && second->args[0] == a);
}

static bool has_held_exponent(const Graph *graph, Term term) {
    return term.op == OP_POW && !graph_moves(graph, term.args[1]);
}

/* How many of the first arguments are factors, to some power. */
static int factor_count(const Graph *graph, Term term) {
    return term.op == OP_MUL || term.op == OP_DIV
               ? 2
               : term.op == OP_NEG || term.op == OP_SQRT || has_held_exponent(graph, term);
}

static bool is_zero(const Graph *graph, Node node) {
    const Term *term = graph_term(graph, node);
    return (term->op == OP_CONSTANT || term->op == OP_LITERAL) && term->value == 0;
}

static bool is_positive_part(const Graph *graph, Term term) {
    return term.op == OP_MAX && (is_zero(graph, term.args[0]) || is_zero(graph, term.args[1]));
}

/* The first factor that has a corner, or NO_NODE. */
static Node find_corner(const Graph *graph, Node node, int depth) {
    Term term = *graph_term(graph, node);
    if (!graph_moves(graph, node) || depth > DEPTH) {
        return NO_NODE;
    }
    if (term.op == OP_ABS || term.op == OP_SIGN || is_positive_part(graph, term)) {
        return node;
    }
    Node found = NO_NODE;
    for (int i = 0; i < factor_count(graph, term) && found == NO_NODE; i++) {
        found = find_corner(graph, term.args[i], depth + 1);
    }
    return found;
}

static Node translated(const PowerFinder *finder, Node node) {
    return node_map_get(&finder->rewriter->done, node);
}

/* 1 if the node is the base, -1 if it is its negative, else 0. */
static int orientation(const Factors *factors, Node node) {
    const Graph *graph = factors->finder->graph;
    return node == factors->base ? 1 : -is_opposite(graph, node, factors->base);
}

static Node power_of_argument(Graph *graph, Term term, int which, Node power) {
    Node own = term.op == OP_SQRT                ? graph_constant(graph, 0.5)
               : term.op == OP_POW               ? term.args[1]
               : term.op == OP_DIV && which == 1 ? graph_constant(graph, -1)
                                                 : graph_constant(graph, 1);
    return graph_binary(graph, OP_MUL, power, own);
}

/* Takes the base out of a node that enters the product to a power, and returns the rest. */
static Node take_out(Factors *factors, Node node, Node power, int depth) {
    Graph *graph = factors->finder->graph;
    Term term = *graph_term(graph, node);
    if (term.op == OP_AT_LEAST && factors->side) { /* what keeps a root's argument in its domain */
        return take_out(factors, term.args[0], power, depth + 1);
    }
    bool wraps = term.op == OP_ABS || term.op == OP_SIGN || term.op == OP_SQUARE;
    int way = orientation(factors, node);
    bool is_signed = way != 0 || term.op == OP_SIGN;
    double degree = way != 0 || term.op == OP_ABS ? 1 : 2 * (term.op == OP_SQUARE);
    way = way == 0 && wraps ? orientation(factors, term.args[0]) : way;
    /* A sign that is not known cannot come out from under a root. */
    if (way != 0 && (!is_signed || factors->side || graph_is_constant(graph, power, 1))) {
        Node more = derive_product(graph, graph_constant(graph, degree), power);
        factors->exponent = graph_binary(graph, OP_ADD, factors->exponent, more);
        factors->signs += is_signed;
        return graph_constant(graph, !is_signed ? 1 : factors->side ? way * factors->side : way);
    }
    if (!graph_moves(graph, node) || depth > DEPTH || factor_count(graph, term) == 0) {
        return translated(factors->finder, node);
    }
    Node args[3] = {term.args[0], term.args[1], NO_NODE};
    for (int i = 0; i < factor_count(graph, term); i++) {
        args[i] =
            take_out(factors, term.args[i], power_of_argument(graph, term, i, power), depth + 1);
    }
    return graph_rebuild(graph, term, args);
}

/* NO_NODE if the product is to stay. */
static Node replace_in_product(Factors factors, Node product) {
    const PowerFinder *finder = factors.finder;
    Graph *graph = finder->graph;
    factors.exponent = graph_constant(graph, 0);
    Node rest = take_out(&factors, product, graph_constant(graph, 1), 0);
    Node power = factors.side || factors.signs % 2
                     ? finder->replace(finder->context, factors.made, factors.exponent)
                     : NO_NODE;
    if (power == NO_NODE) {
        return NO_NODE;
    }
    return graph_binary(graph, OP_MUL, factors.side < 0 ? graph_unary(graph, OP_NEG, rest) : rest,
                        power);
}

static Node replace_at_corner(const PowerFinder *finder, Node product) {
    Node corner = find_corner(finder->graph, product, 0);
    if (corner == NO_NODE) {
        return NO_NODE;
    }
    const Term *term = graph_term(finder->graph, corner);
    Node base = term->op == OP_MAX ? corner : term->args[0];
    Factors factors = {finder, base, translated(finder, base), .side = term->op == OP_MAX};
    return replace_in_product(factors, product);
}

static Node replace_in_branch(Factors factors, Node branch, int depth) {
    Graph *graph = factors.finder->graph;
    Term term = *graph_term(graph, branch);
    if (graph_moves(graph, branch) && depth < DEPTH && (term.op == OP_ADD || term.op == OP_SUB)) {
        Node first = replace_in_branch(factors, term.args[0], depth + 1);
        return graph_binary(graph, term.op, first,
                            replace_in_branch(factors, term.args[1], depth + 1));
    }
    Node made = replace_in_product(factors, branch);
    return made == NO_NODE ? translated(factors.finder, branch) : made;
}

/* Each branch of if(a < b, ...) knows the sign of a - b. */
static Node replace_in_choice(const PowerFinder *finder, Term choice) {
    Graph *graph = finder->graph;
    Term test = *graph_term(graph, choice.args[0]);
    if ((test.op != OP_LESS && test.op != OP_LESS_EQUAL) || !graph_moves(graph, choice.args[0])) {
        return NO_NODE;
    }
    int first = is_zero(graph, test.args[0]);
    Factors factors = {finder, test.args[first], translated(finder, test.args[first]),
                       .side = first ? 1 : -1};
    if (!is_zero(graph, test.args[!first])) {
        factors.base = graph_binary(graph, OP_SUB, factors.base, test.args[1]);
        factors.made = graph_binary(graph, OP_SUB, factors.made, translated(finder, test.args[1]));
    }
    Node then = replace_in_branch(factors, choice.args[1], 0);
    factors.side = -factors.side;
    return graph_if(graph, translated(finder, choice.args[0]), then,
                    replace_in_branch(factors, choice.args[2], 0));
}

static Node power_rule(void *context, Node node, const Node args[3]) {
    const PowerFinder *finder = context;
    Graph *graph = finder->graph;
    Term term = *graph_term(graph, node);
    Node made = !finder->finding                ? NO_NODE
                : term.op == OP_IF              ? replace_in_choice(finder, term)
                : factor_count(graph, term) > 0 ? replace_at_corner(finder, node)
                                                : NO_NODE;
    return made == NO_NODE ? rewrite_plainly(graph, node, args) : made;
}

PowerFinder *powers_create(Arena *arena, Graph *graph, PowerRule replace, void *context) {
    PowerFinder *finder = ARENA_NEW(arena, PowerFinder, 1);
    *finder = (PowerFinder){graph, rewriter_create(arena, graph, power_rule, finder), replace,
                            context, false};
    return finder;
}

Node powers_replace(PowerFinder *finder, Node root) {
    finder->finding = true;
    Node made = rewrite(finder->rewriter, root);
    finder->finding = false;
    return made;
}
