/* Fits, against the formulas of linear regression and data from closed forms. */
#include "analysis/text_model.h"

enum { ROWS = 12 };

static saltus_model *model;
static saltus_fit *fit;

static void forget(void) {
    saltus_fit_free(fit);
    saltus_model_free(model);
    fit = NULL;
    model = NULL;
}

TestSuite(fit, .fini = forget);

static void begin(const char *text) {
    forget();
    model = model_of("%s", text);
    fit = saltus_fit_create(model, NULL, NULL);
}

static void vary(const char *name) {
    cr_assert(saltus_fit_vary(fit, name, -INFINITY, INFINITY, NULL));
}

static void add_data(int columns, const char *const *names, const double *cells) {
    saltus_error *error = NULL;
    cr_assert(saltus_fit_data(fit, &(saltus_table){columns, ROWS, names, cells}, "table", &error),
              "%s", saltus_error_message(error));
}

static const saltus_fit_result *solve(bool converges) {
    saltus_error *error = NULL;
    const saltus_fit_result *result = saltus_fit_run(fit, &error);
    cr_assert(result, "%s", saltus_error_message(error));
    cr_assert_eq(result->converged, converges, "%s", result->message);
    return result;
}

#define LINE "parameters: {a: 1, b: 1, idle: 1}\nstates: {x: 0}\nflow: {x: a*b}\nrun: {until: 1}"

/* The points 3 + 2t, off by 0.1 in a pattern that no line takes up. The times have the mean 6.5. */
static void add_line(double deviation) {
    double cells[3 * ROWS];
    int width = deviation > 0 ? 3 : 2;
    for (int i = 0; i < ROWS; i++) {
        cells[width * i] = ROWS - i;
        cells[width * i + 1] = 3 + 2 * (ROWS - i) + (i % 4 == 0 || i % 4 == 3 ? 0.1 : -0.1);
        cells[width * i + width - 1] = deviation > 0 ? deviation : cells[width * i + 1];
    }
    add_data(width, (const char *[]){"t", "x", "x_sd"}, cells);
}

Test(fit, a_line_has_the_errors_of_linear_regression) {
    for (int weighted = 0; weighted < 2; weighted++) {
        begin(LINE);
        vary("a");
        vary("x");
        add_line(weighted * 0.5);
        const saltus_fit_result *result = solve(true);
        double deviation = weighted ? 0.5 : sqrt(0.12 / 10);
        EXPECT_NEAR(result->estimates[0]->value, 2.0, 1e-9);
        EXPECT_NEAR(result->estimates[1]->value, 3.0, 1e-9);
        EXPECT_NEAR(result->estimates[0]->standard_error, deviation / sqrt(143), 1e-9);
        EXPECT_NEAR(result->estimates[1]->standard_error,
                    deviation * sqrt(1.0 / 12 + 6.5 * 6.5 / 143), 1e-9);
        EXPECT_NEAR(result->rms, weighted ? 0.2 : 0.1, 1e-9);
    }
}

Test(fit, a_bound_holds_its_value_and_the_others_make_up) {
    begin(LINE);
    cr_assert(saltus_fit_vary(fit, "a", 0, 1.5, NULL));
    vary("x");
    add_line(0);
    const saltus_fit_result *result = solve(true);
    cr_expect(result->estimates[0]->at_bound && result->estimates[0]->value == 1.5);
    EXPECT_NEAR(result->estimates[1]->value, 3 + 0.5 * 6.5, 1e-8);
}

Test(fit, names_what_the_data_cannot_tell) {
    begin(LINE);
    const char *const names[] = {"a", "x", "b", "idle"};
    for (int k = 0; k < 4; k++) {
        vary(names[k]);
    }
    add_line(0);
    const saltus_fit_result *result = solve(true);
    EXPECT_NEAR(result->estimates[0]->value * result->estimates[2]->value, 2.0, 1e-7);
    for (int k = 0; k < 4; k++) {
        cr_expect_eq(isfinite(result->estimates[k]->standard_error) != 0, k == 1);
    }
    cr_assert_eq(result->warning_count, 2);
    cr_expect(strstr(result->warnings[0]->message, "'a' and 'b' apart") &&
              strstr(result->warnings[1]->message, "'idle'"));
}

