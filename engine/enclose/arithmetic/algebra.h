/* Exact reasoning, for what no interval can show: that a number is exactly zero. Each answer holds
 * where the expressions are defined, which the callers establish in ball arithmetic. A "no" only
 * means that no proof was found. */
#ifndef SALTUS_ENCLOSE_ARITHMETIC_ALGEBRA_H
#define SALTUS_ENCLOSE_ARITHMETIC_ALGEBRA_H

#include "enclose/prover.h"

/* Whether the node is a combination, with continuous coefficients, of some that are zero. */
bool algebra_vanishes(Prover *prover, Node node, const Node *zeros, int count);

bool algebra_equal(Prover *prover, Node a, Node b);

/* The same value in a normal form, or NO_NODE. */
Node algebra_simplify(Prover *prover, Node node);

bool algebra_rational(fmpq_t value, Prover *prover, Node node);
bool algebra_integer(slong *value, Prover *prover, Node node);

/* Rewrites "zero = 0" as "factor*symbol = result". NO_NODE unless the equation has that form; but
 * the symbol may still occur inside functions. */
Node algebra_isolate(Prover *prover, Node zero, Node symbol, Node *factor);

#endif
