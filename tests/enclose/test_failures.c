/* What cannot be proved is not claimed, and what was proved until then is right. */
#include "enclose/proof.h"

#include <math.h>
#include <string.h>

#define THROWN "flow: {x: v, v: -1}\nevents: {top: {when: x >= 0.5}}\nrun: {until: 2}"

Test(failures, each_has_its_reason) {
    static const char *const cases[][2] = {
        {"graze", "states: {x: 0, v: [0.999, 1.001]}\n" THROWN},
        {"graze", "states: {x: 0, v: 1}\n" THROWN},
        {"graze",
         "states: {x: 1}\nflow: {x: -1}\nevents: {a: {crossing: abs(x)}}\nrun: {until: 2}"},
        {"graze",
         "states: {x: 1}\nflow: {x: -x}\nevents: {a: {crossing: (x - 0.5)^3}}\nrun: {until: 2}"},
        {"order", "states: {x: [0.9, 1.1]}\nflow: {x: -1}\n"
                  "events: {a: {when: x < 0}, b: {at: 1}}\nrun: {until: 2}"},
        {"order",
         "states: {x: [0.9, 1.1]}\nflow: {x: -1}\nevents: {a: {when: x < 0}}\nrun: {until: 1}"},
        {"undecided",
         "states: {x: [-1, 1]}\nflow: {x: 1}\nevents: {a: {when: x > 0}}\nrun: {until: 2}"},
        {"undecided",
         "states: {x: [-1, 1]}\nflow: {x: 0}\nevents: {a: {at: 1, if: x > 0}}\nrun: {until: 2}"},
        {"blow-up", "states: {x: 1}\nflow: {x: x^2}\nrun: {until: 2}"},
        {"undefined", "states: {x: 1}\nflow: {x: -sqrt(x)}\nrun: {until: 3}"},
        {"undefined", "states: {x: 0}\nflow:\n  x: atan2(1 - t, -1)\nrun: {until: 2}"},
        {"undefined",
         "states: {x: 1}\nflow: {x: 0}\nevents: {a: {at: 1, set: {x: log(-x)}}}\nrun: {until: 2}"},
        {"sliding", "states: {x: 1}\nflow: {x: -sign(x)}\nrun: {until: 2}"},
        {"sliding",
         "states: {x: 1}\nmodes:\n  a: {flow: {x: -1}, events: {down: {when: x < 0, goto: b}}}\n"
         "  b: {flow: {x: 1}, events: {up: {when: x > 0, goto: a}}}\nrun: {until: 2}"},
        {"loop",
         "parameters: {p: 0}\nstates: {x: 0}\nflow: {x: 1}\nevents:\n"
         "  a: {when: p < 1, set: {p: 2}}\n  b: {when: p > 1, set: {p: 0}}\nrun: {until: 2}"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Proof proof = attempt((Settings){.precision = 64}, "%s", cases[i][1]);
        cr_expect(proof.is->status == SALTUS_NOT_PROVED && !strcmp(proof.is->reason, cases[i][0]),
                  "%s\n%s: %s", cases[i][1], proof.is->reason, proof.is->message);
        cr_expect(*proof.is->message && *proof.is->advice);
        cr_expect_eq(proof.is->event_count, 0, "%s", cases[i][1]);
        proof_free(proof);
    }
}

Test(failures, a_zeno_point_is_approached_and_never_passed) {
    Proof proof =
        attempt((Settings){0}, "states: {h: 0.5, v: 0}\nflow: {h: v, v: -1}\nevents:\n"
                               "  bounce: {when: h <= 0, set: {v: -v/2}, zeno: {stop: true}}\n"
                               "run: {until: 4}");
    assert_reason(proof, "zeno");
    EXPECT_HOLDS(event_time(proof, 20), 1e-18, "3 - 2^-19");
    cr_expect(proof.is->t.low > 2.999999 && proof.is->t.high < 3);
    proof_free(proof);
}

Test(failures, a_dead_bounce_does_not_fall_through_the_floor) {
    Proof proof =
        attempt((Settings){0}, "states: {h: 0.5, v: 0}\nflow: {h: v, v: -1}\n"
                               "events: {bounce: {when: h <= 0, set: {v: -0*v}}}\nrun: {until: 4}");
    assert_reason(proof, "zeno");
    EXPECT_HOLDS(proof.is->t, 1e-18, "1");
    proof_free(proof);
}

Test(failures, pieces_are_proved_to_a_common_time) {
    Proof proof =
        attempt((Settings){.precision = 80, .split = 4}, "states: {x: 0, v: [0.9, 1.1]}\n" THROWN);
    cr_assert_eq(proof.is->status, SALTUS_NOT_PROVED);
    cr_assert(proof.is->t.low > 0.5 && proof.is->t.width < 1e-15 && proof.is->event_count == 0);
    EXPECT_HOLDS(final_value(proof, "v"), 0.2001, "0.9000001 - %s", proof.is->t.low_text);
    EXPECT_HOLDS(final_value(proof, "v"), 0.2001, "1.0999999 - %s", proof.is->t.low_text);
    proof_free(proof);
}

Test(failures, derivatives_are_not_claimed_on_a_guard_that_neighbours_would_cross) {
    Proof proof = attempt((Settings){.sensitivity = true},
                          "states: {x: 0}\nflow: {x: abs(x)}\nrun: {until: 1}");
    assert_reason(proof, "graze");
    cr_expect_null(proof.is->sensitivities);
    proof_free(proof);
}

static bool until_halfway(void *user, const saltus_proof_progress *progress) {
    (void)user;
    return progress->fraction < 0.5;
}

Test(failures, an_interrupted_or_limited_proof_keeps_what_it_has) {
    const char *model = "states: {x: 1}\nflow: {x: -x}\nrun: {until: 40}";
    Proof proofs[] = {attempt((Settings){.on_progress = until_halfway}, "%s", model),
                      attempt((Settings){.max_steps = 3}, "%s", model)};
    cr_expect_eq(proofs[0].is->status, SALTUS_PROOF_INTERRUPTED);
    assert_reason(proofs[1], "limit");
    for (int i = 0; i < 2; i++) {
        saltus_bound t = proofs[i].is->t;
        cr_expect(t.low > 0 && t.high < 40);
        cr_expect_float_eq(log(final_value(proofs[i], "x").low), -t.low, 1e-12);
        proof_free(proofs[i]);
    }
}

Test(failures, an_interruption_ends_one_proof_only) {
    Proof proof = attempt((Settings){0}, "states: {x: 1}\nflow: {x: -x}\nrun: {until: 1}");
    saltus_enclosure_interrupt(proof.enclosure);
    cr_expect_eq(saltus_enclosure_prove(proof.enclosure, NULL)->status, SALTUS_PROOF_INTERRUPTED);
    cr_expect_eq(saltus_enclosure_prove(proof.enclosure, NULL)->status, SALTUS_PROVED);
    cr_expect_not(saltus_enclosure_tune(proof.enclosure, "precision", 8, NULL));
    cr_expect_not(saltus_enclosure_tune(proof.enclosure, "split", 1.5, NULL));
    cr_expect_not(saltus_enclosure_tune(proof.enclosure, "rtol", 1, NULL));
    proof_free(proof);
}

Test(failures, where_an_ordinary_run_rests_or_slides_nothing_else_is_claimed) {
    static const char *const cases[][2] = {
        {"zeno", "states: {h: 0, v: 0}\nflow: {h: v, v: -1}\n"
                 "events: {a: {when: h <= 0, set: {v: -v/2}}}\nrun: {until: 2}"},
        {"sliding", "parameters: {u: -1}\nstates: {x: 1}\nflow: {x: u}\nevents:\n"
                    "  on: {crossing: x, direction: falling, set: {u: 1}}\n"
                    "  off: {crossing: x, direction: rising, set: {u: -1}}\nrun: {until: 2}"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Proof proof = attempt((Settings){.precision = 64}, "%s", cases[i][1]);
        assert_reason(proof, cases[i][0]);
        proof_free(proof);
    }
}

/* In doubles d is not 0 and the tangent is finite, so all of these load. */
static Proof from_initial_value(const char *value) {
    return attempt((Settings){.precision = 64},
                   "parameters: {d: 3*0.1 - 0.3}\nstates: {x: %s}\nflow: {x: 0}\nrun: {until: 1}",
                   value);
}

Test(failures, algebra_does_not_cancel_an_undefined_initial_value) {
    static const char *const undefined[] = {"(1/d)*d", "tan(pi/2)/tan(pi/2)", "0*log(d)",
                                            "tan(pi/2)^0", "asin(1 + 1e-40) - asin(1 + 1e-40)"};
    for (size_t i = 0; i < sizeof undefined / sizeof *undefined; i++) {
        Proof proof = from_initial_value(undefined[i]);
        assert_reason(proof, "undefined");
        proof_free(proof);
    }
    static const char *const ones[] = {"1 + sqrt(3*0.1 - 0.3)", "1e-40/(3*0.1 - 0.3 + 1e-40)"};
    for (size_t i = 0; i < sizeof ones / sizeof *ones; i++) {
        Proof proof = from_initial_value(ones[i]);
        assert_reason(proof, "");
        EXPECT_HOLDS(final_value(proof, "x"), 0, "1");
        proof_free(proof);
    }
}

/* The flow has no value beyond |t| = 2.2, and the first trajectory ends at |t| = 1. */
Test(failures, pieces_are_not_proved_past_their_own_end) {
    for (int i = 0; i < 4; i++) {
        int direction = i % 2 ? -1 : 1;
        Proof proof = attempt((Settings){.split = i < 2 ? 4 : 0},
                              "parameters: {a: [0, 2], d: %d}\nstates: {x: 0}\n"
                              "flow: {x: sqrt(2.2 - d*t)}\nevents: {late: {at: 1.5*d}}\n"
                              "run: {until: d*(3 - a)}",
                              direction);
        cr_expect_eq(proof.is->status, SALTUS_NOT_PROVED);
        cr_expect_eq(proof.is->event_count, 0);
        cr_expect(proof.is->t.low >= -1 && proof.is->t.high <= 1);
        proof_free(proof);
    }
}
