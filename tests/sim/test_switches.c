/* Discontinuous functions are frozen during a step and switched at located instants. */
#include "sim/harness.h"

Test(switches, each_function_integrates_exactly) {
    const char *text = "states: {s: -2.5, a: 0, b: 0, c: 0, d: 0, e: 0, f: 0, g: 0}\n"
                       "flow:\n"
                       "  s: 1\n"
                       "  a: abs(s)\n"
                       "  b: sign(s - 1)\n"
                       "  c: min(s, 1)\n"
                       "  d: max(s, -s/2)\n"
                       "  e: floor(s)\n"
                       "  f: ceil(s^3/8)\n"
                       "  g: mod(s, 2)\n"
                       "run: {until: 5, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "a", 6.25, 1e-9);
        expect_final(run, "b", -2, 1e-9);
        expect_final(run, "c", -1.125, 1e-9);
        expect_final(run, "d", 4.6875, 1e-9);
        expect_final(run, "e", -2.5, 1e-9);
        expect_final(run, "f", 2.5, 1e-9);
        expect_final(run, "g", 5, 1e-9);
    }
}

Test(switches, a_pulse_train) {
    const char *text = "states: {x: 0}\n"
                       "flow: {x: 'if(mod(t, 0.1) < 1e-5, 1e5, 0)'}\n"
                       "run: {until: 20, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", 200, 1e-6);
    }
}

Test(switches, a_table_of_a_state_in_both_directions) {
    const char *text = "tables: {hat: {points: [[-1, 0], [0, 2], [0.5, 1]]}}\n"
                       "states: {s: -2, area: 0}\n"
                       "flow: {s: 'if(t < 4, 1, -2)', area: hat(s)}\n"
                       "run: {until: 6, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "area", 1.5 * 3.25, 1e-9);
    }
}

Test(switches, a_jump_lands_on_the_right_step) {
    const char *text = "states: {s: 0.5, x: 0}\n"
                       "flow: {s: 0, x: floor(s)}\n"
                       "events: {up: {at: 1, set: {s: 1e6 + 0.5}}, down: {at: 2, set: {s: -7}}}\n"
                       "run: {until: 3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", 1e6 - 7, 1e-6);
    }
}

Test(switches, an_idle_branch_may_be_undefined) {
    const char *text = "states: {s: -1, x: 0}\n"
                       "flow: {s: 1, x: 'if(s > 0, min(sqrt(s), 1), 0)'}\n"
                       "run: {until: 3, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", 5.0 / 3, 1e-7);
    }
}

Test(switches, a_branch_that_ends_with_its_domain) {
    const char *text = "states: {s: 1, x: 0}\n"
                       "flow: {s: -1, x: 'sqrt(max(s, 0))'}\n"
                       "run: {until: 3, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", 2.0 / 3, 1e-7);
    }
}

Test(switches, a_tank_runs_dry_and_stays_so) {
    const char *text = "states: {h: 1}\n"
                       "flow: {h: '-sqrt(max(h, 0))'}\n"
                       "run: {until: 5}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "h", 0, 1e-8);
    }
}

Test(switches, saturation_rests_on_its_limit) {
    const char *text = "states: {x: 0, y: 0}\n"
                       "flow: {x: 'if(x < 1, 1, 0)', y: 'if(y <= 1, 1, 0)'}\n"
                       "events: {full: {when: x >= 1}, over: {when: x > 1}}\n"
                       "run: {until: 3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "full");
        expect_final(run, "x", 1, 1e-9);
        expect_final(run, "y", 1, 1e-9);
    }
}

Test(switches, switches_inside_guards) {
    const char *text = "states: {v: -1}\n"
                       "flow: {v: 1}\n"
                       "events:\n"
                       "  smooth: {crossing: v*abs(v)}\n"
                       "  stepped: {crossing: floor(v) - 0.5}\n"
                       "  sawtooth: {crossing: 'mod(v, 1) - 0.25'}\n"
                       "  level: {when: floor(v) >= 1}\n"
                       "run: {until: 2.5, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "smooth", 1e-9, 1);
        expect_count(run, "stepped", 0);
        EXPECT_TIMES(run, "sawtooth", 1e-9, 0.25, 1.25, 2.25);
        EXPECT_TIMES(run, "level", 1e-9, 2);
    }
}

Test(switches, a_knot_makes_a_condition_true) {
    const char *text =
        "inputs: {u: {points: [[0, 0], [1, 5], [1.001, 0], [2, 5]], interpolate: hold}}\n"
        "states: {x: 0}\n"
        "flow: {x: 0}\n"
        "events: {high: {when: u > 1}, through: {crossing: u - 1}}\n"
        "run: {until: 100}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "high", 0, 1, 2);
        expect_count(run, "through", 0);
    }
}

Test(switches, a_branch_that_begins_with_its_domain_on_a_curved_guard) {
    const char *text = "states: {s: -1, x: 0}\n"
                       "flow: {s: 1.1, x: 'if(sin(s) > 0, sqrt(sin(s))*cos(s), 0)'}\n"
                       "run: {until: 40, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", 0, 1e-7);
    }
}

Test(switches, an_outer_switch_follows_its_inner_one_first) {
    const char *text = "states: {x: 0.1}\n"
                       "flow: {x: '0.5 - ceil(2*x + mod(x, 0.7))'}\n"
                       "run: {until: 0.4, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_order(run, "");
        expect_final(run, "x", -0.1, 1e-9);
    }
}
