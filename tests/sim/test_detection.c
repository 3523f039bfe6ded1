/* No crossing is lost inside a step, and none is made up. */
#include "sim/harness.h"

Test(detection, several_roots_in_one_step) {
    const char *text = "states: {y: -6}\n"
                       "flow: {y: 3*t^2 - 12*t + 11}\n"
                       "events: {zero: {crossing: y}, up: {crossing: y, direction: rising}}\n"
                       "run: {until: 40, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "zero", 1e-8, 1, 2, 3);
        EXPECT_TIMES(run, "up", 1e-8, 1, 3);
    }
}

Test(detection, a_guard_faster_than_the_states) {
    const char *text = "states: {x: 1}\n"
                       "flow: {x: 0}\n"
                       "events: {peak: {when: sin(200*t) > 0.99999*x}}\n"
                       "run: {until: 10*pi}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "peak", 1000);
    }
}

Test(detection, a_narrow_bump_far_from_the_start) {
    const char *text = "states: {x: 0}\n"
                       "flow: {x: 1}\n"
                       "events: {bump: {crossing: exp(-((x - 700)/1e-4)^2) - exp(-1)}}\n"
                       "run: {until: 1000, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "bump", 1e-8, 700 - 1e-4, 700 + 1e-4);
    }
}

Test(detection, a_fast_body_through_a_small_sphere) {
    const char *text =
        "states: {x: -1000, y: 0.0006}\n"
        "flow: {x: 100, y: 0}\n"
        "events: {inside: {when: x^2 + y^2 < 0.001^2}, near: {when: sqrt(x^2 + y^2) < 0.001}}\n"
        "run: {until: 20, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "inside", 1e-8, 10 - 8e-6);
        EXPECT_TIMES(run, "near", 1e-8, 10 - 8e-6);
    }
}

Test(detection, a_near_miss_is_no_event) {
    const char *text = "states: {x: 1 + 1e-7}\n"
                       "flow: {x: cos(t)}\n"
                       "events: {zero: {crossing: x}}\n"
                       "run: {until: 30, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "");
    }
}

Test(detection, a_decay_never_reaches_zero) {
    const char *text = "states: {x: 1}\n"
                       "flow: {x: -x}\n"
                       "events: {zero: {crossing: x}, gone: {when: x <= 0}}\n"
                       "run: {until: 200}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "");
    }
}

Test(detection, an_invariant_is_never_crossed) {
    const char *text = "states: {x: 1, y: 0}\n"
                       "flow: {x: -y, y: x}\n"
                       "events: {off: {crossing: x^2 + y^2 - 1}, out: {when: x^2 + y^2 > 1}, half: "
                       "{crossing: y}}\n"
                       "run: {until: 100}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "off", 0);
        expect_count(run, "out", 0);
        expect_count(run, "half", 31);
    }
}

Test(detection, poles_and_branch_cuts_are_jumps) {
    const char *text = "states: {x: 1, y: 0}\n"
                       "flow: {x: -y, y: x}\n"
                       "events:\n"
                       "  tangent: {crossing: tan(t)}\n"
                       "  angle: {crossing: 'atan2(y, x) - 1'}\n"
                       "  positive: {when: 1/(t - 2) > 0}\n"
                       "run: {until: 8, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "tangent", 1e-9, M_PI, 2 * M_PI);
        EXPECT_TIMES(run, "angle", 1e-8, 1, 1 + 2 * M_PI);
        EXPECT_TIMES(run, "positive", 1e-9, 2);
    }
}

Test(detection, roots_of_high_order) {
    const char *text = "states: {x: -1}\n"
                       "flow: {x: 1}\n"
                       "events: {third: {crossing: x^3}, ninth: {crossing: (x - 1)^9}, even: "
                       "{crossing: (x - 2)^2}}\n"
                       "run: {until: 4, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "third", 1e-9, 1);
        EXPECT_TIMES(run, "ninth", 1e-9, 2);
        expect_count(run, "even", 0);
    }
}

Test(detection, close_crossings_of_different_guards_keep_their_order) {
    const char *text =
        "states: {x: 0}\n"
        "flow: {x: 1}\n"
        "events: {c: {when: x > 1.000002}, a: {when: x^2 > 1}, b: {crossing: x - 1.000001}}\n"
        "run: {until: 100, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "a b c");
    }
}

Test(detection, a_guard_whose_square_underflows) {
    const char *text = "states: {x: 1}\n"
                       "flow: {x: -1}\n"
                       "events: {faint: {crossing: 1e-200*x}, loud: {crossing: 1e200*(x + 1)}}\n"
                       "run: {until: 3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "faint", 1e-9, 1);
        EXPECT_TIMES(run, "loud", 1e-9, 2);
    }
}

