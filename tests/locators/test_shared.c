/* What every locator must do with a bracket. */
#include "every_locator.h"
#include "mock.h"
#include "support/random.h"

#include <criterion/criterion.h>
#include <float.h>
#include <math.h>
#include <string.h>

static Answer checked(const char *name, Mock mock) {
    Answer answer = mock_locate(name, mock);
    cr_assert_eq(answer.outcome, SALTUS_DONE, "%s, shape %d", name, mock.shape);
    cr_assert(answer.left <= answer.t && answer.t <= answer.right && !answer.strayed, "%s", name);
    cr_assert_leq(answer.trials, 131, "%s, shape %d", name, mock.shape);
    cr_assert_eq(answer.fell_back, strcmp(answer.method, name) != 0, "%s", name);
    return answer;
}

static Mock random_mock(uint64_t *seed) {
    double time_scale = pow(10, random_between(seed, -40, 20));
    Mock mock = {
        .shape = (Shape)random_below(seed, SHAPE_COUNT),
        .from = -0.99 * pow(10, random_between(seed, -4, 0)),
        .to = pow(10, random_between(seed, -4, 0)),
        .time_scale = time_scale,
        .height = (random_below(seed, 2) ? 1 : -1) * pow(10, random_between(seed, -200, 200)),
        .rtol = 1e-12,
    };
    double roots[] = {-mock.from, 0, random_between(seed, -10, 10)};
    mock.root = time_scale * roots[random_below(seed, 3)];
    return mock;
}

static void finds_roots_at_any_scale(const char *name) {
    uint64_t seed = 1;
    for (int i = 0; i < 3000; i++) {
        Mock mock = random_mock(&seed);
        Answer answer = checked(name, mock);
        double rounding = DBL_EPSILON * (1 + fabs(mock.root / mock.time_scale));
        cr_assert_leq(fabs(answer.time_error), 1e-13 + 4 * rounding, "%s, case %d", name, i);
        cr_assert_leq(answer.state_error, 1e-12 + 4e3 * rounding, "%s, case %d", name, i);
    }
}

Test(every_locator, finds_roots_at_any_scale) {
    for_every_locator(finds_roots_at_any_scale);
}

static void takes_a_root_at_an_end(const char *name) {
    cr_assert_eq(checked(name, (Mock){SHAPE_SINE, 0, 1, .root = 3}).t, 3, "%s", name);
    cr_assert_eq(checked(name, (Mock){SHAPE_SINE, -1, 0, .root = 3}).t, 3, "%s", name);
}

Test(every_locator, takes_a_root_at_an_end) {
    for_every_locator(takes_a_root_at_an_end);
}

static void resolves_a_root_just_after_time_zero(const char *name) {
    Answer answer = checked(name, (Mock){SHAPE_EXPONENTIAL, -1e-100, 1, .root = 1e-100});
    cr_assert_float_eq(answer.t, 1e-100, 1e-114, "%s", name);
}

Test(every_locator, resolves_a_root_just_after_time_zero) {
    for_every_locator(resolves_a_root_just_after_time_zero);
}

static void copes_with_adjacent_doubles(const char *name) {
    Mock mock = {SHAPE_LINE, 0, DBL_EPSILON, .root = 1, .dense_error = -DBL_EPSILON / 3};
    cr_assert_float_eq(checked(name, mock).t, 1, DBL_EPSILON, "%s", name);
}

Test(every_locator, copes_with_adjacent_doubles) {
    for_every_locator(copes_with_adjacent_doubles);
}

static void keeps_its_own_name_on_an_easy_root(const char *name) {
    for (Shape shape = SHAPE_LINE; shape <= SHAPE_SINE; shape++) {
        Answer answer = checked(name, (Mock){shape, -0.03, 0.07, .root = 2.5});
        cr_assert_not(answer.fell_back, "%s, shape %d", name, shape);
    }
}

Test(every_locator, keeps_its_own_name_on_an_easy_root) {
    for_every_locator(keeps_its_own_name_on_an_easy_root);
}

static void locates_on_stiff_modes_and_daes(const char *name) {
    for (int dae = 0; dae < 2; dae++) {
        Mock mock = {SHAPE_EXPONENTIAL, -0.02, 0.05, .root = 1, .stiffness = 1e9, .dae = dae};
        cr_assert_leq(fabs(checked(name, mock).time_error), 1e-10, "%s", name);
    }
}

Test(every_locator, locates_on_stiff_modes_and_daes) {
    for_every_locator(locates_on_stiff_modes_and_daes);
}

static void reports_an_undefined_guard(const char *name) {
    Answer answer = mock_locate(name, (Mock){SHAPE_SINE, -1, 0.5, .undefined = true});
    cr_assert_eq(answer.outcome, SALTUS_UNDEFINED, "%s", name);
}

Test(every_locator, reports_an_undefined_guard) {
    for_every_locator(reports_an_undefined_guard);
}

Test(none, answers_with_the_end_of_the_step) {
    Answer answer = mock_locate("none", (Mock){SHAPE_LINE, -1, 0.5, .root = 2});
    cr_assert_eq(answer.t, 2.5);
    cr_assert_eq(answer.y[0], 0.5);
}
