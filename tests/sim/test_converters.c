/* Diodes and switches in power circuits, at loose tolerances too. */
#include "sim/harness.h"

#include <stdio.h>

enum { TEXT_BYTES = 2048 };

/* The text ends inside its `run` section. */
static Outcome *simulate_at(const char *text, Pairing pairing, double rtol) {
    static char whole[2 * TEXT_BYTES];
    snprintf(whole, sizeof whole, "%s  rtol: %g\n", text, rtol);
    return simulate(whole, pairing);
}

Test(converters, a_fold_at_a_corner_is_named_at_any_tolerance) {
    const char *text = "tables: {f: {points: [[0, 0], [0.1, 1.1], [0.35, 0.55], [0.6, 2.2]]}}\n"
                       "states: {u: 0}\nalgebraic: {z: 0}\nflow: {u: 1}\nequations: [u = f(z)]\n"
                       "run:\n  until: 2\n";
    for (int k = 3; k <= 10; k++) {
        Outcome *run = simulate_at(text, PAIRINGS[k % PAIRING_COUNT], pow(10, -k));
        expect_message(run, "'z' ends in a fold");
        expect_near(run, "the time", run->result->t, 1.1, 1e-6);
        outcome_free(run);
    }
}

/* Each diode's unknown is its current or its voltage, so a small miss in one is huge in the other.
 */
Test(converters, a_bridge_commutates_at_a_loose_tolerance) {
    const char *text = "define:\n"
                       "  ia: if(a < 0, 1e-6*a, a)\n"
                       "  ib: if(b < 0, 1e-6*b, b)\n"
                       "  va: if(a < 0, a, 0.01*a)\n"
                       "  vb: if(b < 0, b, 0.01*b)\n"
                       "states: {line: 0, load: 0}\nalgebraic: {a: 0, b: 0}\n"
                       "flow: {line: 1000*(325*sin(100*pi*t) - va + vb),\n"
                       "       load: -20*(va + vb + 10*load)}\n"
                       "equations: [line = ia - ib, load = ia + ib]\n"
                       "run:\n  until: 0.2\n";
    Outcome *tight = simulate_at(text, PAIRINGS[0], 1e-9);
    const char *const locators[] = {"henon", "bisection", "brent"};
    for (int i = 0; i < 6; i++) {
        Outcome *run = simulate_at(text, (Pairing){i % 2 ? "ida" : "radau", locators[i / 2]}, 1e-3);
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "load", final_value(tight, "load"), 0.2);
        outcome_free(run);
    }
    outcome_free(tight);
}

/* In each period the coil's current rises to (12 - v)*0.3 and falls to zero, where the equations
 * become singular. That carries a charge of 5.4e-6*(12 - v)/v, which the load takes at v = 7.2. */
Test(converters, a_buck_converter_in_discontinuous_conduction) {
    const char *text = "states: {i: 0, v: 7.2}\nalgebraic: {u: 0, diode: 0, switch: 0}\n"
                       "flow: {i: 1e5*(u - v), v: 1000*(i - v/20)}\n"
                       "equations:\n"
                       "  - 0 = if(mod(t, 1e-5) < 3e-6, 12 - u, switch)\n"
                       "  - min(diode, u) = 0\n"
                       "  - i = diode + switch\n"
                       "run:\n  until: 0.012\n";
    for (int k = 4; k <= 8; k += 4) {
        Outcome *run = simulate_at(text, (Pairing){"radau", "henon"}, pow(10, -k));
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "v", 7.2, 2e-3);
        cr_expect_lt(run->result->flow_evals, 500000);
        outcome_free(run);
    }
}

static Outcome *simulate_rectifier(double leak, double rtol) {
    static char text[TEXT_BYTES];
    snprintf(text, sizeof text,
             "states: {v: 0}\nalgebraic: {a: 0, b: 0}\n"
             "functions: {diode(u): 1e-14*(exp(u/0.026) - 1) + %g*u}\n"
             "flow: {v: 1000*(diode(a - v) + diode(b - v)) - 10*v}\n"
             "equations:\n"
             "  - a - b = 12*sin(100*pi*t) - 0.5*(diode(a - v) - diode(-a))\n"
             "  - diode(a - v) + diode(b - v) = diode(-a) + diode(-b)\n"
             "run:\n  until: 0.1\n",
             leak);
    return simulate_at(text, (Pairing){"radau", "henon"}, rtol);
}

Test(converters, a_floating_node_gets_advice_that_works) {
    Outcome *bare = simulate_rectifier(0, 1e-3), *leaky = simulate_rectifier(1e-12, 1e-3);
    if (bare->result->status == SALTUS_FAILED) {
        expect_message(bare, "Add a small leak");
    } else {
        expect_final(bare, "v", final_value(leaky, "v"), 1e-2);
    }
    expect_status(leaky, SALTUS_FINISHED);
    expect_final(leaky, "a", final_value(leaky, "v") / 2, 1e-3); /* by symmetry */
    outcome_free(bare);
    outcome_free(leaky);
}