Test(detection, a_guard_that_reads_an_output) {
    const char *text = "states: {x: 0}\n"
                       "outputs: {level: 1}\n"
                       "flow: {x: 1}\n"
                       "events: {rung: {when: x >= level, set: {level: level + 1}}}\n"
                       "run: {until: 4.5}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "rung", 1e-9, 1, 2, 3, 4);
        expect_near(run, "restarts", (double)run->result->restarts, 0, 0);
    }
}

Test(detection, late_in_time) {
    const char *text = "states: {h: 5, v: 0}\n"
                       "flow: {h: v, v: -10}\n"
                       "events: {bounce: {when: h <= 0, set: {v: -v}}}\n"
                       "run: {from: 1e9, until: 1e9 + 6}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "bounce", 1e-4, 1e9 + 1, 1e9 + 3, 1e9 + 5);
    }
}

Test(detection, every_crossing_between_many_poles_and_cuts) {
    const char *text = "states: {x: 0.013}\n"
                       "flow: {x: 1}\n"
                       "events:\n"
                       "  tangent: {crossing: tan(x)}\n"
                       "  ratio: {when: sin(x)/cos(x) > 1}\n"
                       "  cosecant: {crossing: 1/sin(x) - 2}\n"
                       "  angle: {crossing: 'atan2(sin(x), cos(x)) - 3'}\n"
                       "  sinc: {crossing: sin(x - 5)/(x - 5) + 2}\n"
                       "run: {until: 100*pi}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "tangent", 100);
        expect_count(run, "ratio", 100);
        expect_count(run, "cosecant", 100);
        expect_count(run, "angle", 50);
        expect_count(run, "sinc", 0);
    }
}

/* A state near zero is rounded far more finely than the time at which it gets there. */
Test(detection, poles_and_cuts_between_two_adjacent_times) {
    const char *text = "states: {x: cos(0.1), y: sin(0.1)}\n"
                       "flow: {x: -y, y: x}\n"
                       "events:\n"
                       "  angle: {crossing: 'atan2(y, x) - 3'}\n"
                       "  slope: {crossing: y/x - 1}\n"
                       "  inverse: {crossing: 1/y - 2}\n"
                       "run: {until: 100*pi}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "angle", 50);
        expect_count(run, "slope", 100);
        expect_count(run, "inverse", 100);
    }
}

/* Each guard's series is made before a switch or an output changes the guard within the step. */
Test(detection, a_guard_that_changes_without_a_restart) {
    const char *text = "states: {x: 1, y: 0}\n"
                       "outputs: {level: 2}\n"
                       "flow: {x: -y, y: x}\n"
                       "events:\n"
                       "  lower: {at: 0.1, set: {level: 0.25}}\n"
                       "  above: {when: x*y > level}\n"
                       "  outside: {when: abs(x*y) > 0.25}\n"
                       "run: {until: pi}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "above", 1e-6, M_PI / 12);
        EXPECT_TIMES(run, "outside", 1e-6, M_PI / 12, 7 * M_PI / 12);
    }
}

Test(detection, a_jump_along_the_slope_is_no_crossing) {
    const char *text = "states: {x: 1, y: 0}\n"
                       "flow: {x: -y, y: x}\n"
                       "events: {turned: {crossing: 'atan2(y, x) + 2*y'}}\n"
                       "run: {until: 7}\n";
    FOR_EACH_RUN(run, text) {
        EXPECT_TIMES(run, "turned", 1e-6, 2 * M_PI);
    }
}

Test(detection, a_cut_that_an_algebraic_unknown_passes) {
    const char *text = "states: {x: 1, y: 0}\n"
                       "flow: {x: -y, y: x}\n"
                       "algebraic: {z: 0}\n"
                       "equations: [z + z^3 = y + y^3]\n"
                       "events: {angle: {crossing: 'atan2(z, x) - 1'}}\n"
                       "run: {until: 40*pi}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "angle", 20);
    }
}

Test(detection, features_finer_than_the_tolerance) {
    const char *text = "tables: {spike: {points: [[1, 0], [1.001, 1000], [1.002, 0]]}}\n"
                       "parameters: {n: 0}\n"
                       "states: {x: 0, area: 0}\n"
                       "flow: {x: 1, area: spike(x)}\n"
                       "events:\n"
                       "  tooth: {when: 'mod(x, 1) > 0.999'}\n"
                       "  window: {when: 3 < x < 3.0000001}\n"
                       "  bump: {when: exp(-(sin(x - 2)/1e-4)^2) > 0.5, set: {n: n + 1}}\n"
                       "  halt: {when: x >= 9.500001, stop: true}\n"
                       "  last: {when: x >= 9.5}\n"
                       "run: {until: 20, rtol: 1e-3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_STOPPED);
        expect_final(run, "area", 1, 1e-2);
        expect_count(run, "tooth", 9);
        expect_count(run, "window", 1);
        expect_count(run, "bump", 3);
        expect_count(run, "last", 1);
    }
}
