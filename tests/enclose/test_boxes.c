/* Wide boxes in Taylor models, against closed forms. */
#include "enclose/proof.h"

#include <math.h>
#include <string.h>

#define BALL "flow: {h: v, v: -2}\nevents: {bounce: {when: h <= 0, set: {v: -v/2}}}\n"

/* The bound holds both ends, and is no more than a hundredth wider. */
static void expect_range(saltus_bound bound, double low, double high) {
    double rounding = 1e-15 * fmax(fabs(low), fabs(high));
    cr_expect(bound.low <= low + rounding && bound.high >= high - rounding &&
                  bound.width <= 1.01 * (high - low),
              "[%s, %s] is not [%.17g, %.17g]", bound.low_text, bound.high_text, low, high);
}

static saltus_bound possible_time(Proof proof, const char *name, int ordinal) {
    int k = 0;
    while (k < proof.is->possible_count && (strcmp(proof.is->possible[k]->name, name) != 0 ||
                                            proof.is->possible[k]->ordinal != ordinal)) {
        k++;
    }
    cr_assert_lt(k, proof.is->possible_count);
    return proof.is->possible[k]->t;
}

Test(boxes, a_nonlinear_set_keeps_its_shape) {
    Proof proof = attempt((Settings){0}, "parameters: {r: [0.8, 1.2]}\nstates: {x: [0.01, 0.5]}\n"
                                         "flow: {x: r*x*(1 - x)}\nrun: {until: 6}");
    assert_events(proof, "");
    cr_expect_eq(proof.is->precision, 53);
    expect_range(final_value(proof, "x"), 1 / (1 + 99 * exp(-4.8)), 1 / (1 + exp(-7.2)));
    cr_expect_str_eq(proof.is->t.low_text, "6");
    proof_free(proof);
}

Test(boxes, a_state_that_dies_away_keeps_its_digits) {
    Proof proof =
        attempt((Settings){0},
                "states: {x: [1, 2], y: 0}\nflow: {x: -x - x^2, y: x + x^2}\nrun: {until: 40}");
    expect_range(final_value(proof, "x"), 1 / (2 * exp(40) - 1), 1 / (1.5 * exp(40) - 1));
    proof_free(proof);
}

Test(boxes, a_set_may_take_many_steps_to_cross_and_meet_a_clock_meanwhile) {
    Proof proof = attempt((Settings){0},
                          "states: {x: [2, 20], z: 1}\noutputs: {n: 0}\nflow: {x: -x, z: -40*z}\n"
                          "events:\n  low: {when: x <= 1, set: {n: n + 1}}\n  late: {at: 2, set: "
                          "{n: 2*n}}\nrun: {until: 4}");
    assert_reason(proof, "");
    cr_expect(proof.is->event_count == 1 && proof.is->possible_count == 1, "their order differs");
    const saltus_proved_event *both[] = {proof.is->events[0], proof.is->possible[0]};
    expect_range(both[strcmp(both[0]->name, "low") != 0]->t, log(2), log(20));
    expect_range(final_value(proof, "n"), 1, 2);
    expect_range(final_value(proof, "x"), 2 * exp(-4), 20 * exp(-4));
    proof_free(proof);
}

/* From h, the bounces come at sqrt(h) and at 2*sqrt(h). */
Test(boxes, an_event_that_only_some_have_is_possible) {
    Proof proof = attempt((Settings){0}, "states: {h: [1, 2], v: 0}\n" BALL "run: {until: 2.25}");
    assert_events(proof, "bounce ");
    cr_expect_eq(proof.is->possible_count, 1);
    expect_range(event_time(proof, 0), 1, sqrt(2));
    expect_range(possible_time(proof, "bounce", 2), 2, 2.25);
    expect_range(final_value(proof, "h"), 0, (2.25 - sqrt(2)) * (2 * sqrt(2) - 2.25));
    proof_free(proof);
}

Test(boxes, a_switch_parts_the_members_and_a_member_may_rest_on_it) {
    Proof proof =
        attempt((Settings){0},
                "states: {x: [-1, 2], y: 0}\nflow: {x: sign(x), y: sign(x)^2}\nrun: {until: 1}");
    assert_events(proof, "");
    expect_range(final_value(proof, "x"), -2, 3);
    expect_range(final_value(proof, "y"), 0, 1);
    proof_free(proof);
}

