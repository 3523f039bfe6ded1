/* Equations take the root that continuity gives, on branches that their values agree with. */
#include "sim/harness.h"

#include <stdio.h>

enum { TEXT_BYTES = 32768 };

/* x is the integral of z. The text lasts until the next call. */
static const char *with_equation(const char *equation, double guess, double until,
                                 const char *more) {
    static char text[TEXT_BYTES];
    snprintf(text, sizeof text,
             "states: {x: 0}\nalgebraic: {z: %g}\nflow: {x: z}\nequations: ['%s']\n"
             "run: {until: %.17g}\n%s",
             guess, equation, until, more);
    return text;
}

static void expect_result(const char *text, const char *name, double expected, double error) {
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, name, expected, error);
    }
}

static void expect_fold(const char *text, double t) {
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FAILED);
        expect_message(run, "'z' ends in a fold");
        expect_near(run, "the time", run->result->t, t, 1e-6);
    }
}

Test(branches, an_action_keeps_to_the_flank_of_a_sine) {
    const char *shed = "parameters: {p: 0.995}\nevents: {shed: {at: 1, set: {p: 0.1}}}\n";
    expect_result(with_equation("sin(z) = p", 1, 2, shed), "z", asin(0.1), 1e-9);
    expect_result(with_equation("sin(z) = p", 2, 2, shed), "z", M_PI - asin(0.1), 1e-9);
}

Test(branches, a_root_turns_with_its_parameter) {
    const char *turn = "parameters: {p: 0}\nevents: {turn: {at: 1, set: {p: 9}}}\n";
    expect_result(with_equation("sin(z - p) = 0", 0, 2, turn), "z", 9, 1e-9);
}

Test(branches, an_action_may_set_a_new_guess) {
    const char *flip = "parameters: {p: 1}\nevents: {flip: {at: 1, set: {p: 4, z: -1}}}\n";
    expect_result(with_equation("z^2 = p", 1, 2, flip), "z", -2, 1e-9);
}

Test(branches, the_path_from_a_guess_passes_no_pole) {
    expect_result(with_equation("z/((3 - z)*(1 - z)) = 100", 0, 1, ""), "z",
                  (4.01 - sqrt(4.01 * 4.01 - 12)) / 2, 1e-9);
}

Test(branches, a_step_in_an_input_overflows_an_exponential) {
    const char *step = "inputs: {u: {points: [[0, 0], [1, 5000]], interpolate: hold}}\n";
    expect_result(with_equation("exp(u - z) = 2", 0, 2, step), "z", 5000 - log(2), 1e-7);
}

Test(branches, a_guess_beyond_a_fold_is_reported) {
    FOR_EACH_RUN(run, with_equation("z^3 - z = 6", -1, 1, "")) {
        expect_warning(run, "fold", "guess for 'z'");
        expect_final(run, "z", 2, 1e-9);
    }
}

Test(branches, a_fold_is_named_with_its_time) {
    expect_fold(with_equation("z^3 - z = t", -1, 1, ""), 2 / sqrt(27));
    expect_fold(with_equation("f(z) = t", 0, 3,
                              "tables: {f: {points: [[0, 0], [1, 2], [2, 1], [3, 5]]}}\n"),
                2);
    expect_fold(with_equation("z^3 - z = p", -1, 2,
                              "parameters: {p: 0}\nevents: {load: {at: 1, set: {p: 1}}}\n"),
                1);
}

Test(branches, a_steep_segment_far_from_the_guess) {
    const char *table = "tables: {f: {points: [[0, 0], [7, 1], [7.001, 101], [9, 102]]}}\n";
    expect_result(with_equation("f(z) = 51", 0, 1, table), "z", 7.0005, 1e-9);
    expect_result(with_equation("f(z) = 51", 50, 1, table), "z", 7.0005, 1e-9);
}

Test(branches, flat_stretches_are_passed) {
    const char *table = "tables: {f: {points: [[-1, -1], [1, 1], [2, 1], [5, 4]]}}\n";
    expect_result(with_equation("f(z) = t", 0, 2, table), "x", 3, 1e-6);
    expect_result(with_equation("max(z - 1, 0) + min(z + 1, 0) = sin(t)", 0, 5, ""), "x",
                  2 * M_PI - 4 - cos(5), 1e-6);
}

Test(branches, zero_and_infinite_slopes_are_passed) {
    expect_result(with_equation("z^3 = t - 1", -1, 3, ""), "x", 0.75 * (2 * cbrt(2) - 1), 1e-6);
    expect_result(with_equation("sign(z)*sqrt(abs(z)) = sin(t)", 0, 7, ""), "x",
                  3.5 - M_PI - sin(14) / 4, 1e-6);
}

Test(branches, a_reversing_flow_fires_its_events) {
    FOR_EACH_RUN(run, with_equation("z*abs(z) = cos(t)", 1, 3 * M_PI,
                                    "events: {reverse: {crossing: z}}\n")) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "reverse", 1e-6, M_PI / 2, 3 * M_PI / 2, 5 * M_PI / 2);
        expect_final(run, "x", 0, 1e-6);
    }
}

