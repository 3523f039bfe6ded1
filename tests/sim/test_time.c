/* Scheduled instants, and runs that go backward. */
#include "sim/harness.h"

Test(time, both_ends_of_the_run_are_included) {
    const char *text = "states: {x: 0}\n"
                       "flow: {x: 1}\n"
                       "events: {listed: {at: [0.3, 0, 0.1, 7]}, tick: {every: 0.1}, phase: "
                       "{every: 0.2, from: -0.15}}\n"
                       "run: {until: 0.3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "listed", 0, 0, 0.1, 0.3);
        EXPECT_TIMES(run, "tick", 1e-16, 0.1, 0.2, 0.3);
        EXPECT_TIMES(run, "phase", 1e-16, 0.05, 0.25);
    }
}

Test(time, ticks_are_computed_and_not_summed) {
    const char *text = "parameters: {n: 0}\n"
                       "states: {x: 0}\n"
                       "flow: {x: n}\n"
                       "events: {tick: {every: 0.001, set: {n: n + 1}}}\n"
                       "run: {until: 3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "tick", 3000);
        expect_near(run, "tick", run->log[2998].t, 2999 * 0.001, 0);
    }
}

Test(time, times_an_ulp_apart) {
    const char *text = "states: {x: 0}\n"
                       "flow: {x: 1}\n"
                       "events:\n"
                       "  a: {at: 1, set: {x: x}}\n"
                       "  b: {at: 1 + 2e-16, set: {x: x}}\n"
                       "  c: {at: 1 + 4e-15, set: {x: x}}\n"
                       "  d: {at: 1e-300, set: {x: x}}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "d a b c");
        expect_final(run, "x", 2, 1e-12);
    }
}

Test(time, a_time_follows_its_parameter) {
    const char *text = "parameters: {next: 1}\n"
                       "states: {x: 0}\n"
                       "flow: {x: 1}\n"
                       "events: {alarm: {at: next, set: {next: 2*next}}}\n"
                       "run: {until: 10}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "alarm", 0, 1, 2, 4, 8);
    }
}

Test(time, a_relation_on_time_is_hit_exactly) {
    const char *text = "states: {x: 0}\n"
                       "flow: {x: -x}\n"
                       "events: {late: {when: t >= 0.7}, end: {when: t >= 2}}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "late", 0, 0.7);
        EXPECT_TIMES(run, "end", 0, 2);
    }
}

Test(time, a_run_of_no_length) {
    const char *text = "states: {x: 1}\n"
                       "flow: {x: -x}\n"
                       "events: {now: {at: 0, set: {x: 2}}}\n"
                       "run: {until: 0}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "now");
        expect_final(run, "x", 2, 0);
    }
}

Test(time, backward) {
    const char *text = "inputs: {u: {points: [[-1, 3], [0, 1]], interpolate: hold}}\n"
                       "states: {x: 2, y: 0}\n"
                       "flow: {x: 1, y: u}\n"
                       "events:\n"
                       "  falls: {crossing: x, direction: falling}\n"
                       "  rises: {crossing: x, direction: rising}\n"
                       "  tick: {every: 1.5}\n"
                       "  mark: {at: 1, delay: 0.25}\n"
                       "run: {from: 2, until: -2, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "falls", 1e-9, 0);
        expect_count(run, "rises", 0);
        EXPECT_TIMES(run, "tick", 0, 0.5, -1);
        EXPECT_TIMES(run, "mark", 0, 0.75);
        expect_final(run, "y", -8, 1e-9);
    }
}

Test(time, a_mode_without_states) {
    const char *text = "states: {x: 0}\n"
                       "modes:\n"
                       "  moving: {flow: {x: 1}, events: {done: {when: x > 1, goto: idle}}}\n"
                       "  idle: {events: {wake: {when: sin(t) < 0, goto: moving, set: {x: -9}}}}\n"
                       "run: {until: 4, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "wake", 1e-9, M_PI);
        expect_final(run, "x", -5 - M_PI, 1e-9);
    }
}
