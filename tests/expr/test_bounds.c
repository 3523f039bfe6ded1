#include "expr/gradient.h"
#include "expr/interval.h"
#include "support/random.h"

#include <criterion/criterion.h>

static const Op SMOOTH[] = {SMOOTH_FUNCTIONS(OP_ENUMERATOR) OP_NEG,
                            OP_SQUARE,
                            OP_ADD,
                            OP_SUB,
                            OP_MUL,
                            OP_DIV,
                            OP_POW,
                            OP_ATAN2,
                            OP_AT_LEAST};
enum { SMOOTH_COUNT = sizeof SMOOTH / sizeof *SMOOTH };

static Interval random_interval(uint64_t *seed) {
    double middle = random_between(seed, -4, 4);
    return random_below(seed, 4) ? interval_around(middle, pow(10, random_between(seed, -3, 1)))
                                 : interval_around(round(middle), 0);
}

Test(bounds, intervals_hold_every_value_and_flag_every_gap) {
    uint64_t seed = 1;
    int faults = 0;
    for (int trial = 0; trial < 200000; trial++) {
        Op op = SMOOTH[trial % SMOOTH_COUNT];
        Interval a = random_interval(&seed);
        Interval b = random_interval(&seed);
        unsigned trouble = 0;
        Interval range = interval_apply(op, a, b, &trouble);
        double value = op_apply(op, random_between(&seed, a.low, a.high),
                                random_between(&seed, b.low, b.high), 0);
        faults += isnan(value) ? !trouble : !(range.low <= value && value <= range.high);
    }
    cr_assert_eq(faults, 0);
}

Test(bounds, a_moving_limit_is_flagged_wherever_it_may_hold) {
    unsigned trouble = 0;
    Interval range = interval_apply(OP_AT_LEAST, (Interval){1, 2}, (Interval){0, 1}, &trouble);
    cr_expect(range.low == 1 && range.high == 2 && !trouble);
    range = interval_apply(OP_AT_LEAST, (Interval){1, 2}, (Interval){0, 3}, &trouble);
    cr_expect(range.low == 1 && range.high == 3 && trouble == INTERVAL_LIMITED);
}

/* The sum reads too many variables to be differentiated forward, and its terms do not. */
Test(bounds, gradients_of_long_sums_match_the_closed_form) {
    enum { SIZE = 50 };
    Arena *arena = arena_create();
    Graph *graph = graph_create(arena, true);
    NodeMap columns = {.arena = arena};
    double x[SIZE];
    double total = 0;
    Node sum = graph_constant(graph, 0);
    for (int i = 0; i < SIZE; i++) {
        Node variable = graph_variable(graph, i, READS_STATE);
        node_map_put(&columns, variable, i);
        sum = graph_binary(graph, OP_ADD, sum, graph_unary(graph, OP_SIN, variable));
        x[i] = 0.1 * i;
        total += sin(x[i]);
    }
    Node root = graph_unary(graph, OP_SQUARE, sum);
    const PartialList *partials = gradient_of(gradients_create(arena, graph, &columns), root);
    Walk *walk = walk_create(arena, graph);
    cr_assert_eq(partials->count, SIZE);
    for (int i = 0; i < SIZE; i++) {
        Partial partial = partials->items[i];
        cr_expect_float_eq(walk_evaluate(walk, partial.value, x),
                           2 * total * cos(x[partial.column]), 1e-12);
    }
    arena_destroy(arena);
}
