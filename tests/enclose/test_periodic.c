#include "enclose/proof.h"

#define CIRCLE                                                                                     \
    "flow: {x: x*(r^2 - x^2 - y^2) - 3*y, y: y*(r^2 - x^2 - y^2) + 3*x}\n"                         \
    "events: {section: {crossing: y - x, direction: rising}}\nrun: {until: 1}"

static const Settings on_section = {.periodic = "section"};

Test(periodic, a_limit_cycle_from_far_away) {
    Proof proof = attempt(on_section, "parameters: {r: 0.7}\nstates: {x: 0.01, y: 0}\n" CIRCLE);
    assert_events(proof, "section ");
    EXPECT_HOLDS(proof.is->period, 1e-18, "2*pi/3");
    EXPECT_HOLDS(final_value(proof, "x"), 1e-18, "0.7/sqrt(2)");
    proof_free(proof);
}

Test(periodic, an_orbit_for_every_value_of_a_parameter) {
    Proof proof =
        attempt(on_section, "parameters: {r: [0.9999, 1.0001]}\nstates: {x: 1, y: 0}\n" CIRCLE);
    assert_events(proof, "section ");
    EXPECT_HOLDS(final_value(proof, "x"), 2e-4, "0.9999/sqrt(2)");
    EXPECT_HOLDS(final_value(proof, "x"), 2e-4, "1.0001/sqrt(2)");
    proof_free(proof);
}

Test(periodic, van_der_pol_has_its_known_period) {
    Proof proof = attempt(on_section, "states: {x: 1, y: 0}\nflow: {x: y, y: (1 - x^2)*y - x}\n"
                                      "events: {section: {crossing: y, direction: falling}}\n"
                                      "run: {until: 10}");
    assert_events(proof, "section ");
    cr_expect_float_eq(proof.is->period.low, 6.66328685932313, 1e-14);
    cr_expect_lt(proof.is->period.width, 1e-18);
    proof_free(proof);
}

Test(periodic, a_hybrid_orbit_leaves_out_its_counter) {
    Proof proof =
        attempt(on_section, "states: {h: 3, v: 0}\noutputs: {n: 0}\nflow: {h: v, v: -2}\nevents:\n"
                            "  section: {when: h <= 0, set: {v: 1 - v/2 + v^2/100, n: n + 1}}\n"
                            "  apex: {crossing: v}\nrun: {until: 1}");
    assert_events(proof, "apex section ");
    EXPECT_HOLDS(proof.is->period, 1e-18, "25 - sqrt(525)");
    cr_expect_null(final_value(proof, "n").low_text);
    proof_free(proof);
}

Test(periodic, the_least_period_may_have_several_returns) {
    Proof proof =
        attempt(on_section, "parameters: {p: 0.45}\nstates: {x: 0}\nflow: {x: 1}\n"
                            "events: {section: {when: x >= p, set: {x: 0, p: 3.2*p*(1 - p)}}}\n"
                            "run: {until: 1}");
    assert_events(proof, "section section ");
    cr_expect_eq(proof.is->returns, 2);
    EXPECT_HOLDS(proof.is->period, 1e-18, "4.2/3.2");
    proof_free(proof);
}

Test(periodic, a_forced_model_must_repeat_with_its_section) {
    const char *model =
        "states: {x: 0}\nflow: {x: %s - x}\nevents: {section: {every: pi}}\nrun: {until: 1}";
    Proof proof = attempt(on_section, model, "cos(2*t)");
    assert_events(proof, "section ");
    EXPECT_HOLDS(final_value(proof, "x"), 1e-18, "0.2");
    proof_free(proof);
    proof = attempt(on_section, model, "cos(2*t) + 1e-30*t");
    assert_reason(proof, "no-orbit");
    proof_free(proof);
}

Test(periodic, a_forcing_must_stay_defined) {
    static const char model[] = "states: {x: 0}\nflow: {x: cos(2*t) - x + %s}\n"
                                "events: {section: {every: pi}}\nrun: {until: 1}";
    static const char *const ending[] = {"0*log(100 - t)", "(t - 100)/(t - 100)",
                                         "sqrt(100 - t) - sqrt(100 - t)"};
    for (size_t i = 0; i < sizeof ending / sizeof *ending; i++) {
        Proof proof = attempt(on_section, model, ending[i]);
        assert_reason(proof, "no-orbit");
        proof_free(proof);
    }
    Proof proof = attempt(on_section, model, "0*log(2 + sin(4*t/2))/(2 + cos(2*t)^2)");
    assert_events(proof, "section ");
    EXPECT_HOLDS(final_value(proof, "x"), 1e-15, "0.2");
    proof_free(proof);
}

