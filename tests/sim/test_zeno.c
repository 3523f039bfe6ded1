/* Accumulating events are found, extrapolated and never passed through. */
#include "sim/harness.h"

#include <stdio.h>

static const char *ball(double restitution, const char *extra) {
    static char text[512];
    snprintf(text, sizeof text,
             "states: {h: 5, v: 0, x: 0}\n"
             "modes:\n"
             "  flight:\n"
             "    flow: {h: v, v: -10, x: 1}\n"
             "    events: {bounce: {when: h <= 0, set: {v: -%g*v}%s}}\n"
             "  rest: {flow: {h: 0, v: 0, x: 1}}\n"
             "run: {until: 500}\n",
             restitution, extra);
    return text;
}

static const double RESTITUTIONS[] = {0, 1e-9, 1e-3, 0.1, 0.5, 0.8, 0.95, 0.99};

Test(zeno, any_restitution_is_reported) {
    for (size_t i = 0; i < sizeof RESTITUTIONS / sizeof *RESTITUTIONS; i++) {
        double e = RESTITUTIONS[i];
        double limit = (1 + e) / (1 - e);
        const char *text = ball(e, "");
        FOR_EACH_RUN(run, text) {
            expect_status(run, SALTUS_ZENO);
            expect_message(run, "zeno: {");
            expect_near(run, "zeno_time", run->result->zeno_time, limit, 1e-5 * limit);
            expect_final(run, "h", 0, 1e-9);
            expect_final(run, "x", run->result->t, 1e-7);
        }
    }
}

Test(zeno, any_restitution_is_handled) {
    for (size_t i = 0; i < sizeof RESTITUTIONS / sizeof *RESTITUTIONS; i++) {
        const char *text = ball(RESTITUTIONS[i], ", zeno: {set: {h: 0, v: 0}, goto: rest}");
        FOR_EACH_RUN(run, text) {
            expect_status(run, SALTUS_FINISHED);
            expect_count(run, "bounce.zeno", 1);
            expect_mode(run, "rest");
            expect_final(run, "x", 500, 1e-6);
        }
    }
}

Test(zeno, an_action_that_changes_nothing_is_a_loop) {
    const char *text = ball(0.5, ", zeno: {set: {h: 0, v: 0}}");
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_LOOP);
        expect_final(run, "h", 0, 1e-9);
    }
}

Test(zeno, the_first_hundred_bounces_of_c21) {
    const char *text = "states: {h: 10, v: 0}\n"
                       "flow: {h: v, v: -9.81}\n"
                       "events: {bounce: {when: h <= 0, set: {v: -0.9*v}}}\n"
                       "run: {until: 30, rtol: 1e-12}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_ZENO);
        double fall = sqrt(20 / 9.81);
        cr_assert(run->count >= 100);
        for (int k = 0; k < 100; k++) {
            expect_near(run, "bounce", run->log[k].t, fall * (19 - 18 * pow(0.9, k)), 1e-6);
        }
        expect_near(run, "zeno_time", run->result->zeno_time, 19 * fall, 1e-6);
    }
}

Test(zeno, with_a_logged_apex_and_a_raised_floor) {
    const char *text =
        "states: {h: 6, v: 0}\n"
        "flow: {h: v, v: -10}\n"
        "events:\n"
        "  apex: {crossing: v, direction: falling}\n"
        "  bounce: {crossing: h - 1, direction: falling, set: {v: -0.5*v}, zeno: {stop: true}}\n"
        "run: {until: 9}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_STOPPED);
        EXPECT_TIMES(run, "bounce.zeno", 1e-5, 3);
    }
}

Test(zeno, two_tanks_share_one_hose) {
    const char *text =
        "states: {a: 1, b: 1}\n"
        "modes:\n"
        "  left: {flow: {a: 0.25, b: -0.5}, events: {toRight: {when: b <= 0, goto: right}}}\n"
        "  right:\n"
        "    flow: {a: -0.5, b: 0.25}\n"
        "    events: {toLeft: {when: a <= 0, goto: left, zeno: {goto: dry}}}\n"
        "  dry: {flow: {a: 0, b: 0}}\n"
        "run: {until: 10}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "toLeft.zeno", 1e-7, 8);
        expect_mode(run, "dry");
    }
}

Test(zeno, a_relay_that_spirals_in) {
    const char *text = "states: {x: 1, v: 0}\n"
                       "flow: {x: v, v: -2*sign(x) - sign(v)}\n"
                       "run: {until: 20, sliding: false}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_ZENO);
        /* Each half swing takes sqrt(2) + sqrt(2)/3 times the root of its amplitude, and leaves a
         * third. */
        expect_near(run, "zeno_time", run->result->zeno_time, 4 * sqrt(2) / 3 / (1 - sqrt(1.0 / 3)),
                    1e-5);
    }
}

