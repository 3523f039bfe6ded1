/* Derivatives where a run meets a branch exactly. */
#include "enclose/proof.h"

#include <math.h>
#include <stdio.h>

static const Settings with_derivatives = {.sensitivity = true};

#define RAMP "states: {x: 0, y: 0}\nflow: {x: 1, y: 0}\n"
#define TABLES                                                                                     \
    "tables:\n  f: {points: [[0, 0], [1, 1], [2, 4]]}\n"                                           \
    "  h: {points: [[0, 0], [1, 1]], interpolate: hold}\n"

static bool is_unbounded(saltus_bound bound) {
    return isinf(bound.low) && isinf(bound.high);
}

/* Each has a kink or a jump at x = 1, and the value 1 there. */
static const char *const broken[] = {"1 + abs(x - 1)",
                                     "min(x, 1)",
                                     "max(x, 1)",
                                     "if(x >= 1, x, 1)",
                                     "floor(x)",
                                     "ceil(x)",
                                     "1 + mod(x, 1)",
                                     "1 + sign(x - 1)",
                                     "f(x)",
                                     "h(x)",
                                     "if((x - 1)^2 > 0, 2, 1)"};

Test(sensitivity, none_is_claimed_on_a_kink_or_a_jump) {
    static const char *const places[][2] = {
        {"events: {e: {at: 1, set: {y: \"%s\"}}}\nrun: {until: 2}", "y"},
        {"events: {e: {at: 1, set: {y: \"%s\"}}}\nrun: {until: 1}", "y"},
        {"events: {e: {at: 0, set: {x: x + 1}}, g: {at: 0, set: {y: \"%s\"}}}\nrun: {until: 1}",
         "y"},
        {"define: {d: \"%s\"}\nrun: {until: 1}", "d"}};
    for (size_t i = 0; i < sizeof broken / sizeof *broken; i++) {
        for (size_t k = 0; k < sizeof places / sizeof *places; k++) {
            char place[200];
            snprintf(place, sizeof place, places[k][0], broken[i]);
            Proof proof = attempt(with_derivatives, TABLES RAMP "%s", place);
            assert_reason(proof, "");
            cr_expect(holds(final_value(proof, places[k][1]), "1"), "%s", place);
            cr_expect(is_unbounded(derivative(proof, places[k][1], "x")), "%s", place);
            proof_free(proof);
        }
    }
}

Test(sensitivity, a_near_miss_of_a_kink_has_one) {
    Proof proof = attempt(with_derivatives, RAMP
                          "events: {e: {at: 1, set: {y: 3*abs(x - 1 - 1e-15)}}}\nrun: {until: 2}");
    EXPECT_HOLDS(derivative(proof, "y", "x"), 1e-18, "-3");
    proof_free(proof);
}

Test(sensitivity, a_condition_that_neighbours_miss_is_undecided) {
    for (int time = 0; time < 2; time++) {
        Proof proof = attempt(
            with_derivatives,
            RAMP "events: {e: {at: %d, if: x >= %d, set: {y: 3}}}\nrun: {until: 2}", time, time);
        assert_reason(proof, "undecided");
        proof_free(proof);
    }
}

Test(sensitivity, a_removable_singularity_is_not_taken_for_a_constant) {
    Proof proof = attempt(with_derivatives,
                          "parameters: {k: [0, 0]}\n" RAMP
                          "events: {e: {at: 1, set: {y: \"if(k == 0, 1, (exp(k) - 1)/k)\"}}}\n"
                          "run: {until: 2}");
    assert_reason(proof, "undefined");
    proof_free(proof);
}

/* From just below the floor the ball bounces at once. Otherwise it ends at the speed 2.5*v - t. */
Test(sensitivity, a_start_on_a_guard_costs_only_the_derivatives_that_cross_it) {
    static const char model[] = "states: {h: 0, v: 1}\nflow: {h: v, v: -1}\n"
                                "events: {e: {%s, set: {v: -v/2}}}\nrun: {until: 2.5}";
    static const char *const triggers[] = {"when: h <= 0", "crossing: h"};
    for (size_t i = 0; i < sizeof triggers / sizeof *triggers; i++) {
        Proof proof = attempt(with_derivatives, model, triggers[i]);
        assert_events(proof, "e ");
        cr_expect(is_unbounded(derivative(proof, "v", "h")));
        EXPECT_HOLDS(derivative(proof, "v", "v"), 1e-18, "2.5");
        proof_free(proof);
    }
    /* This one lets it rise through the floor. With s = sqrt(v^2 + 2*h) it ends at 1.5*s + v - t.
     */
    Proof proof = attempt(with_derivatives, model, "crossing: h, direction: falling");
    EXPECT_HOLDS(derivative(proof, "v", "h"), 1e-18, "1.5");
    proof_free(proof);
}

Test(sensitivity, a_start_on_a_switch_has_one_only_if_the_flow_is_continuous) {
    static const char model[] = "states: {x: 0}\nflow: {x: \"%s\"}\n"
                                "events: {log: {when: x > 0}}\nrun: {until: 1}";
    Proof proof = attempt(with_derivatives, model, "1 + abs(x)");
    EXPECT_HOLDS(derivative(proof, "x", "x"), 1e-18, "exp(1)");
    proof_free(proof);
    proof = attempt(with_derivatives, model, "if(x >= 0, 1, 2)");
    cr_expect(is_unbounded(derivative(proof, "x", "x")));
    proof_free(proof);
}

/* With any v < 0 the guard is crossed, although v does not move it at the start. */
Test(sensitivity, a_tangent_start_has_none) {
    Proof proof =
        attempt(with_derivatives, "states: {x: 0, v: 0}\noutputs: {n: 0}\nflow: {x: v, v: 1}\n"
                                  "events: {e: {crossing: x, set: {n: 1}}}\nrun: {until: 1}");
    cr_expect(is_unbounded(derivative(proof, "n", "v")));
    proof_free(proof);
}
