#include "enclose/arithmetic/algebra.h"

#include "enclose/arithmetic/fraction.h"

/* Dividing by a relation may raise it to the degree of the dividend. */
static const double MOST_TERMS_OF_A_POWER = 1e5;

static bool is_affordable(const Ring *ring, const Poly *dividend) {
    slong degree = fmpq_mpoly_total_degree_si(dividend, ring->context);
    slong terms = 0;
    for (int i = 0; i < ring->relations.count; i++) {
        terms += fmpq_mpoly_length(ring->relations.items[i], ring->context) - 1;
    }
    double size = 1;
    for (slong k = 1; k <= degree; k++) {
        size *= (double)(terms + k - 1) / (double)k;
    }
    return size <= MOST_TERMS_OF_A_POWER;
}

static Poly *reduce(Ring *ring, Poly *poly) {
    int count = ring->relations.count;
    if (count == 0 || fmpq_mpoly_is_zero(poly, ring->context) || !is_affordable(ring, poly)) {
        return poly;
    }
    Poly **quotients = ARENA_NEW(ring->arena, Poly *, count);
    for (int i = 0; i < count; i++) {
        quotients[i] = ring_poly(ring);
    }
    Poly *remainder = ring_poly(ring);
    fmpq_mpoly_divrem_ideal(quotients, remainder, poly, ring->relations.items, count,
                            ring->context);
    return remainder;
}

/* Division with remainder, without completing a Groebner basis: cheap, and enough for equations
 * that can be solved one after the other. */
bool algebra_vanishes(Prover *prover, Node node, const Node *zeros, int count) {
    for (int i = 0; i < count; i++) {
        if (zeros[i] == node) {
            return true;
        }
    }
    if (graph_is_constant(prover->graph, node, 0)) {
        return true;
    }
    Ring *ring = ring_create(prover);
    const Fraction *target = fraction_of(ring, node);
    bool vanishes = target && fmpq_mpoly_is_zero(reduce(ring, target->top), ring->context);
    for (int i = 0; i < count && target && !vanishes; i++) {
        const Fraction *zero = fraction_of(ring, zeros[i]);
        Poly *relation = zero ? reduce(ring, zero->top) : NULL;
        if (relation && !fmpq_mpoly_is_zero(relation, ring->context)) {
            LIST_PUSH(ring->arena, ring->relations, relation);
            vanishes = fmpq_mpoly_is_zero(reduce(ring, target->top), ring->context);
        }
    }
    ring_destroy(ring);
    return vanishes;
}

bool algebra_equal(Prover *prover, Node a, Node b) {
    return a == b || algebra_vanishes(prover, graph_binary(prover->graph, OP_SUB, a, b), NULL, 0);
}

Node algebra_simplify(Prover *prover, Node node) {
    if (op_arity(graph_term(prover->graph, node)->op) == 0) {
        return node;
    }
    Ring *ring = ring_create(prover);
    const Fraction *fraction = fraction_of(ring, node);
    Node result = NO_NODE;
    if (fraction) {
        Node top = poly_node(ring, fraction->top);
        result = graph_binary(prover->graph, OP_DIV, top, poly_node(ring, fraction->bottom));
    }
    ring_destroy(ring);
    return result;
}

bool algebra_rational(fmpq_t value, Prover *prover, Node node) {
    Ring *ring = ring_create(prover);
    bool rational = fraction_rational(value, ring, fraction_of(ring, node));
    ring_destroy(ring);
    return rational;
}

bool algebra_integer(slong *value, Prover *prover, Node node) {
    fmpq_t exact;
    fmpq_init(exact);
    bool integer = algebra_rational(exact, prover, node) && fmpz_is_one(fmpq_denref(exact)) &&
                   fmpz_bits(fmpq_numref(exact)) < 31;
    *value = integer ? fmpz_get_si(fmpq_numref(exact)) : 0;
    fmpq_clear(exact);
    return integer;
}

Node algebra_isolate(Prover *prover, Node zero, Node symbol, Node *factor) {
    Ring *ring = ring_create(prover);
    fraction_of(ring, symbol);
    slong variable = ring_variable(0);
    const Fraction *fraction = fraction_of(ring, zero);
    Node result = NO_NODE;
    if (fraction && fmpq_mpoly_degree_si(fraction->top, variable, ring->context) == 1) {
        Node parts[2];
        Poly *part = ring_poly(ring);
        for (ulong power = 0; power < 2; power++) {
            fmpq_mpoly_get_coeff_vars_ui(part, fraction->top, &variable, &power, 1, ring->context);
            parts[power] = poly_node(ring, part);
        }
        *factor = parts[1];
        result = graph_unary(prover->graph, OP_NEG, parts[0]);
    }
    ring_destroy(ring);
    return result;
}
