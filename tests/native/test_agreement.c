/* Machine code gives the tape's results, bit for bit, and so does every packing of a series. */
#include "backend/native/assemble.h"
#include "backend/native/native.h"
#include "expr/rewrite.h"
#include "support/postfix.h"

static Arena *arena;

static void set_up(void) {
    if (!native_is_possible()) {
        cr_skip_test("this processor runs only the tape");
    }
    arena = arena_create();
}

static void tear_down(void) {
    arena_destroy(arena);
}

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
    enum { OUTPUTS = 2500, POINTS = 100 };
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
    const Program *program = program_build(&builder, outputs, OUTPUTS);
    cr_assert(native_compile_programs(arena, &program, 1) && program->native);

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
        memcpy(native, at + 1, TEST_UNKNOWNS * sizeof *at);
        program_run(program, true, frame, at[0], native, native);
        program_run(program, false, frame, at[0], at + 1, tape);
        numbers += expect_same(tape, native, OUTPUTS);
    }
    cr_assert_gt(numbers, OUTPUTS * POINTS / 2);
}

/* One kernel's rows for the values of a single run, which each lane gets a multiple of. */
static double *rows_of(const Kernel *kernel, bool native, const double *values, int order,
                       int lane) {
    const SeriesPlan *plan = kernel->plan;
    int runs = kernel->runs;
    double *memory = kernel_memory(arena, kernel);
    for (int i = 0; i < series_value_count(plan) * runs; i++) {
        memory[i] = values[i / runs] * (i % runs == lane || i / runs < FIRST_HELD_VALUE ? 1 : 3);
    }
    double scales[2 * LANES] = {1, 1, 1, 1, 1, 1, 1, 1};
    scales[lane] = 0.25;
    double *rows = ARENA_NEW(arena, double, (order + 1) * plan->stride * runs);
    kernel_take_held_values(kernel, memory);
    kernel_run(kernel, native, memory, scales, order, rows);
    int columns = series_column_count(plan);
    double *own = ARENA_NEW(arena, double, order *columns);
    for (int i = 0; i < order * columns; i++) {
        own[i] = rows[((1 + i / columns) * plan->stride + i % columns) * runs + lane];
    }
    return own;
}

/* The values need not belong to a point, so they are random, and some conditions are false. */
static int compare_kernels(const SeriesPlan *plan, uint64_t *seed) {
    Kernel *kernels[] = {
        kernel_packed(arena, plan, PACK_NOTHING), kernel_packed(arena, plan, PACK_CONVOLUTIONS),
        kernel_packed(arena, plan, PACK_EVERYTHING), kernel_for_lanes(arena, plan)};
    double *values = ARENA_NEW(arena, double, series_value_count(plan));
    for (int i = 0; i < series_value_count(plan); i++) {
        values[i] = i < FIRST_HELD_VALUE    ? 1 - 2 * i
                    : random_below(seed, 5) ? random_between(seed, -1, 1)
                                            : 0;
    }
    int order = 1 + random_below(seed, SALTUS_MAX_DEGREE);
    const double *expected = rows_of(kernels[0], false, values, order, 0);
    int numbers = 0;
    for (int i = 0; i < 8; i++) {
        Kernel *kernel = kernels[i / 2];
        cr_assert(i % 2 == 0 || (native_compile_kernel(arena, kernel) && kernel->native_start));
        const double *found = rows_of(kernel, i % 2, values, order, order % kernel->runs);
        numbers += expect_same(expected, found, order * series_column_count(plan));
    }
    const Kernel *widest = native_kernel_for_lanes(arena, plan, true);
    cr_assert_eq(widest->runs, native_has_wide_vectors() ? 2 * LANES : LANES);
    expect_same(expected, rows_of(widest, true, values, order, order % widest->runs),
                order * series_column_count(plan));
    return numbers;
}

Test(agreement, on_random_series) {
    uint64_t seed = 3;
    int numbers = 0;
    for (int trial = 0; trial < 150; trial++) {
        numbers += compare_kernels(random_mode(arena, &seed, 1 + trial % 5)->plan, &seed);
    }
    cr_expect_gt(numbers, 50000);
}

/* Copies of one random cell on a ring, each of which reads two others. */
static const SeriesPlan *ring_plan(uint64_t *seed, int size) {
    Graph *graph = test_graph(arena);
    Node cell = random_expression(graph, seed, 3, true);
    Node *unknowns = ARENA_NEW(arena, Node, size);
    Node *flows = ARENA_NEW(arena, Node, size);
    for (int i = 0; i < size; i++) {
        unknowns[i] = graph_variable(graph, TEST_LEAVES + i, READS_STATE);
    }
    for (int i = 0; i < size; i++) {
        NodeMap places = {.arena = arena};
        for (int k = 0; k < TEST_UNKNOWNS; k++) {
            node_map_put(&places, 1 + k, unknowns[(i + k * k) % size]);
        }
        flows[i] = rewrite(rewriter_for_map(arena, graph, &places), cell);
    }
    return series_plan(arena, &(SeriesSource){graph, size, unknowns, flows, size / 3, flows});
}

Test(agreement, on_series_with_many_like_operations) {
    uint64_t seed = 11;
    int numbers = 0;
    for (int trial = 0; trial < 40; trial++) {
        numbers += compare_kernels(ring_plan(&seed, 2 + trial), &seed);
    }
    cr_expect_gt(numbers, 50000);
}

Test(agreement, a_series_too_large_to_unroll_gets_machine_code_too) {
    uint64_t seed = 2;
    const SeriesPlan *plan = ring_plan(&seed, 3000);
    cr_assert(native_compile_series(arena, plan));
    cr_assert(plan->point->native && plan->kernel->native_start && plan->kernel->native_order);
}
