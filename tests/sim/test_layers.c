/* Smoothed jumps that are thinner than the default tolerances, against the jump's closed form. */
#include "sim/harness.h"

#include <stdio.h>

static const char *const SMOOTHED_SIGNS[] = {
    "u/(abs(u) + w)",    "u/max(abs(u), w)",
    "tanh(u/w)",         "max(-1, min(1, u/w))",
    "2/pi*atan(u/w)",    "if(abs(u) < w, u/w, sign(u))",
    "u/sqrt(u^2 + w^2)", "if(u > w, 1, if(u < -w, -1, u/w))"};

/* A block on a belt sticks until sin(t) = 1/2, and then slips. */
static void expect_breakaway(const char *sign, const char *belt, double width, const char *solver) {
    char text[512];
    snprintf(text, sizeof text,
             "parameters: {w: %g}\n"
             "states: {v: %s, belt: 1}\n"
             "define: {u: v - %s}\n"
             "flow: {v: '2*sin(t) - (%s)', belt: 0}\n"
             "run: {until: 2}\n",
             width, *belt == '0' ? "0" : "1", belt, sign);
    Outcome *run = simulate(text, (Pairing){solver, "auto"});
    expect_status(run, SALTUS_FINISHED);
    expect_final(run, "u", sqrt(3) - 2 * cos(2) - (2 - M_PI / 6), 1e-4);
    cr_expect_str_empty(run->result->warning);
    outcome_free(run);
}

Test(layers, smoothed_friction_lets_go_in_time) {
    static const char *const SOLVERS[] = {"auto", "cvode-bdf", "ida"};
    for (size_t i = 0; i < sizeof SMOOTHED_SIGNS / sizeof *SMOOTHED_SIGNS; i++) {
        for (size_t k = 0; k < sizeof SOLVERS / sizeof *SOLVERS; k++) {
            expect_breakaway(SMOOTHED_SIGNS[i], "0", 1e-10, SOLVERS[k]);
            expect_breakaway(SMOOTHED_SIGNS[i], "1", 1e-8, SOLVERS[k]);
            expect_breakaway(SMOOTHED_SIGNS[i], "belt", 1e-8, SOLVERS[k]);
        }
    }
}

/* Each half swing loses 0.2, and the fifth ends within the reach of friction. */
Test(layers, a_swing_passes_through_the_layer_and_comes_to_rest) {
    const char *text = "states: {x: 1.05, v: 0}\n"
                       "flow: {x: v, v: -x - 0.1*v/(abs(v) + 1e-12)}\n"
                       "run: {until: 30}\n";
    Outcome *run = simulate(text, PAIRINGS[0]);
    expect_status(run, SALTUS_FINISHED);
    expect_final(run, "x", -0.05, 1e-6);
    outcome_free(run);
}

static Outcome *prepare_flow(const char *flow, char *text, size_t size) {
    snprintf(text, size, "states: {x: 2, y: 1}\nflow: {x: '%s', y: 0}\nrun: {until: 1}\n", flow);
    Outcome *run = outcome_open(text, PAIRINGS[0]);
    cr_assert_eq(saltus_run_prepare(run->run), SALTUS_RUNNING);
    return run;
}

Test(layers, floors_and_softening_are_no_reason_to_warn_or_to_lower_rtol) {
    static const char *const FLOWS[] = {"max(x - y, 1e-30)", "x/(x + y + 1e-30)",
                                        "if(x - y > 1e-12, x, 0)", "tanh(100*(x - y))",
                                        "1/sqrt((x - y)^2 + y^2 + 1e-30)"};
    for (size_t i = 0; i < sizeof FLOWS / sizeof *FLOWS; i++) {
        char text[256];
        Outcome *run = prepare_flow(FLOWS[i], text, sizeof text);
        cr_expect(run->result->rtol == 1e-8 && !*run->result->warning, "%s", FLOWS[i]);
        outcome_free(run);
    }
}

Test(layers, one_that_doubles_cannot_resolve_gets_a_warning) {
    static const char *const FLOWS[] = {"x/(abs(x) + 1e-30)", "tanh(1e14*(x - y))"};
    for (size_t i = 0; i < sizeof FLOWS / sizeof *FLOWS; i++) {
        char text[256];
        Outcome *run = prepare_flow(FLOWS[i], text, sizeof text);
        cr_expect(*run->result->warning, "%s", FLOWS[i]);
        outcome_free(run);
    }
}
