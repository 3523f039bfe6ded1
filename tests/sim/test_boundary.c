/* A guard on zero takes the side that it is on an instant later. */
#include "sim/harness.h"

Test(boundary, leaving_from_the_start) {
    const char *text = "states: {x: 0, y: 0, z: 0}\n"
                       "flow: {x: y, y: z, z: 1}\n"
                       "events:\n"
                       "  above: {when: x > 0}\n"
                       "  below: {when: x <= 0}\n"
                       "  through: {crossing: x}\n"
                       "run: {until: 1}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "above");
        EXPECT_TIMES(run, "above", 0, 0);
    }
}

Test(boundary, a_start_that_is_zero_only_by_rounding) {
    const char *text =
        "states: {x: sin(pi), v: 0}\n"
        "flow: {x: v, v: -1}\n"
        "events: {through: {crossing: x}, phase: {crossing: cos(t + pi/2)}, under: {when: x < 0}}\n"
        "run: {until: 1}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "under");
        EXPECT_TIMES(run, "under", 0, 0);
    }
}

Test(boundary, resting_on_zero_has_the_literal_value) {
    const char *text =
        "states: {x: 0}\n"
        "flow: {x: 0}\n"
        "events: {lt: {when: x < 0}, le: {when: x <= 0}, gt: {when: x > 0}, ge: {when: x >= 0}}\n"
        "run: {until: 1}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "le ge");
    }
}

Test(boundary, resting_and_then_leaving) {
    const char *text = "parameters: {p: 1}\n"
                       "states: {x: 0}\n"
                       "flow: {x: p}\n"
                       "events:\n"
                       "  halt: {crossing: x - 1, set: {p: 0}}\n"
                       "  resume: {at: 2, set: {p: 1}}\n"
                       "  beyond: {when: x > 1}\n"
                       "run: {until: 3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "halt resume beyond");
        EXPECT_TIMES(run, "beyond", 0, 2);
    }
}

Test(boundary, a_reflected_crossing_fires_once) {
    const char *text = "states: {h: 5, v: 0}\n"
                       "flow: {h: v, v: -10}\n"
                       "events: {bounce: {crossing: h, set: {v: -v}}}\n"
                       "run: {until: 6, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "bounce", 1e-8, 1, 3, 5);
    }
}

Test(boundary, a_jump_is_no_crossing_but_makes_a_condition_true) {
    const char *text =
        "states: {x: 1}\n"
        "flow: {x: 0}\n"
        "events: {jump: {at: 1, set: {x: -1}}, through: {crossing: x}, under: {when: x < 0}}\n"
        "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "jump under");
    }
}

Test(boundary, entering_a_mode_is_no_crossing) {
    const char *text =
        "states: {x: 0}\n"
        "modes:\n"
        "  up: {flow: {x: 1}, events: {turn: {when: x >= 1, goto: down}}}\n"
        "  down: {flow: {x: -1}, events: {same: {crossing: x - 1}, scaled: {crossing: 3*x - 3}}}\n"
        "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "turn");
    }
}

Test(boundary, a_ball_on_a_raised_floor) {
    const char *text = "states: {h: 1005, v: 0}\n"
                       "flow: {h: v, v: -10}\n"
                       "events: {bounce: {when: h <= 1000, set: {v: -v}}}\n"
                       "run: {until: 100, rtol: 1e-12}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "bounce", 50);
    }
}

Test(boundary, a_billiard_in_a_circle) {
    const char *text =
        "states: {x: 0, y: 0.5, u: 1, w: 0}\n"
        "define: {push: 2*(u*x + w*y)}\n"
        "flow: {x: u, y: w, u: 0, w: 0}\n"
        "events: {wall: {when: x^2 + y^2 >= 1, set: {u: u - push*x, w: w - push*y}}}\n"
        "run: {until: 100*sqrt(3), rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "wall", 100);
        expect_final(run, "y", -0.25, 1e-6);
    }
}

Test(boundary, a_corner_reflects_both_ways) {
    const char *text = "states: {x: 0, y: 0, u: 1, w: 2}\n"
                       "flow: {x: u, y: w, u: 0, w: 0}\n"
                       "events:\n"
                       "  side: {when: abs(x) >= 1, set: {u: -u}}\n"
                       "  top: {when: abs(y) >= 2, set: {w: -w}}\n"
                       "run: {until: 6}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "side top side top side top");
        expect_final(run, "y", 0, 1e-8);
    }
}

Test(boundary, an_action_sees_the_side_and_not_the_residual) {
    const char *text = "states: {x: 1, v: 0}\n"
                       "outputs: {sum: 0}\n"
                       "flow: {x: v, v: -x}\n"
                       "events: {turn: {crossing: v, if: v > 0, set: {sum: sum + sign(v)}}}\n"
                       "run: {until: 20}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "sum", 3, 0);
    }
}

Test(boundary, a_stiff_guard_keeps_its_side) {
    const char *text = "parameters: {n: 0}\n"
                       "states: {fast: 0, slow: 0}\n"
                       "flow: {fast: 1e4*(sin(slow) - fast), slow: 1}\n"
                       "events: {mark: {crossing: fast - 0.5, set: {n: n + 1}}}\n"
                       "run: {until: 10, rtol: 1e-4, atol: 1e-6}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "mark", 4);
    }
}

Test(boundary, a_model_in_tiny_units) {
    const char *text = "states: {h: 5e-12, v: 0}\n"
                       "flow: {h: v, v: -10}\n"
                       "events: {bounce: {when: h <= 0, set: {v: -v}}}\n"
                       "run: {until: 6e-6, atol: 1e-22}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "bounce", 1e-12, 1e-6, 3e-6, 5e-6);
    }
}

Test(boundary, tiny_values_need_no_tolerance_of_their_own) {
    const char *text = "states: {h: 5e-12, v: 0, x: 1e-20, y: 0}\n"
                       "flow: {h: v, v: -1e-11, x: y, y: -x}\n"
                       "events: {bounce: {when: h <= 0, set: {v: -v}}, swing: {crossing: x}}\n"
                       "run: {until: 6}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "bounce", 1e-3, 1, 3, 5);
        EXPECT_TIMES(run, "swing", 1e-3, M_PI / 2, 1.5 * M_PI);
    }
}

Test(boundary, a_wide_band_does_not_swallow_events) {
    const char *text =
        "parameters: {heat: 1, n: 0}\n"
        "states: {T: 293, angle: 0, clock: 1.7e9, duty: 0}\n"
        "flow: {T: heat, angle: 100, clock: 1, duty: 'if(mod(clock, 10) < 5, 1, 0)'}\n"
        "events:\n"
        "  warm: {when: T >= 293.1, set: {heat: -1}}\n"
        "  cold: {when: T <= 292.9, set: {heat: 1}}\n"
        "  tick: {when: angle >= n + 1, set: {n: n + 1}}\n"
        "run: {until: 20.005, rtol: 1e-3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "warm", 50);
        expect_final(run, "n", 2000, 0);
        expect_final(run, "duty", 10.005, 1e-3);
    }
}
