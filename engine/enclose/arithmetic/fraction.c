#include "enclose/arithmetic/fraction.h"

#include "enclose/arithmetic/decimal.h"
#include "enclose/arithmetic/memory.h"

/* Anything larger is not expanded, and becomes an atom as it stands. */
enum { MOST_TERMS = 200, GREATEST_DEGREE = 32, MOST_BITS = 20000 };

typedef struct {
    Poly poly;
    Ring *ring;
} OwnedPoly;

static void clear_context(void *ring) {
    fmpq_mpoly_ctx_clear(((Ring *)ring)->context);
}

/* FLINT grows a result through copies of its pointers and stores them only when it is done, so
 * after an abandoned operation a polynomial may point to freed memory. */
static void clear_poly(void *resource) {
    OwnedPoly *owned = resource;
    if (!memory_abandoned_an_operation()) {
        fmpq_mpoly_clear(&owned->poly, owned->ring->context);
    }
}

Ring *ring_create(Prover *prover) {
    Arena *arena = arena_child(prover->arena);
    Ring *ring = ARENA_NEW(arena, Ring, 1);
    ring->prover = prover;
    ring->arena = arena;
    fmpq_mpoly_ctx_init(ring->context, MOST_ATOMS, ORD_LEX);
    arena_defer(arena, clear_context, ring);
    node_map_clear(&prover->fractions);
    return ring;
}

void ring_destroy(Ring *ring) {
    arena_destroy(ring->arena);
}

Poly *ring_poly(Ring *ring) {
    OwnedPoly *owned = ARENA_NEW(ring->arena, OwnedPoly, 1);
    owned->ring = ring;
    fmpq_mpoly_init(&owned->poly, ring->context);
    arena_defer(ring->arena, clear_poly, owned);
    ring->prover->work += 30;
    return &owned->poly;
}

static Poly *product(Ring *ring, const Poly *a, const Poly *b) {
    Poly *result = ring_poly(ring);
    fmpq_mpoly_mul(result, a, b, ring->context);
    return result;
}

static Fraction *zero_fraction(Ring *ring) {
    Fraction *fraction = ARENA_NEW(ring->arena, Fraction, 1);
    *fraction = (Fraction){ring_poly(ring), ring_poly(ring), 0};
    fmpq_mpoly_one(fraction->bottom, ring->context);
    return fraction;
}

static const Fraction *constant(Ring *ring, const fmpq_t value) {
    Fraction *fraction = zero_fraction(ring);
    fmpq_mpoly_set_fmpq(fraction->top, value, ring->context);
    return fraction;
}

static const Fraction *atom_fraction(Ring *ring, int atom) {
    Fraction *fraction = zero_fraction(ring);
    fmpq_mpoly_gen(fraction->top, ring_variable(atom), ring->context);
    fraction->degree = 1;
    return fraction;
}

bool fraction_rational(fmpq_t value, const Ring *ring, const Fraction *fraction) {
    bool rational = fraction && fmpq_mpoly_is_fmpq(fraction->top, ring->context) &&
                    fmpq_mpoly_is_one(fraction->bottom, ring->context);
    if (rational) {
        fmpq_mpoly_get_fmpq(value, fraction->top, ring->context);
    }
    return rational;
}

static bool is_small(const Ring *ring, const Poly *poly) {
    return fmpq_mpoly_length(poly, ring->context) <= MOST_TERMS &&

           fmpq_height_bits(poly->content) + FLINT_ABS(fmpz_mpoly_max_bits(poly->zpoly)) <=
               MOST_BITS;
}

/* Takes over both polynomials. NULL if the result is too large or has no value. */
static const Fraction *lowest_terms(Ring *ring, Poly *top, Poly *bottom, int degree) {
    if (degree > GREATEST_DEGREE || fmpq_mpoly_is_zero(bottom, ring->context) ||
        !is_small(ring, top) || !is_small(ring, bottom)) {
        return NULL;
    }
    if (!fmpq_mpoly_is_fmpq(bottom, ring->context)) {
        Poly *common = ring_poly(ring);
        if (fmpq_mpoly_gcd(common, top, bottom, ring->context)) {
            fmpq_mpoly_divides(top, top, common, ring->context);
            fmpq_mpoly_divides(bottom, bottom, common, ring->context);
        }
    }
    fmpq_t lead;
    fmpq_init(lead);
    fmpq_mpoly_get_term_coeff_fmpq(lead, bottom, 0, ring->context);
    fmpq_mpoly_scalar_div_fmpq(top, top, lead, ring->context);
    fmpq_mpoly_scalar_div_fmpq(bottom, bottom, lead, ring->context);
    fmpq_clear(lead);
    Fraction *fraction = ARENA_NEW(ring->arena, Fraction, 1);
    *fraction = (Fraction){top, bottom, degree};
    return fraction;
}

