/* How to compute the Taylor coefficients of one mode. Immutable, and shared between threads.
 *
 * Coefficient k >= 1 of any expression is linear in coefficient k of the unknowns, with factors
 * that depend on the point of expansion alone, plus convolutions of lower coefficients. So a plan
 * is a program for the factors, and one linear pass that is repeated for each order. No
 * convolution waits for another of the same order, which lets four of them share a vector. */
#ifndef SALTUS_BACKEND_SERIES_PLAN_H
#define SALTUS_BACKEND_SERIES_PLAN_H

#include "expr/program.h"
#include "saltus/plugin.h"

enum { SERIES_LANES = 4 };

/* A mode. Non-moving arguments of its moving nodes are read from a run's frame. */
typedef struct {
    const Graph *graph;
    int size;
    const Node *unknowns, *flows;
    int guard_count;
    const Node *guards;
} SeriesSource;

/* The slots hold the present order's coefficients: these two, the unknowns, the lanes of the
 * bundles, and the results of the rules. */
enum { ZERO_SLOT, TIME_SLOT, FIRST_UNKNOWN_SLOT };

/* The first two values, so that generated code can add and subtract without multiplying. */
enum { VALUE_ONE, VALUE_MINUS_ONE, FIRST_HELD_VALUE };

typedef struct {
    int32_t factor; /* an index into the values */
    int32_t slot;
} Summand;

/* The sum of some summands; or with a condition, the slot of the first or the second. */
typedef struct {
    int32_t first, count;
    int32_t condition; /* an index into the values, or -1 */
} Rule;

/* Each lane is the sum over 0 < j < k of left[j]*right[k - j], with the weight j/k if weighted. */
typedef struct {
    int lanes;
    int reach; /* left[j] is zero beyond it */
    int32_t left[SERIES_LANES], right[SERIES_LANES];
    double weighted[SERIES_LANES]; /* 1 or 0 */
} Bundle;

/* Machine code for series_interpret. */
typedef void (*NativeSeries)(const double *values, double scale, int order, double *coefficients,
                             double *history);

typedef struct {
    int size, guard_count, margin_count, stride, exact_degree;
    bool fused; /* products are added with one rounding, as this processor can */

    /* The plan has a graph of its own, whose held variables are copied from a run's frame. */
    const Graph *graph;
    int input_count;
    const Node *inputs, *input_origins;

    /* The values are the outputs of `held`, then those of `point`. The latter start with one for
     * each column: the rate of an unknown, or the value of a guard or a margin. */
    Program *prelude, *held, *point;

    int bundle_count, rule_count, summand_count;
    const Bundle *bundles;
    const Rule *rules;
    const Summand *summands;
    const int32_t *columns; /* the slot of each column's rate or value, as in `point` */

    _Atomic(NativeSeries) native; /* NULL until compiled */
} SeriesPlan;

/* Takes time in proportion to the size of the mode. Must run under arena_try. */
SeriesPlan *series_plan(Arena *arena, const SeriesSource *source);

static inline int series_column_count(const SeriesPlan *plan) {
    return plan->size + plan->guard_count + plan->margin_count;
}

static inline int series_lane_slot(const SeriesPlan *plan, int bundle, int lane) {
    return FIRST_UNKNOWN_SLOT + plan->size + SERIES_LANES * bundle + lane;
}

static inline int series_rule_slot(const SeriesPlan *plan, int rule) {
    return series_lane_slot(plan, plan->bundle_count, rule);
}

/* The doubles in which a bundle keeps its lower coefficients. */
enum { BUNDLE_HISTORY = 2 * SERIES_LANES * (SALTUS_MAX_DEGREE + 1) };

#endif
