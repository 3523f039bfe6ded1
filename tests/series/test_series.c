#include "expr/derive.h"
#include "support/postfix.h"

static Arena *arena;

static void set_up(void) {
    arena = arena_create();
}

static void tear_down(void) {
    arena_destroy(arena);
}

TestSuite(series, .init = set_up, .fini = tear_down);

static Node rate_along_flow(const TestMode *mode, Node node) {
    NodeMap rates = {.arena = mode->graph->arena};
    node_map_put(&rates, TIME_NODE, graph_constant(mode->graph, 1));
    for (int i = 0; i < mode->size; i++) {
        node_map_put(&rates, i + 1, mode->roots[i]);
    }
    Walk *walk = walk_create(mode->graph->arena, mode->graph);
    walk_visit(walk, node, 0);
    derive_along(mode->graph, walk, &rates);
    return node_map_get(&rates, node);
}

/* Returns how many coefficients could be compared: a random expression is often undefined. */
static int compare_with_derivatives(const TestMode *mode, const double at[TEST_LEAVES]) {
    enum { ORDER = 4 };
    const double *rows = expansion_of(mode, at[0], at + 1, 0.5, ORDER);
    Walk *walk = walk_create(mode->graph->arena, mode->graph);
    int compared = 0;
    for (int i = 0; i < mode->size + mode->guard_count; i++) {
        Node node = i < mode->size ? i + 1 : mode->roots[i];
        double factor = 1;
        double size = 1;
        for (int k = 0; k <= ORDER; k++) {
            double expected = factor * walk_evaluate(walk, node, at);
            double found = rows[k * mode->series->stride + i];
            size += fabs(expected);
            if (size < 1e4 && isfinite(found)) {
                cr_assert_float_eq(found, expected, 1e-8 * size, "%g, not %g", found, expected);
                compared++;
            }
            node = rate_along_flow(mode, node);
            factor *= 0.5 / (k + 1);
        }
    }
    return compared;
}

Test(series, coefficients_are_the_repeated_derivatives_of_random_flows) {
    uint64_t seed = 1;
    int compared = 0;
    for (int trial = 0; trial < 300; trial++) {
        Arena *scratch = arena_child(arena);
        double at[TEST_LEAVES] = {[TEST_P] = 0.75, [TEST_Q] = 2};
        for (int i = 0; i <= TEST_UNKNOWNS; i++) {
            at[i] = random_between(&seed, 0.2, 0.9);
        }
        compared += compare_with_derivatives(random_mode(scratch, &seed, 3), at);
        arena_destroy(scratch);
    }
    cr_assert_gt(compared, 4000);
}

Test(series, the_series_of_every_operation_sums_to_its_value) {
    static const char *const GUARDS[] = {"x neg",   "x x *",     "x t /",           "p x /",
                                         "x 1.5 ^", "x p ^",     "q x ^",           "x t ^",
                                         "x 21 ^",  "x -3 ^",    "x t atan2",       "p x atan2",
                                         "t sin",   "t t * exp", "x t neg at_least"};
    for (size_t i = 0; i < sizeof GUARDS / sizeof *GUARDS; i++) {
        TestMode *mode = written_mode(arena, "x neg", GUARDS[i]);
        const double *rows = expansion_of(mode, 1, (double[]){0.5}, 0.25, SALTUS_MAX_DEGREE);
        double values[8];
        double slopes[8];
        mode->series->sum(mode->series->host, rows, SALTUS_MAX_DEGREE, 0.5, values, slopes);
        const double at[TEST_LEAVES] = {1.125, 0.5 * exp(-0.125), 0, 0, 0.75, 2};
        Walk *walk = walk_create(arena, mode->graph);
        double value = walk_evaluate(walk, mode->roots[1], at);
        double rate = walk_evaluate(walk, rate_along_flow(mode, mode->roots[1]), at);
        cr_assert_float_eq(values[1], value, 1e-14 * fabs(value), "%s", GUARDS[i]);
        cr_assert_float_eq(slopes[1], 0.25 * rate, 1e-13 * fabs(rate), "%s", GUARDS[i]);
    }
}

Test(series, an_idle_branch_may_be_undefined) {
    TestMode *mode = written_mode(arena, "p 1 x neg sqrt if", NULL);
    const double *rows = expansion_of(mode, 0, (double[]){4}, 1, 6);
    cr_assert_eq(mode->series->margin_count, 1);
    for (int k = 0; k <= 6; k++) {
        cr_assert_eq(rows[k * mode->series->stride], k == 0 ? 4 : k == 1);
        cr_assert_eq(rows[k * mode->series->stride + 1], k == 0, "its margin is constant");
    }
}

Test(series, a_moving_limit_gives_its_value_and_nothing_else) {
    TestMode *mode = written_mode(arena, "1", "x t sqrt at_least");
    const double *rows = expansion_of(mode, 0, (double[]){-1e-9}, 1, 6);
    cr_assert_eq(mode->series->margin_count, 0);
    for (int k = 0; k <= 6; k++) {
        cr_assert_eq(rows[k * mode->series->stride + 1], k == 1);
    }
    mode = written_mode(arena, "1", "p x at_least");
    rows = expansion_of(mode, 0, (double[]){1}, 1, 2);
    cr_assert(rows[1] == 1 && rows[mode->series->stride + 1] == 0);
}

Test(series, parameters_are_read_at_each_expansion) {
    TestMode *mode = written_mode(arena, "p q * x *", NULL);
    int stride = mode->series->stride;
    cr_assert_eq(expansion_of(mode, 0, (double[]){1}, 1, 2)[2 * stride], 1.5 * 1.5 / 2);
    mode->series->probe(mode->series->host, 0, (double[]){1});
    fill_test_frame(mode->graph, mode->frame, 3, 2);
    cr_assert_eq(expansion_of(mode, 0, NULL, 1, 2)[2 * stride], 6.0 * 6 / 2);
}

Test(series, polynomial_solutions_are_recognised) {
    cr_assert_eq(written_mode(arena, "y, p neg", NULL)->series->exact_degree, 2);
    cr_assert_eq(written_mode(arena, "y, p neg", "x x * t -")->series->exact_degree, 4);
    cr_assert_eq(written_mode(arena, "y, p neg", "t sin")->series->exact_degree, 0);
    cr_assert_eq(written_mode(arena, "y, x", NULL)->series->exact_degree, 0);
}

Test(series, processors_without_fused_arithmetic_get_the_same_series) {
    TestMode *mode = written_mode(arena, "y, x sin neg", NULL);
    const double *fused = expansion_of(mode, 0, (double[]){1, 0.5}, 1, 20);
    mode->plan->fused = false;
    const double *plain = expansion_of(mode, 0, (double[]){1, 0.5}, 1, 20);
    for (int i = 0; i < 21 * mode->series->stride; i++) {
        cr_assert_float_eq(plain[i], fused[i], 1e-12 * fabs(fused[i]));
    }
}
