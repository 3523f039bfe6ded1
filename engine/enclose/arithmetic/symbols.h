/* Expressions as exact values. A symbol is a variable node beyond the slots. It stands for one
 * number that is known only approximately, such as a state at some event, and that may differ
 * between trajectories. An expression without any variable is closed. */
#ifndef SALTUS_ENCLOSE_ARITHMETIC_SYMBOLS_H
#define SALTUS_ENCLOSE_ARITHMETIC_SYMBOLS_H

#include "enclose/prover.h"

Node symbol_fresh(Prover *prover);

static inline bool symbols_closed(const Prover *prover, Node node) {
    return node != NO_NODE && graph_term(prover->graph, node)->reads == 0;
}

/* With each slot replaced by its value, where that is not NO_NODE. */
Node symbols_substitute(Prover *prover, Node node, const Node *values);
Node symbols_replace(Prover *prover, Node node, Node variable, Node value);

int symbols_size(Prover *prover, Node node);

/* The node and all that it depends on, arguments first. */
NodeList symbols_parts(Arena *arena, Prover *prover, Node node);

/* Whether it reads a variable with an index from `first` to `last`. */
bool symbols_mention(Prover *prover, Node node, int first, int last);

/* Whether it has an abs or a table, as a frozen expression may if the prover keeps kinks. */
bool symbols_have_kink(Prover *prover, Node node);

/* The derivative of a smooth expression along a flow, given the rates by slot. */
Node symbols_rate(Prover *prover, Node node, const Node *rates);

/* Of a table: knot k, its value, and the table's formula from there to the next knot. */
Node table_knot(Prover *prover, int table, int k);
Node table_level(Prover *prover, int table, int k);
Node table_arrival(Prover *prover, int table, int k); /* its value just before the knot */
Node table_piece(Prover *prover, int table, int k, Node argument);

#endif
