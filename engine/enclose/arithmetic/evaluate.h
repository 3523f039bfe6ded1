/* Expressions over a set, in mean-value form. Where a piecewise operation may take several
 * branches, the result covers them all and is rough. */
#ifndef SALTUS_ENCLOSE_ARITHMETIC_EVALUATE_H
#define SALTUS_ENCLOSE_ARITHMETIC_EVALUATE_H

#include "enclose/prover.h"

typedef struct {
    Prover *prover;
    Arena *arena;
    const Set *set;
    Form *slots; /* a slot without a value has no center */
    int64_t stamp;
    LIST(Form) results;
} Evaluator;

Evaluator *values_create(Arena *arena, Prover *prover, const Set *set);
void values_put(Evaluator *values, int slot, Form form);

/* Its range is not finite if the expression may be undefined. */
Form evaluate(Evaluator *values, Node node);

#endif