Test(boxes, a_tie_that_one_member_has_is_followed) {
    Proof proof = attempt((Settings){0},
                          "states: {x: [0.5, 1.5]}\noutputs: {n: 0}\nflow: {x: -1}\nevents:\n"
                          "  tick: {at: 1, if: x >= 0 and x <= 0, set: {n: 7}}\nrun: {until: 2}");
    assert_events(proof, "");
    expect_range(final_value(proof, "n"), 0, 7);
    proof_free(proof);
}

Test(boxes, a_sampled_relay_does_not_multiply_its_branches) {
    Proof proof =
        attempt((Settings){0}, "states: {x: [-1, 1]}\nparameters: {u: 0}\nflow: {x: u}\n"
                               "events: {tick: {every: 0.1, set: {u: -sign(x)}}}\nrun: {until: 4}");
    assert_reason(proof, "");
    expect_range(final_value(proof, "x"), -0.1, 0.1);
    cr_expect_str_eq(event_time(proof, 2).high_text, "0.3");
    cr_expect_lt(proof.is->steps, 1000);
    proof_free(proof);
}

/* The coin comes up heads or tails at each tick, for members that are as good as the same. */
Test(boxes, branches_that_come_together_are_joined) {
    Proof proof = attempt(
        (Settings){.split = 1},
        "states: {x: [1, 2], c: 0}\nflow: {x: -x, c: cos(t)^2 + sin(t)^2 - 1}\n"
        "events: {toss: {every: 0.1, set: {x: \"x + if(c > 0, 1e-9, 0)\"}}}\nrun: {until: 3}");
    assert_reason(proof, "");
    expect_range(final_value(proof, "x"), exp(-3), 2 * exp(-3));
    cr_expect_lt(proof.is->steps, 1000);
    proof_free(proof);
}

Test(boxes, kinks_never_stop_a_proof) {
    Proof drag =
        attempt((Settings){0}, "states: {v: [-1, 3]}\nflow: {v: -v*abs(v)}\nrun: {until: 1}");
    assert_events(drag, "");
    expect_range(final_value(drag, "v"), -0.5, 0.75);
    proof_free(drag);

    /* What a thrown ball spends above a line that some only touch. */
    Proof over = attempt(
        (Settings){0},
        "tables: {above: {points: [[1, 0], [9, 8]]}}\nstates: {h: 0, v: [1.5, 3], y: 0, z: 0}\n"
        "flow: {h: v, v: -2, y: \"max(h - 1, 0)\", z: above(h)}\nrun: {until: 3}");
    assert_events(over, "");
    expect_range(final_value(over, "y"), 0, 4 * pow(1.25, 1.5) / 3);
    expect_range(final_value(over, "z"), 0, 4 * pow(1.25, 1.5) / 3);
    proof_free(over);
}

#define THROWN "states: {h: 0, v: [1.5, 3]}\nflow: {h: v, v: -2}\nrun: {until: 3}\n"

Test(boxes, an_event_that_only_logs_never_stops_a_proof) {
    Proof proof = attempt((Settings){0}, THROWN "events: {high: {when: h >= 1}}");
    assert_events(proof, "");
    expect_range(final_value(proof, "h"), -4.5, 0);
    cr_expect_leq(possible_time(proof, "high", 1).low, (3 - sqrt(5)) / 2);
    cr_expect(possible_time(proof, "high", 0).low < 1 && possible_time(proof, "high", 0).high > 1);
    proof_free(proof);

    proof = attempt((Settings){0}, "states: {h: 0, v: 2}\nflow: {h: v, v: -2}\nevents: {touch: "
                                   "{when: h >= 1}}\nrun: {until: 3}");
    assert_events(proof, "");
    EXPECT_HOLDS(possible_time(proof, "touch", 0), 1e-4, "1");
    proof_free(proof);
}

/* x = a*(1 - cos(t)) leaves zero upward at the start, and touches it again at 2*pi. */
#define TOUCHING                                                                                   \
    "parameters: {a: [1, 2]}\nstates: {x: 0, v: 0, y: 0}\noutputs: {s: 0}\nrun: {until: 7}\n"