Test(periodic, no_orbit_is_claimed_where_there_is_none) {
    static const char *const flows[] = {"{x: y, y: -x}", "{x: y, y: -x - y}", "{x: 1, y: 1}",
                                        "{x: y, y: -x + 1e-20*y^3}"};
    for (size_t i = 0; i < sizeof flows / sizeof *flows; i++) {
        Proof proof =
            attempt((Settings){.periodic = "section", .precision = 64},
                    "states: {x: 1, y: 0}\nflow: %s\n"
                    "events: {section: {crossing: x, direction: rising}}\nrun: {until: 1}",
                    flows[i]);
        assert_reason(proof, "no-orbit");
        cr_expect(!proof.is->period.low_text && proof.is->t.high == 0);
        proof_free(proof);
    }
}

/* Only for a > 1, as in the middle, does the forcing repeat with the section. */
Test(periodic, the_forcing_must_repeat_for_every_value_of_a_parameter) {
    static const char model[] =
        "parameters: {a: [%s, 1.7], w: \"if(a > 1, 1, 1.01)\"}\n"
        "states: {x: 0}\nflow: {x: \"if(x > 3.5 and sin(w*t) > 0.5, 5, 1)\"}\n"
        "events: {section: {every: 2*pi, set: {x: 0}}}\nrun: {until: 20}";
    Proof proof = attempt(on_section, model, "0.5");
    assert_reason(proof, "no-orbit");
    proof_free(proof);
    proof = attempt(on_section, model, "1.1");
    EXPECT_HOLDS(proof.is->period, 1e-18, "2*pi");
    proof_free(proof);
}

/* The period is 1 or 1/2, whether the speed is a state or a parameter that an event may set. */
Test(periodic, a_value_that_the_orbit_carries_is_not_taken_from_the_middle) {
    static const char *const models[] = {
        "parameters: {a: [0.5, 1.7]}\nstates: {x: 0, w: \"if(a > 1, 1, 2)\"}\nflow: {x: w, w: 0}\n"
        "events:\n",
        "parameters: {a: [0.5, 1.7], w: \"if(a > 1, 1, 2)\"}\nstates: {x: 0}\nflow: {x: w}\n"
        "events:\n  never: {when: x > 5, set: {w: 3}}\n"};
    for (size_t i = 0; i < sizeof models / sizeof *models; i++) {
        Proof proof = attempt(
            on_section, "%s  section: {when: x >= 1, set: {x: 0}}\nrun: {until: 2}", models[i]);
        assert_reason(proof, "no-orbit");
        proof_free(proof);
    }
}

/* x' = 1 - x for a share D of each period and -x for the rest. */
Test(periodic, a_model_may_be_forced_through_mod_or_floor) {
    static const char *const phases[] = {"mod(t, T)", "T*mod(t/T, 1)", "t - T*floor(t/T)"};
    for (size_t i = 0; i < sizeof phases / sizeof *phases; i++) {
        Proof proof = attempt(
            (Settings){.periodic = "clock"},
            "parameters: {T: 0.7, D: 0.4}\nstates: {x: 0}\n"
            "flow: {x: \"if(%s < D*T, 1, 0) - x\"}\nevents: {clock: {every: T}}\nrun: {until: 7}",
            phases[i]);
        assert_reason(proof, "");
        EXPECT_HOLDS(final_value(proof, "x"), 1e-18, "(exp(0.28) - 1)/(exp(0.7) - 1)");
        proof_free(proof);
    }
}

Test(periodic, a_mod_of_another_period_or_a_bare_floor_does_not_repeat) {
    static const char *const forcings[] = {"1e-9*mod(t, sqrt(2))", "1e-9*floor(t)"};
    for (size_t i = 0; i < sizeof forcings / sizeof *forcings; i++) {
        Proof proof = attempt((Settings){.periodic = "clock"},
                              "states: {x: 0}\nflow: {x: \"1 + %s - x\"}\n"
                              "events: {clock: {every: 1}}\nrun: {until: 7}",
                              forcings[i]);
        assert_reason(proof, "no-orbit");
        proof_free(proof);
    }
}
