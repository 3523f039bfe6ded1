/* Ordinary ways to write a model that have no value, taken literally, just where they matter. */
#ifndef SALTUS_MODEL_IDIOMS_H
#define SALTUS_MODEL_IDIOMS_H

#include "expr/rewrite.h"
#include "model/automaton.h"

/* a/b, with a factor u of one cancelled against abs(u) in the other, as in F*v/abs(v). */
Node idiom_quotient(Graph *graph, Node a, Node b);

/* sign(a) or abs(a). Where a is k*abs(u)^p*sign(u) once a term cancels, as in Levant's recursive
 * differentiator, it is written in u: one surface then stands for several that coincide. */
Node idiom_signed_power(Graph *graph, Op op, Node a);

/* Gives how far error can move a node, in terms of the slots in Automaton.allowances. */
Rewriter *idiom_allowances(Arena *scratch, Automaton *automaton);

/* The argument of a root or a power, which counts as zero where only error has made it negative. */
Node idiom_radicand(Graph *graph, Rewriter *allowances, Node a);

#endif