Test(branches, tanks_level_out_and_stay_level) {
    expect_result("states: {a: 5, b: 1}\n"
                  "algebraic: {q: 0}\n"
                  "flow: {a: -q, b: q/3}\n"
                  "equations: [a - b = 9*q*abs(q)]\n"
                  "run: {until: 100}\n",
                  "a", 2, 1e-6);
}

Test(branches, a_loop_of_pipes_comes_to_rest_and_stays) {
    FOR_EACH_RUN(run, "states: {a: 5, b: 1}\n"
                      "algebraic: {p: 0, direct: 0, first: 0, second: 0}\n"
                      "flow: {a: -direct - first, b: direct + second}\n"
                      "equations:\n"
                      "  - a - b = 4*direct*abs(direct)\n"
                      "  - a - p = first*abs(first)\n"
                      "  - second = sign(p - b)*sqrt(abs(p - b)/3)\n"
                      "  - first = second\n"
                      "events: {still: {when: direct <= 0}}\n"
                      "run: {until: 1000}\n") {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "still", 1e-3, 2);
        expect_final(run, "p", 3, 1e-6);
        cr_expect_lt(run->result->steps, 5000);
    }
}

Test(branches, a_tiny_resistance_into_a_capacitor_takes_few_steps) {
    FOR_EACH_RUN(run, "states: {v: 0}\n"
                      "algebraic: {i: 0}\n"
                      "flow: {v: 1000*i - 10*v}\n"
                      "equations: [300*sin(300*t) - v = 1e-5*i]\n"
                      "run: {until: 0.004}\n") {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "v", 300 * sin(1.2), 1e-3);
        cr_expect_lt(run->result->steps, 5000);
    }
}

#define APPEND(...) (used += (size_t)snprintf(text + used, sizeof text - used, __VA_ARGS__))

/* All four block for a part of each period, and nothing then fixes the source's potential. */
Test(branches, an_ideal_bridge_charges_a_capacitor) {
    Outcome *plain = simulate("states: {c: 0}\n"
                              "flow: {c: 'max(abs(10*sin(t)) - c, 0) - c/9'}\n"
                              "run: {until: 20}\n",
                              PAIRINGS[0]);
    expect_result("states: {c: 0}\n"
                  "algebraic: {i: 0, j: 0, k: 0, l: 0, a: 0, b: 0}\n"
                  "flow: {c: i + j - c/9}\n"
                  "equations:\n"
                  "  - min(i, c - a) = 0\n"
                  "  - min(c - b, j) = 0\n"
                  "  - 0 = if(k > a, a, k)\n"
                  "  - min(l, b) = 0\n"
                  "  - a - b = 10*sin(t) - (i - k)\n"
                  "  - i - k = l - j\n"
                  "run: {until: 20}\n",
                  "c", final_value(plain, "c"), 1e-6);
    outcome_free(plain);
}

Test(branches, a_six_pulse_bridge_commutates) {
    char text[TEXT_BYTES];
    size_t used = 0;
    APPEND("states: {x: 0}\nflow: {x: p - n}\nrun: {until: 4*pi}\n"
           "algebraic: {i0: 0, i1: 0, i2: 0, j0: 0, j1: 0, j2: 0, p: 0, n: 0}\n"
           "equations:\n  - i0 + i1 + i2 = 1\n  - j0 + j1 + j2 = 1\n");
    for (int k = 0; k < 3; k++) {
        APPEND("  - min(i%d, p - sin(t + %d*2*pi/3) + 1e-4*i%d) = 0\n", k, k, k);
        APPEND("  - min(j%d, sin(t + %d*2*pi/3) + 1e-4*j%d - n) = 0\n", k, k, k);
    }
    expect_result(text, "x", 12 * sqrt(3) - 8e-4 * M_PI, 1e-5);
}

/* A ladder with a diode in every link, all of which turn at the same instants. */
Test(branches, a_hundred_diodes_commutate_together) {
    enum { LINKS = 100 };
    char text[TEXT_BYTES];
    size_t used = 0;
    double resistance = INFINITY;
    APPEND("states: {x: 0}\nflow: {x: i1}\nrun: {until: 4*pi}\n"
           "define: {v0: sin(t), i%d: 0}\nalgebraic:\n",
           LINKS + 1);
    for (int k = 1; k <= LINKS; k++) {
        APPEND("  i%d: 0\n  v%d: 0\n", k, k);
        resistance = 0.01 + 1 / (0.01 + 1 / resistance);
    }
    APPEND("equations:\n");
    for (int k = 1; k <= LINKS; k++) {
        APPEND("  - min(i%d, v%d + 0.01*i%d - v%d) = 0\n", k, k, k, k - 1);
        APPEND("  - i%d = 0.01*v%d + i%d\n", k, k, k + 1);
    }
    expect_result(text, "x", 4 / resistance, 1e-5);
}