static const Fraction *arithmetic(Ring *ring, Op op, const Fraction *a, const Fraction *b) {
    int degree = a->degree + b->degree;
    if (op == OP_MUL) {
        return lowest_terms(ring, product(ring, a->top, b->top),
                            product(ring, a->bottom, b->bottom), degree);
    }
    Poly *left = product(ring, a->top, b->bottom);
    Poly *right = product(ring, b->top, a->bottom);
    if (op == OP_DIV) {
        return lowest_terms(ring, left, right, degree);
    }
    (op == OP_ADD ? fmpq_mpoly_add : fmpq_mpoly_sub)(left, left, right, ring->context);
    Poly *bottom = product(ring, a->bottom, b->bottom);
    bool polynomials = fmpq_mpoly_is_one(bottom, ring->context);
    return lowest_terms(ring, left, bottom, polynomials ? FLINT_MAX(a->degree, b->degree) : degree);
}

static bool same_fraction(const Ring *ring, const Fraction *a, const Fraction *b) {
    return a == b || (a && b && fmpq_mpoly_equal(a->top, b->top, ring->context) &&
                      fmpq_mpoly_equal(a->bottom, b->bottom, ring->context));
}

/* An atom without arguments is known by its node alone. -1 if absent. */
static int find_atom(const Ring *ring, Atom wanted) {
    const Term *term = graph_term(ring->prover->graph, wanted.node);
    for (int i = 0; i < ring->atom_count; i++) {
        const Atom *atom = &ring->atoms[i];
        const Term *other = graph_term(ring->prover->graph, atom->node);
        bool same = wanted.args[0] && other->op == term->op && other->index == term->index;
        for (int k = 0; k < 3; k++) {
            same = same && same_fraction(ring, atom->args[k], wanted.args[k]);
        }
        if (same || atom->node == wanted.node) {
            return i;
        }
    }
    return -1;
}

static const Fraction *intern(Ring *ring, Atom atom) {
    int found = find_atom(ring, atom);
    if (found < 0 && ring->atom_count < MOST_ATOMS) {
        found = ring->atom_count++;
        ring->atoms[found] = atom;
    }
    return found < 0 ? NULL : atom_fraction(ring, found);
}

/* Records that x^2 = value. */
static void relate_square(Ring *ring, const Fraction *x, const Fraction *value) {
    Poly *relation = product(ring, product(ring, x->top, x->top), value->bottom);
    fmpq_mpoly_sub(relation, relation, value->top, ring->context);
    LIST_PUSH(ring->arena, ring->relations, relation);
}

/* The angle without its whole turns. `half_turns` gets what is left of its multiple of pi, and
 * *only says whether there is nothing else. */
static const Fraction *drop_turns(Ring *ring, const Fraction *angle, fmpq_t half_turns,
                                  bool *only) {
    int atom = find_atom(ring, (Atom){.node = graph_pi(ring->prover->graph)});
    *only = false;
    if (atom < 0 || !fmpq_mpoly_is_one(angle->bottom, ring->context)) {
        return angle;
    }
    const Poly *pi = atom_fraction(ring, atom)->top;
    Fraction *rest = zero_fraction(ring);
    rest->degree = angle->degree;
    fmpq_mpoly_set(rest->top, angle->top, ring->context);
    fmpq_mpoly_get_coeff_fmpq_monomial(half_turns, rest->top, pi, ring->context);
    *only = !fmpq_is_zero(half_turns) && fmpq_mpoly_length(rest->top, ring->context) == 1;
    fmpz_t turn;
    fmpz_init(turn);
    fmpz_mul_ui(turn, fmpq_denref(half_turns), 2);
    fmpz_mod(fmpq_numref(half_turns), fmpq_numref(half_turns), turn);
    fmpz_clear(turn);
    fmpq_canonicalise(half_turns);
    fmpq_mpoly_set_coeff_fmpq_monomial(rest->top, half_turns, pi, ring->context);
    return rest;
}

/* The value of a ball of radius zero, unless it is too long to write out. */
static const Fraction *if_exact(Ring *ring, const arb_t value, fmpq_t scratch) {
    if (!arb_is_finite(value) || !arb_is_exact(value) ||
        (!arb_is_zero(value) && fabs(ball_log_size(value)) > MOST_BITS)) {
        return NULL;
    }
    arf_get_fmpq(scratch, arb_midref(value));
    return constant(ring, scratch);
}

