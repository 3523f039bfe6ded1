/* Machine code gives the tape's results, bit for bit. */
#include "fixture.h"

TestSuite(agreement, .init = set_up, .fini = tear_down);

/* Returns how many of them are numbers. Which NaN results is nobody's concern. */
static int expect_same(const double *tape, const double *native, int count) {
    int numbers = 0;
    for (int i = 0; i < count; i++) {
        bool same = tape[i] == native[i] && !signbit(tape[i]) == !signbit(native[i]);
        if (!same && !(isnan(tape[i]) && isnan(native[i]))) {
            cr_assert_fail("entry %d is %a on the tape, but %a", i, tape[i], native[i]);
        }
        numbers += isfinite(tape[i]) != 0;
    }
    return numbers;
}

static double awkward_number(uint64_t *seed) {
    static const double SPECIAL[] = {0, -0.0, 1, -1, 2, 1e300, 1e-310, INFINITY, NAN};
    int choice = random_below(seed, 40);
    return choice < 9 ? SPECIAL[choice] : random_between(seed, -2, 2);
}

Test(agreement, on_random_expressions) {
    enum { OUTPUTS = 250, POINTS = 200 };
    uint64_t seed = 7;
    Graph *graph = test_graph(arena);
    Node outputs[OUTPUTS];
    for (int i = 0; i < OUTPUTS; i++) {
        outputs[i] = random_expression(graph, &seed, 3, false);
    }
    NodeMap unknowns = {.arena = arena};
    for (int i = 0; i < TEST_UNKNOWNS; i++) {
        node_map_put(&unknowns, i + 1, i);
    }
    ProgramBuilder builder = {arena, walk_create(arena, graph), &unknowns,
                              walk_create(arena, graph)};
    Program *program = program_build(&builder, outputs, OUTPUTS);
    native_unit_finish(native_unit_create(arena, &program, 1, NULL));
    cr_assert(program->native != NULL);

    double *frame = ARENA_NEW(arena, double, graph->terms.count);
    int numbers = 0;
    for (int point = 0; point < POINTS; point++) {
        double at[TEST_LEAVES];
        for (int i = 0; i < TEST_LEAVES; i++) {
            at[i] = awkward_number(&seed);
        }
        fill_test_frame(graph, frame, at[TEST_P], at[TEST_Q]);
        double native[OUTPUTS];
        double tape[OUTPUTS];
        program_run(program, true, frame, at[0], at + 1, native);
        program_run(program, false, frame, at[0], at + 1, tape);
        numbers += expect_same(tape, native, OUTPUTS);
    }
    cr_assert_gt(numbers, OUTPUTS * POINTS / 2);
}

static int compare_series(TestMode *mode, uint64_t *seed) {
    native_unit_finish(native_unit_create(arena, NULL, 0, mode->plan));
    cr_assert(mode->plan->native != NULL && mode->plan->point->native != NULL);
    int numbers = 0;
    for (int order = 1; order <= SALTUS_MAX_DEGREE; order++) {
        double at[TEST_LEAVES];
        for (int i = 0; i < TEST_LEAVES; i++) {
            at[i] = random_between(seed, 0.1, 0.9);
        }
        fill_test_frame(mode->graph, mode->frame, at[TEST_P], at[TEST_Q]);
        mode->allow_native = true;
        const double *native = expansion_of(mode, at[0], at + 1, 0.25, order);
        mode->allow_native = false;
        const double *tape = expansion_of(mode, at[0], at + 1, 0.25, order);
        numbers += expect_same(tape, native, (order + 1) * mode->series->stride);
    }
    return numbers;
}

Test(agreement, on_random_series) {
    uint64_t seed = 3;
    for (int trial = 0; trial < 6; trial++) {
        TestMode *mode = random_mode(arena, &seed, trial == 0 ? 2 : 4);
        mode->plan->fused = mode->plan->fused && trial != 1;
        cr_expect_gt(compare_series(mode, &seed), 500);
    }
}

Test(agreement, on_an_unrolled_series) {
    uint64_t seed = 5;
    cr_expect_gt(compare_series(written_mode(arena, "y, p x sin * neg", NULL), &seed), 1000);
}

Test(agreement, on_a_series_with_a_moving_limit) {
    uint64_t seed = 5;
    cr_expect_gt(compare_series(written_mode(arena, "y, x y sin at_least neg", NULL), &seed), 1000);
}
