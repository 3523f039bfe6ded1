/* The iterative locators: their options, and what makes each the method it is named after. */
#include "every_locator.h"
#include "mock.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>

/* The root is ln(1.01), which no double hits. */
static const Mock curved = {SHAPE_EXPONENTIAL, -0.3, 0.5, .root = 0, .dense_error = -0.01};

static Answer with_option(const char *name, const char *option, Mock mock) {
    char text[80];
    snprintf(text, sizeof text, "%s:%s", name, option);
    Answer answer = mock_locate(text, mock);
    cr_assert_eq(answer.outcome, SALTUS_DONE, "%s", text);
    return answer;
}

static void ends_on_the_first_double_past_the_root(const char *name) {
    for (int k = 1; k < 50; k++) {
        double offset = 1e-3 * k;
        Answer answer =
            mock_locate(name, (Mock){SHAPE_SINE, -1, 1, .root = 7, .dense_error = offset});
        cr_assert_geq(sin(answer.t - 7) + offset, 0, "%s", name);
        cr_assert_lt(sin(nextafter(answer.t, 0) - 7) + offset, 0, "%s", name);
    }
}

Test(search, ends_on_the_first_double_past_the_root) {
    for_every_search(ends_on_the_first_double_past_the_root);
}

static void a_window_saves_trials(const char *name) {
    Answer answer = with_option(name, "window=1e-3", curved);
    double late = answer.t - log1p(0.01);
    cr_assert(-1e-17 <= late && late <= 1e-3, "%s is late by %g", name, late);
    cr_assert_lt(answer.trials, mock_locate(name, curved).trials, "%s", name);
}

Test(search, a_window_saves_trials) {
    for_every_search(a_window_saves_trials);
}

static void reintegration_ignores_the_dense_output(const char *name) {
    Mock mock = curved;
    mock.root = 1;
    Answer answer = with_option(name, "reintegrate=on", mock);
    cr_assert_float_eq(answer.t, 1, 1e-15, "%s", name);
    cr_assert_float_eq(answer.y[0], 0, 1e-15, "%s", name);
    cr_assert_gt(answer.integrations, 1, "%s", name);
}

Test(search, reintegration_ignores_the_dense_output) {
    for_every_search(reintegration_ignores_the_dense_output);
}

/* On x + x^2 over [-0.2, 0.5]. */
Test(search, one_iteration_gives_the_textbook_formula) {
    double chord = -0.2 + 0.7 * 0.16 / (0.16 + 0.75);
    const struct {
        const char *name;
        double t;
    } cases[] = {{"bisection", 0.15}, {"secant", chord}, {"regula-falsi", chord},
                 {"illinois", chord}, {"brent", chord},  {"newton", -0.2 + 0.16 / 0.6},
                 {"quadratic", 0}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Answer answer = with_option(cases[i].name, "iterations=1",
                                    (Mock){SHAPE_PARABOLA, -0.2, 0.5, .root = 0});
        cr_assert_float_eq(answer.t, cases[i].t, 1e-15, "%s", cases[i].name);
        cr_assert_float_eq(answer.y[2], sin(cases[i].t), 1e-15, "%s", cases[i].name);
        cr_assert_not(answer.fell_back);
    }
}

static double error_after(const char *name, int iterations) {
    char option[40];
    snprintf(option, sizeof option, "iterations=%d", iterations);
    return fabs(with_option(name, option, (Mock){SHAPE_EXPONENTIAL, -0.5, 1, .root = 0}).t);
}

Test(search, converges_at_the_order_of_its_method) {
    const struct {
        const char *name;
        int first, stride;
        double order;
    } cases[] = {{"regula-falsi", 6, 1, 1},
                 {"secant", 4, 1, 1.618},
                 {"illinois", 3, 3, 3},
                 {"newton", 2, 1, 2},
                 {"quadratic", 1, 1, 3}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        double errors[3];
        for (int k = 0; k < 3; k++) {
            errors[k] = error_after(cases[i].name, cases[i].first + k * cases[i].stride);
        }
        double order = log(errors[2] / errors[1]) / log(errors[1] / errors[0]);
        cr_expect_float_eq(order, cases[i].order, 0.1 * cases[i].order, "%s: %g", cases[i].name,
                           order);
    }
}

Test(search, brent_needs_few_trials) {
    cr_assert_leq(mock_locate("brent", curved).trials, 9);
    Answer cliff = mock_locate("brent", (Mock){SHAPE_CLIFF, -0.3, 1, .root = 1});
    cr_assert(cliff.trials <= 22 && !cliff.fell_back, "%d trials", cliff.trials);
}

Test(search, a_stalled_method_names_bisection) {
    Answer answer = mock_locate("regula-falsi", (Mock){SHAPE_TRIPLE, -0.3, 1, .root = 1});
    cr_assert(answer.fell_back);
    cr_assert_str_eq(answer.method, "bisection");
    cr_assert_eq(answer.t, 1);
}

Test(search, a_tangent_that_points_away_names_bisection) {
    Answer answer =
        with_option("newton", "iterations=1", (Mock){SHAPE_PARABOLA, -0.9, 0.5, .root = 0});
    cr_assert(answer.fell_back);
    cr_assert_float_eq(answer.t, -0.2, 1e-15);
}
