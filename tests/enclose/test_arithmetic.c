#include "enclose/arithmetic/decimal.h"
#include "support/random.h"

#include <criterion/criterion.h>
#include <string.h>

static void clean_up(Arena *arena) {
    arena_destroy(arena);
    flint_cleanup();
}

static void check_operation(Op op, uint64_t *seed, arb_ptr x) {
    double ends[2][2];
    for (int i = 0; i < 2; i++) {
        ends[i][0] = random_between(seed, -2, 2);
        ends[i][1] = ends[i][0] + exp2(random_between(seed, -20, 2));
        ball_from_ends(x + i, ends[i][0], ends[i][1], 64);
    }
    ball_apply(x + 2, op, x, x + 1, 64);
    for (int k = 0; k < 12 && arb_is_finite(x + 2); k++) {
        double a = k < 4 ? ends[0][k % 2] : random_between(seed, ends[0][0], ends[0][1]);
        double b = k < 4 ? ends[1][k / 2] : random_between(seed, ends[1][0], ends[1][1]);
        double value = op_apply(op, a, b, 0);
        cr_assert(isfinite(value), "operation %d is not defined at %g, %g", op, a, b);
        ball_from_ends(x + 3, value * (1 - 1e-15), value * (1 + 1e-15), 64);
        cr_assert(arb_overlaps(x + 2, x + 3), "operation %d at %.17g, %.17g", op, a, b);
    }
}

Test(arithmetic, wide_balls_contain_what_libm_computes_or_are_not_finite) {
    Arena *arena = arena_create();
    arb_ptr x = balls(arena, 4);
    uint64_t seed = 1;
    for (Op op = OP_NEG; op <= OP_ATAN2; op++) {
        for (int trial = 0; trial < 300 && (op < OP_FLOOR || op >= OP_ADD); trial++) {
            check_operation(op, &seed, x);
        }
    }
    clean_up(arena);
}

Test(arithmetic, products_and_squares_of_wide_balls_are_tight) {
    Arena *arena = arena_create();
    arb_ptr x = balls(arena, 3);
    ball_from_ends(x, 1, 9, 64);
    ball_apply(x + 1, OP_MUL, x, x, 64);
    ball_from_ends(x + 2, 0.999, 81.001, 64);
    cr_expect(arb_contains(x + 2, x + 1));
    ball_from_ends(x, -2, 3, 64);
    ball_apply(x + 1, OP_SQUARE, x, NULL, 64);
    ball_from_ends(x + 2, -1e-6, 9.001, 64);
    cr_expect(arb_contains(x + 2, x + 1));
    clean_up(arena);
}

Test(arithmetic, an_undefined_argument_gives_an_undefined_result) {
    Arena *arena = arena_create();
    arb_ptr x = balls(arena, 3);
    arb_zero_pm_inf(x);
    for (Op op = OP_NEG; op <= OP_ATAN2; op++) {
        ball_apply(x + 2, op, x, x + 1, 64);
        cr_expect_not(arb_is_finite(x + 2), "operation %d", op);
    }
    clean_up(arena);
}

Test(arithmetic, decimals_are_rounded_outward) {
    static const struct {
        double value;
        const char *down, *up;
    } cases[] = {{0.1, "0.1", "0.10001"},
                 {-0.1, "-0.10001", "-0.1"},
                 {0.5, "0.5", "0.5"},
                 {99999.5, "99999", "100000"},
                 {1.5e-7, "1.4999e-7", "1.5e-7"},
                 {0x1p80, "1.2089e24", "1.209e24"},
                 {0, "0", "0"},
                 {0x1p-10, "0.00097656", "0.00097657"}};
    Arena *arena = arena_create();
    arb_ptr x = balls(arena, 1);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        arb_set_d(x, cases[i].value);
        cr_expect_str_eq(decimal_rounded(arena, arb_midref(x), 5, false), cases[i].down);
        cr_expect_str_eq(decimal_rounded(arena, arb_midref(x), 5, true), cases[i].up);
    }
    arb_mul_2exp_si(x, x, -((slong)1 << 40));
    cr_expect_str_eq(decimal_rounded(arena, arb_midref(x), 5, false), "0");
    cr_expect_str_neq(decimal_rounded(arena, arb_midref(x), 5, true), "0");
    arb_mul_2exp_si(x, x, (slong)1 << 41);
    cr_expect_str_eq(decimal_rounded(arena, arb_midref(x), 5, true), "inf");
    cr_expect_str_neq(decimal_rounded(arena, arb_midref(x), 5, false), "-inf");
    clean_up(arena);
}

Test(arithmetic, a_fraction_is_written_only_if_that_is_exact) {
    Arena *arena = arena_create();
    fmpq_t value;
    fmpq_init(value);
    fmpq_set_si(value, -981, 100);
    cr_expect_str_eq(decimal_exact(arena, value, 17), "-9.81");
    fmpq_set_si(value, 1, 3);
    cr_expect_null(decimal_exact(arena, value, 17));
    fmpq_set_si(value, 1, 1 << 30);
    cr_expect_null(decimal_exact(arena, value, 17));
    fmpq_clear(value);
    clean_up(arena);
}

Test(arithmetic, zero_is_exact_and_cheap_whatever_its_exponent) {
    enum { LENGTH = 100000 };
    Arena *arena = arena_create();
    Graph *graph = graph_create(arena, false);
    char *text = memset(arena_alloc(arena, LENGTH, 1), '9', LENGTH);
    text[0] = '0';
    text[1] = 'e';
    Node zero = graph_literal(graph, text, LENGTH, 0);
    fmpq_t value;
    fmpq_init(value);
    cr_assert(decimal_rational(value, graph, zero) && fmpq_is_zero(value));
    fmpq_clear(value);
    arb_ptr x = balls(arena, 1);
    decimal_enclose(x, graph, zero, 64);
    cr_expect(arb_is_zero(x));
    clean_up(arena);
}
