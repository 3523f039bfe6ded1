/* Expressions as exact quotients of polynomials over the rationals. Whatever is not a sum, a
 * product or a quotient is an atom: an unknown of the polynomials, shared by equal arguments. */
#ifndef SALTUS_ENCLOSE_ARITHMETIC_FRACTION_H
#define SALTUS_ENCLOSE_ARITHMETIC_FRACTION_H

#include "enclose/prover.h"

enum { MOST_ATOMS = 32 };

typedef fmpq_mpoly_struct Poly;

/* In lowest terms, with a monic bottom. */
typedef struct {
    Poly *top, *bottom;
    int degree; /* no less than that of either */
} Fraction;

typedef struct {
    Node node;
    const Fraction *args[3];
} Atom;

typedef struct {
    Prover *prover;
    Arena *arena;
    fmpq_mpoly_ctx_t context;
    int atom_count;
    Atom atoms[MOST_ATOMS];
    LIST(const Fraction *) converted;
    LIST(Poly *) relations; /* known to be zero, such as sin^2 + cos^2 - 1 */
} Ring;

/* One at a time: they share a map of the prover. */
Ring *ring_create(Prover *prover);
void ring_destroy(Ring *ring);

Poly *ring_poly(Ring *ring);

/* The polynomials' variable for an atom. Later atoms are eliminated first. */
static inline slong ring_variable(int atom) {
    return MOST_ATOMS - 1 - atom;
}

/* NULL if there are too many atoms. The result has the node's value wherever that is defined. */
const Fraction *fraction_of(Ring *ring, Node node);

bool fraction_rational(fmpq_t value, const Ring *ring, const Fraction *fraction);
Node poly_node(Ring *ring, const Poly *poly);

#endif
