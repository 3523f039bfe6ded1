/* The order of things at one time. */
#include "sim/harness.h"

Test(instant, priority_then_file_order) {
    const char *text = "states: {x: 0}\n"
                       "flow: {x: 1}\n"
                       "events:\n"
                       "  b: {when: 3*x >= 3}\n"
                       "  c: {at: 1}\n"
                       "  d: {crossing: x^2 - 1}\n"
                       "  a: {when: x >= 1, priority: 2}\n"
                       "  e: {every: 1, priority: -1}\n"
                       "run: {until: 1.5}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "a b c d e");
    }
}

Test(instant, an_earlier_action_drops_a_later_event) {
    const char *text = "states: {x: 0}\n"
                       "flow: {x: 1}\n"
                       "events:\n"
                       "  reset: {when: x >= 1, set: {x: 0}}\n"
                       "  dropped: {when: x >= 1}\n"
                       "  kept: {crossing: x - 1}\n"
                       "run: {until: 1.5}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "reset kept");
    }
}

Test(instant, leaving_a_mode_drops_its_events_only) {
    const char *text =
        "states: {x: 0}\n"
        "modes:\n"
        "  a: {flow: {x: 1}, events: {leave: {when: x >= 1, goto: b}, lost: {when: x >= 1}}}\n"
        "  b: {flow: {x: 1}, events: {entered: {when: x >= 0}}}\n"
        "events: {everywhere: {crossing: x - 1}, once: {when: x >= 0.5}}\n"
        "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "once leave entered everywhere");
    }
}

Test(instant, a_cascade) {
    const char *text = "parameters: {p: 0}\n"
                       "states: {x: 0}\n"
                       "flow: {x: 1}\n"
                       "events:\n"
                       "  third: {when: p == 2, set: {p: 3}}\n"
                       "  second: {when: p == 1, set: {p: 2}}\n"
                       "  first: {when: x > 1, set: {p: 1}}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "first second third");
        EXPECT_TIMES(run, "third", 1e-9, 1);
    }
}

Test(instant, right_sides_come_first) {
    const char *text = "states: {a: 1, b: 2}\n"
                       "flow: {a: 0, b: 0}\n"
                       "events: {swap: {at: 1, set: {a: b, b: a}}}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "a", 2, 0);
        expect_final(run, "b", 1, 0);
    }
}

Test(instant, compound_conditions) {
    const char *text = "states: {x: 0}\n"
                       "flow: {x: 1}\n"
                       "events:\n"
                       "  both: {when: sin(x) > 0.5 and cos(x) < 0}\n"
                       "  either: {when: 1 < x < 2 or 1.5 < x < 3 or x > 4}\n"
                       "  neither: {when: not (x < 5 or x > 6)}\n"
                       "run: {until: 9, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "both", 1e-9, M_PI / 2, 2.5 * M_PI);
        EXPECT_TIMES(run, "either", 1e-9, 1, 4);
        EXPECT_TIMES(run, "neither", 1e-9, 5);
    }
}

Test(instant, delays_overlap_and_use_later_values) {
    const char *text =
        "states: {x: 0}\n"
        "outputs: {seen: 0}\n"
        "flow: {x: 1}\n"
        "events: {echo: {crossing: sin(pi*x), if: x < 3.5, delay: 2.5, set: {seen: x}}}\n"
        "run: {until: 9, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "echo", 1e-9, 3.5, 4.5, 5.5);
        expect_final(run, "seen", 5.5, 1e-9);
    }
}

Test(instant, leaving_the_mode_cancels_a_delay) {
    const char *text =
        "states: {x: 0}\n"
        "modes:\n"
        "  a: {flow: {x: 1}, events: {late: {at: 1, delay: 3}, out: {at: 2, goto: b}}}\n"
        "  b: {flow: {x: 1}, events: {back: {at: 3, goto: a}}}\n"
        "events: {kept: {at: 1, delay: 3}}\n"
        "run: {until: 5}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "out back kept");
    }
}

Test(instant, an_endless_cascade) {
    const char *text = "states: {x: 0}\n"
                       "modes:\n"
                       "  a: {flow: {x: 1}, events: {there: {when: x >= 1, goto: b}}}\n"
                       "  b: {flow: {x: 1}, events: {back: {when: x >= 1, goto: a}}}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_LOOP);
        expect_near(run, "t", run->result->t, 1, 1e-9);
    }
}

Test(instant, a_new_signal_freezes_all_names_but_time) {
    const char *text = "parameters: {k: 2}\n"
                       "inputs: {u: 0}\n"
                       "states: {x: 0}\n"
                       "flow: {x: u}\n"
                       "events:\n"
                       "  ramp: {at: 1, set: {u: k*(t - te)}}\n"
                       "  later: {at: 2, set: {k: 100}}\n"
                       "run: {until: 3, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", 4, 1e-9);
    }
}

Test(instant, logged_crossings_that_coincide_fire_once) {
    const char *text =
        "states: {x: 0, y: 0}\n"
        "flow: {x: 1, y: 1}\n"
        "events: {a: {crossing: x - 1}, b: {crossing: y - 1}, c: {crossing: (y - 1)*(y - 1.5)}}\n"
        "run: {until: 3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "a b c c");
    }
}
