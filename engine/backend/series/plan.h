/* How to compute the Taylor coefficients of one mode. Immutable, and shared between threads.
 *
 * Coefficient k >= 1 of any expression is linear in coefficient k of the unknowns, with factors
 * that depend on the point of expansion alone, plus convolutions of lower coefficients. So a plan
 * is a program for the factors, and one linear pass that is repeated for each order. No
 * convolution waits for another of the same order. */
#ifndef SALTUS_BACKEND_SERIES_PLAN_H
#define SALTUS_BACKEND_SERIES_PLAN_H

#include "backend/series/kernel.h"
#include "expr/program.h"

/* A mode. Non-moving arguments of its moving nodes are read from a run's frame. */
typedef struct {
    const Graph *graph;
    int size;
    const Node *unknowns, *flows;
    int guard_count;
    const Node *guards;
} SeriesSource;

/* A slot holds a coefficient of the present order, and has a rule. The unknowns follow these. */
enum { ZERO_SLOT, TIME_SLOT, FIRST_UNKNOWN_SLOT };

enum { LONGEST_SUM = 8 };

/* The first two values, so that generated code can add and subtract without multiplying. */
enum { VALUE_ONE, VALUE_MINUS_ONE, FIRST_HELD_VALUE };

typedef struct {
    int32_t factor; /* an index into the values */
    int32_t slot;
} Summand;

typedef enum {
    RULE_GIVEN,   /* zero, or time */
    RULE_UNKNOWN, /* the integral of its one operand */

    /* The sum over 0 < j < k of first[j]*last[k - j], of one or two operands. */
    RULE_CONVOLUTION,
    RULE_SHORT_CONVOLUTION, /* first[j] is zero beyond SHORT_REACH */

    /* These read the present order, and only of earlier slots. */
    RULE_TIMES_ORDER,
    RULE_OVER_ORDER,
    RULE_CHOICE, /* the first operand if its factor is true, else the second */
    RULE_SUM
} RuleKind;

typedef struct {
    RuleKind kind;
    int32_t first, count; /* its summands, whose slots are its operands */
} Rule;

typedef struct SeriesPlan {
    int size, guard_count, margin_count, stride, exact_degree;
    bool fused; /* products are added with one rounding, as this processor can */

    /* The plan has a graph of its own, whose held variables are copied from a run's frame. */
    const Graph *graph;
    int input_count;
    const Node *inputs, *input_origins;

    /* The values are the outputs of `held`, then those of `point`. The latter start with one for
     * each column: the rate of an unknown, or the value of a guard or a margin. */
    Program *prelude, *held, *point;

    int slot_count;
    const Rule *rules;
    const Summand *summands;
    const int32_t *columns; /* the slot of each column's rate or value, as in `point` */

    Kernel *kernel; /* for single runs */
} SeriesPlan;

/* Takes time in proportion to the size of the mode. Must run under arena_try. */
SeriesPlan *series_plan(Arena *arena, const SeriesSource *source);

static inline int series_column_count(const SeriesPlan *plan) {
    return plan->size + plan->guard_count + plan->margin_count;
}

static inline int series_value_count(const SeriesPlan *plan) {
    return plan->held->output_count + plan->point->output_count;
}

static inline bool rule_convolves(const Rule *rule) {
    return rule->kind == RULE_CONVOLUTION || rule->kind == RULE_SHORT_CONVOLUTION;
}

#endif
