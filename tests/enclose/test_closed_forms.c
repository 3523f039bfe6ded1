/* Seeded models whose solutions are known, at precisions from very low to high. */
#include "enclose/proof.h"
#include "support/random.h"

#include <math.h>
#include <stdio.h>

static int random_precision(uint64_t *seed) {
    return 24 + random_below(seed, 130);
}

/* A few steps may lose so much. */
static double width_at(int precision) {
    return ldexp(1, 16 - precision);
}

/* A number that "%.3f" writes exactly as the scenario and the formula both read it. */
static double decimal(uint64_t *seed, double low, double high) {
    return round(1000 * random_between(seed, low, high)) / 1000;
}

Test(closed_forms, every_function_in_a_flow) {
    /* In each solution, the first number is x(0) and the second is t. */
    static const char *const cases[][2] = {
        {"-x", "%1$.3f*exp(-(%2$.3f))"},
        {"x*(1 - x)", "1/(1 + (1/%1$.3f - 1)*exp(-(%2$.3f)))"},
        {"1 + x^2", "tan(atan(%1$.3f) + %2$.3f)"},
        {"-x^3", "%1$.3f/sqrt(1 + 2*%1$.3f^2*%2$.3f)"},
        {"0.1/x", "sqrt(%1$.3f^2 + 0.2*%2$.3f)"},
        {"0.01*x^-2", "(%1$.3f^3 + 0.03*%2$.3f)^(1/3)"},
        {"sqrt(x)", "(sqrt(%1$.3f) + %2$.3f/2)^2"},
        {"x^1.5", "(%1$.3f^-0.5 - %2$.3f/2)^-2"},
        {"exp(-x)", "log(exp(%1$.3f) + %2$.3f)"},
        {"2^-x", "log(2^%1$.3f + log(2)*%2$.3f)/log(2)"},
        {"x*log(x)", "%1$.3f^exp(%2$.3f)"},
        {"x*log10(x)", "%1$.3f^exp(%2$.3f/log(10))"},
        {"sin(x)", "2*atan(tan(%1$.3f/2)*exp(%2$.3f))"},
        {"cos(x)^2", "atan(tan(%1$.3f) + %2$.3f)"},
        {"tan(x)/2", "asin(sin(%1$.3f)*exp(%2$.3f/2))"},
        {"1/cosh(x)", "log(sinh(%1$.3f) + %2$.3f + sqrt((sinh(%1$.3f) + %2$.3f)^2 + 1))"},
        {"sinh(t) + tanh(t)", "%1$.3f + cosh(%2$.3f) - 1 + log(cosh(%2$.3f))"},
        {"asin(t) - acos(t)",
         "%1$.3f + %2$.3f*(2*asin(%2$.3f) - pi/2) + 2*sqrt(1 - (%2$.3f)^2) - 2"},
        {"atan(t) + atan2(2*t, 2)", "%1$.3f + 2*%2$.3f*atan(%2$.3f) - log(1 + (%2$.3f)^2)"},
        {"pi*cos(pi*t)", "%1$.3f + sin(pi*%2$.3f)"},
    };
    uint64_t seed = 2;
    for (size_t i = 0; i < 4 * sizeof cases / sizeof *cases; i++) {
        const char *const *pair = cases[i / 4];
        double start = decimal(&seed, 0.4, 0.7);
        double end = decimal(&seed, -0.5, 0.6);
        int bits = random_precision(&seed);
        Proof proof =
            attempt((Settings){.precision = bits},
                    "states: {x: %.3f}\nflow:\n  x: %s\nrun: {until: %.3f}", start, pair[0], end);
        assert_reason(proof, "");
        saltus_bound x = final_value(proof, "x");
        cr_expect(holds(x, pair[1], start, end) && x.width < width_at(bits), "%s: [%s, %s]",
                  pair[0], x.low_text, x.high_text);
        proof_free(proof);
    }
}

