/* The solvers that `auto` takes. */
#include "saltus/saltus.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct Outcome {
    char solvers[64];
    double x, steps;
} Outcome;

static Outcome run_text(const char *text, const char *solver, const char *locator) {
    saltus_model *model = saltus_load_string(text, strlen(text), "test.yaml", NULL, 0, NULL);
    cr_assert_not_null(model);
    saltus_run *run = saltus_run_create(model, NULL);
    cr_assert(saltus_run_choose(run, "solver", solver, NULL));
    cr_assert(saltus_run_choose(run, "locator", locator, NULL));
    cr_assert_eq(saltus_run_to_end(run), SALTUS_FINISHED);
    const saltus_result *result = saltus_run_result(run);
    Outcome outcome = {.x = result->values[saltus_model_find(model, "x")],
                       .steps = (double)result->steps};
    snprintf(outcome.solvers, sizeof outcome.solvers, "%s", result->solvers);
    saltus_run_free(run);
    saltus_model_free(model);
    return outcome;
}

Test(choice, a_dae_runs_on_radau_unless_something_else_is_asked_for) {
    const char *const cases[][3] = {{"auto", "auto", "radau"},
                                    {"ida", "auto", "ida"},
                                    {"cvode-bdf", "auto", "ida"},
                                    {"auto", "sundials", "ida"}};
    for (int i = 0; i < 4; i++) {
        Outcome outcome = run_text("states: {x: 1}\nalgebraic: {z: 1}\n"
                                   "equations: [der(x) = -z, z^3 + z = x^6 + x^2]\n"
                                   "run: {until: 3}\n",
                                   cases[i][0], cases[i][1]);
        cr_expect_str_eq(outcome.solvers, cases[i][2]);
        cr_expect_float_eq(outcome.x, 0.25, 1e-7);
    }
}

Test(choice, a_stiff_mode_goes_to_radau_or_to_bdf_by_its_size) {
    for (int size = 200; size <= 201; size++) {
        char text[16384];
        int length = sprintf(text, "run: {until: 5, native: off}\nstates:\n  x: 0\n");
        for (int i = 1; i < size; i++) {
            length += sprintf(text + length, "  u%d: 0\n", i);
        }
        length += sprintf(text + length, "flow:\n  x: 1e5*(sin(t) - x) + cos(t)\n");
        for (int i = 1; i < size; i++) {
            length += sprintf(text + length, "  u%d: x - u%d\n", i, i);
        }
        Outcome outcome = run_text(text, "auto", "auto");
        cr_expect_str_eq(outcome.solvers, size == 200 ? "taylor+radau" : "taylor+cvode-bdf");
        cr_expect_float_eq(outcome.x, sin(5), 1e-7);
    }
}

/* The diode's guard is smaller than the tolerance of x for a while before it opens. */
Test(choice, a_peak_detector_opens_at_the_right_time) {
    const char *const forms[] = {"algebraic: {i: 0}\nequations: [i = diode(V*sin(2*pi*t) - x)]\n",
                                 "define: {i: diode(V*sin(2*pi*t) - x)}\n"};
    double angle = M_PI - atan(20 * M_PI);
    double per_volt = sin(angle) * exp((angle / (2 * M_PI) - 0.5) / 10);
    for (int k = 0; k < 120; k++) {
        char text[400];
        double volts = 3 + (k - k % 2) / 8.0;
        sprintf(text,
                "tables: {diode: {points: [[-100, 0], [0, 0], [0.1, 10]]}}\nparameters: {V: %g}\n"
                "states: {x: 0}\nflow: {x: 1e6*i - x/10}\nrun: {until: 0.5}\n%s",
                volts, forms[k % 2]);
        cr_expect_float_eq(run_text(text, "auto", "auto").x, volts * per_volt, 1e-6, "case %d", k);
    }
}

/* Radau's steps are several times as many as a series needs for the long calm part. */
Test(choice, taylor_takes_over_again_when_the_stiffness_ends) {
    const char *text = "states: {x: 1}\nflow: {x: 1e6/(1 + t^2)^4*(sin(t) - x) + cos(t)}\n"
                       "run: {until: 2000, rtol: 1e-12, atol: 1e-12}\n";
    Outcome outcome = run_text(text, "auto", "auto");
    cr_expect_str_eq(outcome.solvers, "taylor+radau");
    cr_expect_float_eq(outcome.x, sin(2000), 1e-9);
    cr_expect_lt(3 * outcome.steps, run_text(text, "radau", "auto").steps);
}
