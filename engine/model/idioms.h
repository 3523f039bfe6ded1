/* Ordinary ways to write a model that have no value, taken literally, just where they matter. */
#ifndef SALTUS_MODEL_IDIOMS_H
#define SALTUS_MODEL_IDIOMS_H

#include "expr/rewrite.h"
#include "model/automaton.h"

/* a/b, with a factor u of one cancelled against abs(u) in the other, as in F*v/abs(v). */
Node idiom_quotient(Graph *graph, Node a, Node b);

/* Gives how far error can move a node, in terms of the slots in Automaton.allowances. */
Rewriter *idiom_allowances(Arena *scratch, Automaton *automaton);

/* The argument of a root or a power, which counts as zero where only error has made it negative. */
Node idiom_radicand(Graph *graph, Rewriter *allowances, Node a);

#endif