Test(closed_forms, a_ball_at_any_scale) {
    uint64_t seed = 3;
    for (int trial = 0; trial < 16; trial++) {
        int scale = random_below(&seed, 41) - 20;
        int pace = random_below(&seed, 21) - 10;
        double e = decimal(&seed, 0.6, 1);
        int bits = 16 + random_precision(&seed);
        Proof proof =
            attempt((Settings){.precision = bits},
                    "states: {h: 1e%d, v: 0}\noutputs: {n: 0}\nflow: {h: v, v: -9.81e%d}\n"
                    "events:\n  bounce: {when: h <= 0, set: {v: -%.3f*v, n: n + 1}}\n"
                    "  enough: {when: n >= 8, stop: true}\nrun: {until: 1e%d}",
                    scale, scale - 2 * pace, e, pace + 1);
        assert_reason(proof, "");
        cr_assert(proof.is->stopped && proof.is->event_count == 9);
        char flights[200] = "1";
        for (int k = 0, length = 1; k < 8; k++) {
            EXPECT_HOLDS(event_time(proof, k), width_at(bits) * pow(10, pace),
                         "sqrt(2/9.81)*1e%d*(%s)", pace, flights);
            length +=
                snprintf(flights + length, sizeof flights - (size_t)length, "+2*%.3f^%d", e, k + 1);
        }
        proof_free(proof);
    }
}

Test(closed_forms, an_oscillator_crosses_its_section_and_has_these_derivatives) {
    uint64_t seed = 4;
    for (int trial = 0; trial < 10; trial++) {
        double rate = decimal(&seed, 0.5, 4);
        double start = decimal(&seed, 0.1, 3);
        int bits = 16 + random_precision(&seed);
        Proof proof = attempt((Settings){.precision = bits, .sensitivity = true},
                              "states: {x: %.3f, v: 0}\nflow: {x: v, v: -%.3f^2*x}\n"
                              "events: {zero: {crossing: x}}\nrun: {until: 10/%.3f}",
                              start, rate, rate);
        assert_events(proof, "zero zero zero ");
        double width = 16 * width_at(bits);
        EXPECT_HOLDS(event_time(proof, 2), width, "2.5*pi/%.3f", rate);
        EXPECT_HOLDS(final_value(proof, "x"), width, "%.3f*cos(10)", start);
        EXPECT_HOLDS(derivative(proof, "x", "x"), width, "cos(10)");
        EXPECT_HOLDS(derivative(proof, "x", "v"), width, "sin(10)/%.3f", rate);
        EXPECT_HOLDS(derivative(proof, "v", "x"), width, "-sin(10)*%.3f", rate);
        proof_free(proof);
    }
}

Test(closed_forms, derivatives_pass_through_a_bounce) {
    Proof proof = attempt((Settings){.sensitivity = true},
                          "states: {h: 2, v: 0}\nflow: {h: v, v: -1}\n"
                          "events: {bounce: {when: h <= 0, set: {v: -v/2}}}\nrun: {until: 2.5}");
    /* With s = sqrt(v^2 + 2*h) the bounce is at v + s, and the final speed is 1.5*s + v - t. */
    EXPECT_HOLDS(derivative(proof, "v", "h"), 1e-18, "0.75");
    EXPECT_HOLDS(derivative(proof, "v", "v"), 1e-18, "1");
    EXPECT_HOLDS(derivative(proof, "h", "h"), 1e-18, "0.125 - 0.5*0.5");
    proof_free(proof);
}

Test(closed_forms, literals_mean_their_decimal_value) {
    Proof proof = attempt((Settings){.precision = 600},
                          "parameters: {third: 1/3, tiny: 1e-150}\nstates: {x: 0.1 + 0.2 + tiny}\n"
                          "flow: {x: third*pi - 0.3*x}\nrun: {from: 0.7, until: 1.1}");
    EXPECT_HOLDS(final_value(proof, "x"), 1e-175, "pi/0.9 + (0.3 + 1e-150 - pi/0.9)*exp(-0.12)");
    cr_expect_str_eq(proof.is->t.low_text, "1.1");
    proof_free(proof);
}

Test(closed_forms, the_default_precision_rises_with_the_loss_of_digits) {
    Proof proof =
        attempt((Settings){0}, "states: {x: 0.1}\nflow: {x: x - 0.1*cos(t) - 0.1*sin(t)}\n"
                               "run: {until: 70}");
    assert_reason(proof, "");
    cr_expect_gt(proof.is->precision, 150);
    EXPECT_HOLDS(final_value(proof, "x"), 1e-16, "0.1*cos(70)");
    proof_free(proof);
}