Test(fit, experiments_share_values_and_may_have_gaps) {
    double cells[4 * ROWS];
    for (int i = 0; i < ROWS; i++) {
        double t = i / 3.0, start = 1 + i % 3;
        memcpy(cells + 4 * i,
               (double[]){start, t, i % 2 ? NAN : start * exp(-0.7 * t),
                          i % 4 ? 3 * start * exp(-0.7 * t) : NAN},
               4 * sizeof *cells);
    }
    begin("parameters: {k: 2, gain: 1}\nstates: {x: 9}\ndefine: {y: gain*x}\nflow: {x: -k*x}\nrun: "
          "{until: 1}");
    vary("k");
    vary("gain");
    add_data(4, (const char *[]){"set:x", "time", "x", "y"}, cells);
    const saltus_fit_result *result = solve(true);
    cr_expect_eq(result->residual_count, 15);
    EXPECT_NEAR(result->estimates[0]->value, 0.7, 1e-7);
    EXPECT_NEAR(result->estimates[1]->value, 3.0, 1e-7);
}

static const saltus_fit_result *fit_frequency(int starts, int threads) {
    double cells[2 * ROWS];
    for (int i = 0; i < ROWS; i++) {
        cells[2 * i] = 0.4 * i + 0.1 * sin(i);
        cells[2 * i + 1] = cos(4.2 * cells[2 * i]) + 0.01 * sin(9 * i);
    }
    begin("parameters: {w: 1}\nstates: {x: 1, v: 0}\nflow: {x: v, v: -w^2*x}\nrun: {until: 1}");
    cr_assert(saltus_fit_vary(fit, "w", 0.5, 7, NULL));
    add_data(2, (const char *[]){"t", "x"}, cells);
    saltus_fit_starts(fit, starts, 5, threads);
    return solve(true);
}

Test(fit, several_starts_leave_a_local_minimum_whatever_the_threads) {
    cr_expect_gt(fit_frequency(1, 1)->rms, 0.5);
    double alone = fit_frequency(0, 1)->estimates[0]->value;
    EXPECT_NEAR(alone, 4.2, 0.01);
    cr_expect_eq(fit_frequency(0, 3)->estimates[0]->value, alone);
}

/* x = 1/(1 - a*t), which has a pole before the end if a > 1. */
Test(fit, a_run_that_fails_is_a_rejected_step) {
    begin("parameters: {a: 0.8}\nstates: {x: 1}\nflow: {x: a*x^2}\nrun: {until: 1}");
    vary("a");
    cr_assert(saltus_fit_target(fit, "x = 50", NULL));
    const saltus_fit_result *result = solve(true);
    EXPECT_NEAR(result->estimates[0]->value, 0.98, 1e-8);
    cr_expect_gt(result->failed_runs, 0);
}

#define THROW                                                                                      \
    "parameters: {angle: 0.3, speed: 10}\nstates: {r[1..2]: 0, u: speed*cos(angle), v: "           \
    "speed*sin(angle)}\n"                                                                          \
    "flow:\n  r[1]: u\n  r[2]: v\n  u: 0\n  v: -10\n"                                              \
    "events:\n  land: {crossing: 'r[2]', direction: falling, stop: true}\nrun: {until: 9}"

Test(fit, targets_are_read_at_an_event_and_must_be_met) {
    begin(THROW);
    vary("angle");
    vary("speed");
    cr_assert(saltus_fit_target(fit, "sum(r[i] for i in 1..2) = 12", NULL) &&
              saltus_fit_target(fit, "2*t = 3", NULL));
    cr_expect(!saltus_fit_target(fit, "unknown = 1", NULL) && !saltus_fit_target(fit, "u", NULL));
    const saltus_fit_result *result = solve(true);
    EXPECT_NEAR(result->estimates[0]->value, atan2(7.5, 8), 1e-8);
    EXPECT_NEAR(result->estimates[1]->value, hypot(7.5, 8), 1e-7);
    begin(THROW);
    vary("angle");
    cr_assert(saltus_fit_target(fit, "r[1] = 12", NULL));
    result = solve(false);
    EXPECT_NEAR(result->estimates[0]->value, M_PI / 4, 1e-4);
    cr_expect(strstr(result->message, "missed by 2"), "%s", result->message);
}
