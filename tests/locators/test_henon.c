#include "mock.h"
#include "support/random.h"

#include <criterion/criterion.h>
#include <math.h>

static Answer by_henon(const char *locator, Mock mock) {
    Answer answer = mock_locate(locator, mock);
    cr_assert_eq(answer.outcome, SALTUS_DONE);
    cr_assert_not(answer.fell_back, "shape %d on [%g, %g], stiffness %g, rtol %g", mock.shape,
                  mock.from, mock.to, mock.stiffness, mock.rtol);
    return answer;
}

Test(henon, adds_far_less_than_the_tolerance) {
    uint64_t seed = 2;
    for (int i = 0; i < 5000; i++) {
        double width = pow(10, random_between(&seed, -3, -0.3));
        double share = random_between(&seed, 0, 1);
        Mock mock = {(Shape)random_below(&seed, SHAPE_SINE + 1), -share * width,
                     (1 - share) * width, .rtol = pow(10, random_between(&seed, -13, -3))};
        Answer answer = by_henon("henon", mock);
        cr_assert_leq(fabs(answer.time_error) + answer.state_error, 2e-3 * mock.rtol, "case %d", i);
        cr_assert_eq(answer.y[0], 0);
    }
}

Test(henon, looks_at_the_dense_guard_once_and_integrates_the_rest) {
    Answer answer = by_henon("henon", (Mock){SHAPE_EXPONENTIAL, -0.02, 0.03, .rtol = 1e-12});
    cr_assert_eq(answer.trials, 1);
    cr_assert_geq(answer.fields, 2);
    cr_assert_leq(fabs(answer.time_error), 1e-15);
}

Test(henon, needs_one_look_at_the_flow_for_a_whole_flight_of_a_ball) {
    Answer answer = by_henon("henon", (Mock){SHAPE_PARABOLA, -1 + 1e-13, 2, .root = 1});
    cr_assert_eq(answer.fields, 1);
    cr_assert_leq(fabs(answer.time_error), 1e-15);
}

Test(henon, steps_divide_the_way) {
    Mock mock = {SHAPE_EXPONENTIAL, -0.02, 0.03, .rtol = 1e-10};
    Answer answer = by_henon("henon:steps=10", mock);
    cr_assert_geq(answer.fields, 20);
    cr_assert_leq(fabs(answer.time_error), 1e-13);
}

/* The dense output of a stiff solver is off the slow curve by a part of the tolerance, which is
 * enough to turn the flow's own rate around. */
Test(henon, is_stable_at_any_stiffness) {
    uint64_t seed = 3;
    int implicit = 0;
    for (int i = 0; i < 5000; i++) {
        double rtol = pow(10, random_between(&seed, -12, -4));
        double width = pow(rtol, 1.0 / 6);
        double share = random_between(&seed, 0.05, 0.95);
        Mock mock = {(Shape)random_below(&seed, SHAPE_SINE + 1),
                     -share * width,
                     (1 - share) * width,
                     .root = 1,
                     .rtol = rtol,
                     .stiffness = pow(10, random_between(&seed, 0, 12)),
                     .dense_error = random_between(&seed, -0.2, 0.2) * rtol,
                     .dae = random_below(&seed, 2)};
        Answer answer = by_henon("henon", mock);
        cr_assert_leq(fabs(answer.time_error), 0.5 * rtol, "case %d", i);
        implicit += answer.jacobians;
    }
    cr_assert_gt(implicit, 2000);
}

/* A root finder would be off by the error of the dense output. */
Test(henon, follows_the_flow_and_not_the_dense_output) {
    for (int dae = 0; dae < 2; dae++) {
        Mock mock = {SHAPE_EXPONENTIAL,   -0.02,     0.03, .stiffness = 1e9,
                     .dense_error = 1e-8, .dae = dae};
        Answer answer = by_henon("henon", mock);
        cr_assert_leq(fabs(answer.time_error), 1e-10);
        cr_assert_float_eq(mock_locate("brent", mock).time_error, -1e-8, 1e-12);
    }
}

Test(henon, hands_over_where_the_rate_is_zero) {
    Answer answer = mock_locate("henon", (Mock){SHAPE_TRIPLE, -0.3, 0.5, .root = 1});
    cr_assert(answer.fell_back);
    cr_assert_str_neq(answer.method, "henon");
    cr_assert_eq(answer.t, 1);
}

static double plain_order(Mock mock) {
    double coarse = by_henon("henon:fallback=off:steps=4", mock).state_error;
    return log2(coarse / by_henon("henon:fallback=off:steps=8", mock).state_error);
}

Test(plain_henon, has_order_four) {
    cr_assert_float_eq(plain_order((Mock){SHAPE_EXPONENTIAL, -0.3, 0.1, .root = 0}), 4, 0.1);
}

Test(plain_henon, has_order_five_on_a_dae) {
    double order = plain_order((Mock){SHAPE_EXPONENTIAL, -0.3, 0.1, .dae = true});
    cr_assert_float_eq(order, 5, 0.3, "%g", order);
}

/* Here dt/dg = 1/(1 + 2t). */
Test(plain_henon, is_one_runge_kutta_step_from_the_start) {
    double t = -0.2;
    double dg = 0.16;
    double k1 = dg / (1 + 2 * t);
    double k2 = dg / (1 + 2 * t + k1);
    double k3 = dg / (1 + 2 * t + k2);
    double k4 = dg / (1 + 2 * t + 2 * k3);
    Answer answer = by_henon("henon:fallback=off", (Mock){SHAPE_PARABOLA, t, 0.5, .root = 0});
    cr_assert_float_eq(answer.t, t + (k1 + 2 * k2 + 2 * k3 + k4) / 6, 1e-15);
    cr_assert(answer.fields == 4 && answer.trials == 0);
}

Test(plain_henon, crosses_a_stiff_bracket) {
    for (int dae = 0; dae < 2; dae++) {
        Mock mock = {SHAPE_EXPONENTIAL,   -0.03,     0.02, .stiffness = 1e9,
                     .dense_error = 1e-9, .dae = dae};
        Answer answer = by_henon("henon:fallback=off", mock);
        cr_assert_leq(fabs(answer.time_error), 2 * pow(0.03, 5), "%g", answer.time_error);
    }
}

Test(plain_henon, goes_wrong_past_a_turning_point_but_stays_in_the_bracket) {
    Answer answer = by_henon("henon:fallback=off", (Mock){SHAPE_PARABOLA, -0.9, 0.5, .root = 0});
    cr_assert_eq(answer.t, answer.left);
}

Test(plain_henon, fails_on_a_turning_point) {
    Answer answer = mock_locate("henon:fallback=off", (Mock){SHAPE_PARABOLA, -0.5, 0.5, .root = 0});
    cr_assert_neq(answer.outcome, SALTUS_DONE);
}

Test(plain_henon, fails_a_rounding_error_from_a_turning_point) {
    Mock mock = {SHAPE_PARABOLA, -0.5 + 1e-15, 0.5, .root = 0};
    cr_assert_neq(mock_locate("henon:fallback=off", mock).outcome, SALTUS_DONE);
}