static const Fraction *sine_or_cosine(Ring *ring, Term term, const Fraction *angle,
                                      fmpq_t scratch) {
    bool only_pi = false;
    angle = drop_turns(ring, angle, scratch, &only_pi);
    if (only_pi) {
        arb_ptr value = balls(ring->arena, 1);
        (term.op == OP_SIN ? arb_sin_pi_fmpq : arb_cos_pi_fmpq)(value, scratch, 64);
        const Fraction *exact = if_exact(ring, value, scratch);
        if (exact) {
            return exact;
        }
    }
    Graph *graph = ring->prover->graph;
    int known = ring->atom_count;
    const Fraction *cosine =
        intern(ring, (Atom){graph_unary(graph, OP_COS, term.args[0]), {angle}});
    const Fraction *sine = intern(ring, (Atom){graph_unary(graph, OP_SIN, term.args[0]), {angle}});
    if (sine && cosine && ring->atom_count > known) {
        Fraction *rest = zero_fraction(ring);
        fmpq_mpoly_sub(rest->top, rest->bottom, product(ring, cosine->top, cosine->top),
                       ring->context);
        relate_square(ring, sine, rest);
    }
    return term.op == OP_SIN ? sine : cosine;
}

/* A function of a rational number, where that is known to be rational. */
static const Fraction *special_value(Ring *ring, Op op, fmpq_t x) {
    if (op == OP_SQRT && fmpz_is_square(fmpq_numref(x)) && fmpz_is_square(fmpq_denref(x))) {
        fmpz_sqrt(fmpq_numref(x), fmpq_numref(x));
        fmpz_sqrt(fmpq_denref(x), fmpq_denref(x));
        return constant(ring, x);
    }
    arb_ptr value = balls(ring->arena, 2);
    arb_set_fmpq(value + 1, x, 64);
    ball_apply(value, op, value + 1, NULL, 64);
    return if_exact(ring, value, x);
}

static const Fraction *function(Ring *ring, Atom atom, fmpq_t scratch) {
    Term term = *graph_term(ring->prover->graph, atom.node);
    if (op_arity(term.op) == 1 && fraction_rational(scratch, ring, atom.args[0])) {
        const Fraction *special = special_value(ring, term.op, scratch);
        if (special) {
            return special;
        }
    }
    if (term.op == OP_SIN || term.op == OP_COS) {
        return sine_or_cosine(ring, term, atom.args[0], scratch);
    }
    int known = ring->atom_count;
    const Fraction *result = intern(ring, atom);
    if (term.op == OP_SQRT && ring->atom_count > known) {
        relate_square(ring, result, atom.args[0]);
    }
    return result;
}

static const Fraction *combine(Ring *ring, Atom atom) {
    const Graph *graph = ring->prover->graph;
    Op op = graph_term(graph, atom.node)->op;
    const Fraction *result = NULL;
    fmpq_t scratch;
    fmpq_init(scratch);
    if (op_arity(op) == 0) {
        result = decimal_rational(scratch, graph, atom.node) ? constant(ring, scratch) : NULL;
    } else if (op == OP_NEG) {
        result = arithmetic(ring, OP_SUB, zero_fraction(ring), atom.args[0]);
    } else if (op == OP_SQUARE) {
        result = arithmetic(ring, OP_MUL, atom.args[0], atom.args[0]);
    } else if (op >= OP_ADD && op <= OP_DIV && atom.args[1]) {
        result = arithmetic(ring, op, atom.args[0], atom.args[1]);
    } else {
        result = function(ring, atom, scratch);
    }
    fmpq_clear(scratch);
    return result ? result : intern(ring, (Atom){.node = atom.node});
}

const Fraction *fraction_of(Ring *ring, Node node) {
    int place = node_map_get(&ring->prover->fractions, node);
    if (place != NO_NODE) {
        return ring->converted.items[place];
    }
    Term term = *graph_term(ring->prover->graph, node);
    Atom atom = {.node = node};
    for (int i = 0; i < op_arity(term.op); i++) {
        atom.args[i] = fraction_of(ring, term.args[i]);
        if (!atom.args[i]) {
            return NULL;
        }
    }
    const Fraction *result = combine(ring, atom);
    node_map_put(&ring->prover->fractions, node, ring->converted.count);
    LIST_PUSH(ring->arena, ring->converted, result);
    return result;
}

Node poly_node(Ring *ring, const Poly *poly) {
    Graph *graph = ring->prover->graph;
    Node sum = graph_constant(graph, 0);
    fmpq_t coefficient;
    fmpq_init(coefficient);
    for (slong i = 0; i < fmpq_mpoly_length(poly, ring->context); i++) {
        ulong powers[MOST_ATOMS];
        fmpq_mpoly_get_term_coeff_fmpq(coefficient, poly, i, ring->context);
        fmpq_mpoly_get_term_exp_ui(powers, poly, i, ring->context);
        Node term = decimal_node(graph, coefficient);
        for (int atom = 0; atom < ring->atom_count; atom++) {
            for (ulong k = 0; k < powers[ring_variable(atom)]; k++) {
                term = graph_binary(graph, OP_MUL, term, ring->atoms[atom].node);
            }
        }
        sum = graph_binary(graph, OP_ADD, sum, term);
    }
    fmpq_clear(coefficient);
    return sum;
}