Test(boxes, an_action_still_sees_the_side_of_a_guard_that_is_not_followed) {
    static const char *const watchers[] = {
        "flow: {x: v, v: a - x, y: 0}\nevents:\n  note: {crossing: x}\n",
        "flow: {x: v, v: a - x, y: abs(x)}\nevents:\n"};
    for (size_t i = 0; i < sizeof watchers / sizeof *watchers; i++) {
        Proof proof = attempt((Settings){.split = 1},
                              TOUCHING "%s  read: {at: 0, set: {s: sign(x)}}", watchers[i]);
        assert_reason(proof, "");
        EXPECT_HOLDS(final_value(proof, "s"), 2, "1");
        proof_free(proof);
    }
}

static bool is_possible_with(Proof proof, const char *time, const char *y) {
    bool found = false;
    for (int k = 0; k < proof.is->possible_count; k++) {
        const saltus_proved_event *event = proof.is->possible[k];
        found = found || (holds(event->t, "%s", time) &&
                          holds(event->before[variable_index(proof, "y")], "%s", y));
    }
    return found;
}

Test(boxes, a_firing_that_is_not_followed_is_covered_within_an_instant) {
    Proof first = attempt((Settings){.split = 1},
                          TOUCHING "flow: {x: v, v: a - x, y: 0}\nevents:\n  note: {when: x > 0}\n"
                                   "  drop: {at: 0, set: {x: 0, v: 0, y: 5}, priority: -1}");
    cr_expect(is_possible_with(first, "0", "0"));
    proof_free(first);

    Proof later = attempt((Settings){.split = 1},
                          TOUCHING "flow: {x: v, v: a - x, y: 1}\nevents:\n"
                                   "  reset: {at: 1, set: {y: 10}}\n  note: {crossing: (y - 1)*x}");
    cr_expect(is_possible_with(later, "1", "10"));
    proof_free(later);
}

Test(boxes, an_event_that_only_logs_must_still_have_a_value) {
    Proof proof =
        attempt((Settings){.split = 1}, "states: {x: [1, 2]}\nflow: {x: -1}\n"
                                        "events: {note: {crossing: sqrt(x) - 5}}\nrun: {until: 3}");
    cr_expect_eq(proof.is->status, SALTUS_NOT_PROVED);
    proof_free(proof);
}

Test(boxes, a_grazed_action_is_followed_only_if_asked) {
    const char *model = THROWN "events: {ceiling: {when: h >= 1, set: {v: -v}}}";
    Proof refused = attempt((Settings){0}, "%s", model);
    assert_reason(refused, "graze");
    proof_free(refused);

    Proof proof = attempt((Settings){.grazes = true}, "%s", model);
    assert_events(proof, "");
    double first = (3 - sqrt(5)) / 2;
    EXPECT_HOLDS(possible_time(proof, "ceiling", 1), 0.65, "1");
    expect_range(final_value(proof, "h"), 1 - (3 - first) * (sqrt(5) + 3 - first), -3);
    proof_free(proof);
}

Test(boxes, some_may_stop_and_some_not) {
    Proof proof =
        attempt((Settings){0}, "states: {x: [1, 3]}\nflow: {x: -1}\n"
                               "events: {empty: {when: x <= 0, stop: true}}\nrun: {until: 2}");
    assert_events(proof, "");
    cr_expect_not(proof.is->stopped);
    expect_range(proof.is->t, 1, 2);
    expect_range(final_value(proof, "x"), 0, 1);
    proof_free(proof);
}

Test(boxes, a_failure_leaves_what_was_proved_before_it) {
    Proof proof = attempt((Settings){0}, "states: {h: [1, 2], v: 0}\n" BALL "run: {until: 4}");
    assert_reason(proof, "zeno");
    cr_expect(proof.is->t.low > 2.9 && proof.is->t.high < 3);
    cr_expect_eq(proof.is->event_count, 2);
    proof_free(proof);
}

Test(boxes, threads_change_nothing) {
    const char *model = "states: {x: [0.5, 3], y: 0}\nflow: {x: y, y: -9.81*sin(x)}\nevents: "
                        "{low: {crossing: x}}\nrun: {until: 2}";
    Proof one = attempt((Settings){.threads = 1}, "%s", model);
    Proof three = attempt((Settings){.threads = 3}, "%s", model);
    assert_reason(one, "");
    cr_expect(one.is->pieces > 2 && one.is->pieces == three.is->pieces &&
              one.is->steps == three.is->steps);
    cr_expect_str_eq(final_value(one, "y").low_text, final_value(three, "y").low_text);
    proof_free(one);
    proof_free(three);
}