Test(zeno, intervals_that_fall_as_a_power) {
    const char *text = "states: {x: 0}\n"
                       "flow: {x: 1}\n"
                       "events: {wiggle: {crossing: sin(1/(1 - x)), direction: rising}}\n"
                       "run: {until: 2}\n";
    /* On one solver only, since some 80,000 firings are resolved on the way. */
    Outcome *run = simulate(text, PAIRINGS[0]);
    expect_status(run, SALTUS_ZENO);
    expect_near(run, "zeno_time", run->result->zeno_time, 1, 1e-6);
    outcome_free(run);
}

Test(zeno, a_timer_that_halves) {
    const char *text = "parameters: {next: 1, gap: 0.5}\n"
                       "states: {x: 0}\n"
                       "flow: {x: 1}\n"
                       "events: {alarm: {at: next, set: {next: next + gap, gap: gap/2}}}\n"
                       "run: {until: 3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_ZENO);
        expect_near(run, "zeno_time", run->result->zeno_time, 2, 1e-12);
    }
}

Test(zeno, fast_regular_switching_is_not_zeno) {
    const char *text = "states: {x: 1}\n"
                       "modes:\n"
                       "  down: {flow: {x: -1}, events: {low: {when: x <= 0, goto: up}}}\n"
                       "  up: {flow: {x: 1}, events: {high: {when: x >= 1e-7, goto: down}}}\n"
                       "run: {until: 1 + 2.0005e-4}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "low", 1001);
    }
}

Test(zeno, shrinking_that_ends_is_not_zeno) {
    const char *text = "states: {h: 5, v: 0}\n"
                       "flow: {h: v, v: -10}\n"
                       "events: {bounce: {when: h <= 0, set: {v: 'max(-0.5*v, 1e-3)'}}}\n"
                       "run: {until: 3.1}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        cr_expect(count_of(run, "bounce") > 500);
    }
}

Test(zeno, a_chirp_is_not_zeno) {
    const char *text = "states: {x: 0}\n"
                       "flow: {x: 2*t}\n"
                       "events: {beat: {crossing: sin(pi*x)}}\n"
                       "run: {until: sqrt(3000.5), rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "beat", 3000);
    }
}

Test(zeno, two_equal_balls_both_come_to_rest) {
    const char *text =
        "parameters: {ga: 10, gb: 10}\n"
        "states: {a: 5, u: 0, b: 5, w: 0}\n"
        "flow: {a: u, u: -ga, b: w, w: -gb}\n"
        "events:\n"
        "  first: {when: a <= 0, set: {u: -u/2}, zeno: {set: {a: 0, u: 0, ga: 0}}}\n"
        "  second: {when: b <= 0, set: {w: -w/2}, zeno: {set: {b: 0, w: 0, gb: 0}}}\n"
        "  passed: {crossing: (t - 2.99999)^3}\n"
        "run: {until: 20}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "a", 0, 0);
        expect_final(run, "b", 0, 0);
        expect_count(run, "passed", 1);
    }
}

Test(zeno, two_nearly_equal_balls_both_come_to_rest) {
    const char *text =
        "parameters: {ga: 10, gb: 10}\n"
        "states: {a: 5, u: 0, b: 5.00001, w: 0}\n"
        "flow: {a: u, u: -ga, b: w, w: -gb}\n"
        "events:\n"
        "  first: {when: a <= 0, set: {u: -u/2}, zeno: {set: {a: 0, u: 0, ga: 0}}}\n"
        "  second: {when: b <= 0, set: {w: -w/2}, zeno: {set: {b: 0, w: 0, gb: 0}}}\n"
        "  passed: {crossing: (t - 2.99999)^3}\n"
        "run: {until: 20}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "a", 0, 0);
        expect_final(run, "b", 0, 0);
        expect_count(run, "passed", 1);
    }
}

Test(zeno, the_event_that_acts_is_named) {
    const char *text = "states: {h: 5, v: 0}\n"
                       "flow: {h: v, v: -10}\n"
                       "events:\n"
                       "  never: {crossing: h, if: t > 9, set: {h: 1}}\n"
                       "  bounce: {when: h <= 0, set: {v: -v/2}}\n"
                       "run: {until: 4}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_ZENO);
        expect_message(run, "bounce");
    }
}
