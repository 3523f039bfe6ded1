#include "analysis/sweep/axis.h"
#include "analysis/sweep/hash.h"
#include "support/random.h"

#include <criterion/criterion.h>
#include <float.h>
#include <math.h>

Test(axis, a_decimal_grid_holds_the_decimals) {
    SweepAxis axis = axis_grid(-0.3, 0.7, 101);
    for (int k = 0; k <= 100; k++) {
        cr_assert_eq(axis_value(&axis, (uint64_t)k), (k - 30) / 100.0);
    }
}

Test(axis, any_grid_runs_in_order_from_end_to_end) {
    const double ends[][2] = {{0, M_PI}, {M_E, -M_PI}, {-DBL_MAX, DBL_MAX}, {1e-300, 3e-300}};
    for (int i = 0; i < 4; i++) {
        SweepAxis axis = axis_grid(ends[i][0], ends[i][1], 50);
        cr_assert_eq(axis_value(&axis, 0), ends[i][0]);
        cr_assert_eq(axis_value(&axis, 49), ends[i][1]);
        for (uint64_t k = 1; k < 50; k++) {
            cr_assert_eq(axis_value(&axis, k) > axis_value(&axis, k - 1), ends[i][1] > ends[i][0]);
        }
    }
}

Test(axis, draws_follow_splitmix64) {
    uint64_t state = 7;
    for (uint64_t i = 0; i < 10; i++) {
        cr_assert_eq(hash_word(7, i), random_bits(&state));
    }
}

/* Each bound is about five standard deviations. */
Test(axis, draws_are_uniform_and_independent_across_names_and_seeds) {
    enum { COUNT = 100000 };
    SweepAxis a = axis_random(-1, 1, COUNT, 1, "a");
    SweepAxis other_name = axis_random(-1, 1, COUNT, 1, "b");
    SweepAxis other_seed = axis_random(-1, 1, COUNT, 2, "a");
    double sum = 0, squares = 0, by_name = 0, by_seed = 0, largest = 0;
    for (uint64_t i = 0; i < COUNT; i++) {
        double x = axis_value(&a, i);
        sum += x;
        squares += x * x;
        by_name += x * axis_value(&other_name, i);
        by_seed += x * axis_value(&other_seed, i);
        largest = fmax(largest, fabs(x));
    }
    cr_expect(largest <= 1 && largest > 0.999);
    cr_expect_float_eq(sum / COUNT, 0, 0.009);
    cr_expect_float_eq(squares / COUNT, 1.0 / 3, 0.005);
    cr_expect_float_eq(by_name / COUNT, 0, 0.005);
    cr_expect_float_eq(by_seed / COUNT, 0, 0.005);
}
