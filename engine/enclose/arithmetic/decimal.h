/* Decimal text to exact numbers and back, in any locale. */
#ifndef SALTUS_ENCLOSE_ARITHMETIC_DECIMAL_H
#define SALTUS_ENCLOSE_ARITHMETIC_DECIMAL_H

#include "enclose/arithmetic/ball.h"
#include "expr/graph.h"

/* The exact value of a constant or a literal. False for any other node, and for a literal whose
 * exponent is too large to write out. */
bool decimal_rational(fmpq_t value, const Graph *graph, Node node);

/* Encloses a constant, a literal or pi. */
void decimal_enclose(arb_t value, const Graph *graph, Node node, slong bits);

/* A node with exactly this value. */
Node decimal_node(Graph *graph, const fmpq_t value);

/* `value` to so many significant digits, rounded up or down. */
char *decimal_rounded(Arena *arena, const arf_t value, int digits, bool up);

/* The number in full, or NULL if that takes more digits. */
char *decimal_exact(Arena *arena, const fmpq_t value, int digits);

#endif