Test(boxes, a_state_at_zero_misleads_no_step) {
    for (int wide = 0; wide <= 1; wide++) {
        Proof proof = attempt((Settings){0},
                              "parameters: {k: %s}\nstates: {x: 0}\n"
                              "flow: {x: k*exp(-((t - 0.3)/0.002)^2)}\nrun: {until: 1}",
                              wide ? "[1, 2]" : "1");
        assert_events(proof, "");
        EXPECT_HOLDS(final_value(proof, "x"), wide ? 0.00355 : 1e-16, "0.002*sqrt(pi)");
        proof_free(proof);
    }
}

Test(boxes, an_action_may_give_a_small_state_a_wide_range) {
    for (int precision = 0; precision <= 80; precision += 80) {
        Proof proof = attempt((Settings){.precision = precision},
                              "parameters: {a: [-2, 1]}\nstates: {x: 0.01}\nflow: {x: -x}\n"
                              "events: {kick: {at: 1, set: {x: sign(a)}}}\nrun: {until: 2}");
        assert_events(proof, "kick ");
        expect_range(final_value(proof, "x"), -exp(-1), exp(-1));
        proof_free(proof);
    }
}

static Proof ask(const char *condition) {
    Proof proof =
        attempt((Settings){0}, "states: {h: [1, 2], v: 0}\n" BALL "run: {until: 1.9, always: %s}",
                condition);
    assert_reason(proof, "");
    return proof;
}

Test(always, holds_up_to_the_boundary_that_an_event_keeps) {
    static const char *const conditions[] = {"h >= 0", "v^2 < 8.001", "t < 1.5 or h < 0.501"};
    for (size_t i = 0; i < sizeof conditions / sizeof *conditions; i++) {
        Proof proof = ask(conditions[i]);
        cr_expect_eq(proof.is->always, SALTUS_ALWAYS_HOLDS, "%s", conditions[i]);
        proof_free(proof);
    }
}

Test(always, fails_with_a_member_and_a_time) {
    Proof proof = ask("v^2 < 7.99");
    cr_assert_eq(proof.is->always, SALTUS_ALWAYS_FAILS);
    saltus_bound height = proof.is->witness[variable_index(proof, "h")];
    cr_expect(height.width == 0 && height.low > 7.99 / 4 && height.high <= 2);
    cr_expect(proof.is->always_t.high > sqrt(7.99) / 2 &&
              proof.is->always_t.low <= sqrt(height.high));
    proof_free(proof);

    proof = ask("h > 0");
    cr_assert_eq(proof.is->always, SALTUS_ALWAYS_FAILS, "it fails for an instant");
    EXPECT_HOLDS(proof.is->always_t, 1e-9, "sqrt(%s)",
                 proof.is->witness[variable_index(proof, "h")].low_text);
    proof_free(proof);
}

Test(always, is_undecided_at_a_touch_and_beyond_a_failed_proof) {
    Proof proof = attempt((Settings){0},
                          "states: {x: 0}\nflow: {x: cos(t)}\nrun: {until: 3, always: x <= 1}");
    cr_expect_eq(proof.is->always, SALTUS_ALWAYS_UNDECIDED);
    EXPECT_HOLDS(proof.is->always_t, 1e-3, "pi/2");
    proof_free(proof);

    proof = attempt((Settings){0},
                    "states: {x: [1, 2]}\nflow: {x: -sign(x)}\nrun: {until: 3, always: x < 5}");
    assert_reason(proof, "sliding");
    cr_expect_eq(proof.is->always, SALTUS_ALWAYS_UNDECIDED);
    cr_expect(proof.is->always_t.low <= 1 && proof.is->always_t.high >= 3);
    proof_free(proof);
}

Test(always, a_witness_respects_ends_that_depend_on_other_intervals) {
    Proof proof =
        attempt((Settings){.split = 2}, "parameters: {a: [0, 1]}\nstates: {x: [a, a + 1]}\nflow: "
                                        "{x: 0}\nrun: {until: 1, always: x > a - 0.1}");
    cr_expect_neq(proof.is->always, SALTUS_ALWAYS_FAILS);
    proof_free(proof);
}
