/* Wide boxes: single trajectories from them must be inside, and the bounds must not be lax. */
#include "enclose/members.h"
#include "support/random.h"

#include <math.h>
#include <stdlib.h>

/* Each has the intervals a, x and y, and takes its end from the caller. */
static const char *const models[] = {
    "flow: {x: y, y: -4*a*sin(x)}\nevents: {low: {crossing: x}}",
    "flow: {x: y, y: a*(1 - x^2)*y - x}",
    "define: {energy: y^2/2 + 3*a*x}\nflow: {x: y, y: -3*a - 0.1*y*abs(y)}\n"
    "events: {bounce: {when: x <= 0, set: {y: -0.8*y}}}",
    "flow: {x: y - max(x, 0.5), y: cos(3*t) - a*x}\nevents: {kick: {every: 0.7, set: {y: y*x + "
    "0.1}}}",
    "modes:\n  one:\n    flow: {x: -a*x, y: x}\n    events: {go: {when: x < 0.6, delay: y/4, goto: "
    "two, "
    "set: {z: x*y}}}\n  two:\n    flow: {x: z, z: -x*exp(-t)}",
    "tables: {f: {points: [[0, -1], [0.6, -0.5], [2, -2]]}}\ninputs: {u: 0}\nflow: {x: f(x), y: u "
    "+ sqrt(1 + y^2)/4}\n"
    "events: {ramp: {crossing: x - 0.3, set: {u: a*(t - te)}}}",
};

Test(intervals, corners_and_random_points_are_inside) {
    enum { MODELS = sizeof models / sizeof *models };
    const char *asked = getenv("SALTUS_ENCLOSE_TRIALS");
    int trials = asked ? (int)strtol(asked, NULL, 10) : 2 * MODELS;
    uint64_t seed = 5;
    int proved = 0;
    for (int i = 0; i < trials; i++) {
        Trial trial = {.model = models[i % MODELS], .until = 1.6};
        for (int j = 0; j < 3; j++) {
            trial.low[j] = random_between(&seed, 0.8, 1.2) - (j == 2 ? 0.5 : 0);
            trial.high[j] = trial.low[j] + pow(10, random_between(&seed, -4, -1.2));
        }
        Settings settings = {.precision = 40 + random_below(&seed, 40), .split = i / MODELS % 3};
        proved += check_members(&trial, settings, &seed).proved;
    }
    cr_expect_gt(proved, trials * 2 / 3);
}

Test(intervals, a_rotated_box_is_not_wrapped) {
    Proof proof = attempt((Settings){.split = 1}, "states: {x: [0.9, 1.1], y: [-0.1, 0.1]}\n"
                                                  "flow: {x: y, y: -x}\nrun: {until: 40*pi}");
    EXPECT_HOLDS(final_value(proof, "x"), 0.20001, "0.9");
    EXPECT_HOLDS(final_value(proof, "x"), 0.20001, "1.1");
    proof_free(proof);
}

Test(intervals, a_ball_keeps_its_shape_through_bounces_whose_times_overlap) {
    Proof proof = attempt(
        (Settings){0}, "states: {h: [9.9, 10.1], v: 0}\noutputs: {n: 0}\nflow: {h: v, v: -9.81}\n"
                       "events:\n  bounce: {when: h <= 0, set: {v: -0.9*v, n: n + 1}}\n"
                       "  enough: {when: n >= 40, stop: true}\nrun: {until: 30}");
    assert_reason(proof, "");
    cr_assert_eq(proof.is->event_count, 41);
    cr_expect(overlap(event_time(proof, 38), event_time(proof, 39)));
    EXPECT_HOLDS(event_time(proof, 39), 0.268, "sqrt(2*9.9/9.81)*(19 - 20*0.9^40)");
    EXPECT_HOLDS(event_time(proof, 39), 0.268, "sqrt(2*10.1/9.81)*(19 - 20*0.9^40)");
    proof_free(proof);
}

Test(intervals, an_end_that_is_an_interval_covers_extremes_and_events_within_it) {
    Proof proof = attempt((Settings){0}, "states: {x: 0, v: 1}\nflow: {x: v, v: -x}\n"
                                         "events: {wall: {when: x <= -0.5, set: {v: -v}}}\n"
                                         "run: {until: [1, 4]}");
    assert_events(proof, "wall ");
    EXPECT_HOLDS(final_value(proof, "x"), 1.50001, "1");
    EXPECT_HOLDS(final_value(proof, "x"), 1.50001, "-0.5");
    EXPECT_HOLDS(final_value(proof, "v"), 2, "sin(1)");
    cr_expect(proof.is->t.low == 1 && proof.is->t.high == 4);
    proof_free(proof);
}

Test(intervals, the_end_may_fall_on_both_sides_of_a_switch) {
    Proof proof = attempt((Settings){0}, "states: {x: [0.9, 1.1], y: 0}\nflow: {x: -1, y: abs(x)}\n"
                                         "run: {until: 1}");
    assert_reason(proof, "");
    EXPECT_HOLDS(final_value(proof, "y"), 0.2, "0.41");
    EXPECT_HOLDS(final_value(proof, "y"), 0.2, "0.6");
    proof_free(proof);
}

Test(intervals, an_action_may_take_several_branches) {
    Proof proof =
        attempt((Settings){0}, "states: {x: [-1, 2]}\nflow: {x: 1}\n"
                               "events: {fold: {at: 0, set: {x: abs(x)}}}\nrun: {until: 1}");
    assert_events(proof, "fold ");
    EXPECT_HOLDS(final_value(proof, "x"), 2.0001, "1");
    EXPECT_HOLDS(final_value(proof, "x"), 2.0001, "3");
    proof_free(proof);
}

Test(intervals, splitting_proves_what_one_piece_cannot) {
    const char *model =
        "states: {x: [0.5, 1.5], y: 0}\nflow: {x: y, y: -9.81*sin(x)}\nrun: {until: 2}";
    Proof whole = attempt((Settings){.precision = 80, .split = 1}, "%s", model);
    assert_reason(whole, "blow-up");
    Proof split = attempt((Settings){.precision = 80, .split = 16}, "%s", model);
    assert_reason(split, "");
    cr_expect_eq(split.is->pieces, 16);
    Proof adaptive = attempt((Settings){.precision = 80}, "%s", model);
    assert_reason(adaptive, "");
    cr_expect_lt(final_value(adaptive, "x").width, 1.05 * final_value(split, "x").width);
    proof_free(whole);
    proof_free(split);
    proof_free(adaptive);
}

Test(intervals, each_branch_of_an_action_sees_the_side_of_its_guard) {
    Proof proof =
        attempt((Settings){.split = 1},
                "parameters: {a: [-1, 1]}\nstates: {v: 1, y: 0}\nflow: {v: -1, y: 0}\n"
                "events: {e: {crossing: v, set: {y: \"if(a > 0, sign(v), 2*sign(v))\"}}}\n"
                "run: {until: 2}");
    EXPECT_HOLDS(final_value(proof, "y"), 1.0001, "-1");
    EXPECT_HOLDS(final_value(proof, "y"), 1.0001, "-2");
    proof_free(proof);
}
