/* Expressions over a set, in mean-value form. Where a piecewise operation may take several
 * branches, the result covers them all and is rough. */
#ifndef SALTUS_ENCLOSE_ARITHMETIC_EVALUATE_H
#define SALTUS_ENCLOSE_ARITHMETIC_EVALUATE_H

#include "enclose/prover.h"

/* The signs that a quantity may have, as bits. None is set if it may be undefined. */
enum { NEGATIVE = 1, ZERO = 2, POSITIVE = 4, NONZERO = 5, ANY_SIGN = 7 };

static inline unsigned sign_bit(int sign) {
    return 1U << (sign + 1);
}

/* Keeps a Taylor model beside each range, for a set that has no coordinates of its own. */
typedef struct Refiner {
    void (*lift)(struct Refiner *refiner, Form *form, Op op, const Form args[2]);

    /* These two are for forms with a model. The second may move the ends inward, and returns the
     * part of their distance that is only error. */
    unsigned (*signs)(struct Refiner *refiner, const Form *form);
    double (*narrow)(struct Refiner *refiner, const Form *form, arb_t low, arb_t high);
} Refiner;

typedef struct {
    Prover *prover;
    Arena *arena;
    const Set *set;
    Form *slots; /* a slot without a value has no center */
    int64_t stamp;
    LIST(Form) results;
    Refiner *refiner; /* may be NULL */
} Evaluator;

Evaluator *values_create(Arena *arena, Prover *prover, const Set *set);
Evaluator *values_of_constants(Arena *arena, Prover *prover);
void values_put(Evaluator *values, int slot, Form form);

/* Its range is not finite if the expression may be undefined. */
Form evaluate(Evaluator *values, Node node);

unsigned form_signs(const Evaluator *values, const Form *form);
unsigned node_signs(Evaluator *values, Node node);

#endif
