/* Results do not depend on how large a state is, or on how far below that size a threshold lies. */
#include "sim/harness.h"

#include <stdio.h>

static const double UNITS[] = {1e-15, 1e-9, 1, 1e12};
enum { UNIT_COUNT = sizeof UNITS / sizeof *UNITS };

/* The scenario, with a parameter u. */
static const char *in_unit(double unit, const char *scenario) {
    static char text[512];
    snprintf(text, sizeof text, "parameters: {u: %g}\n%s", unit, scenario);
    return text;
}

Test(sizes, a_threshold_within_a_loose_tolerance_of_the_limit) {
    const char *text = "states: {p: 900}\n"
                       "flow: {p: (1013 - p)/20}\n"
                       "events: {open: {when: p >= 1012.5}}\n"
                       "run: {until: 400, rtol: 1e-3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "open", 2, 20 * log(226));
    }
}

Test(sizes, a_hysteresis_as_narrow_as_a_loose_tolerance) {
    const char *text = "parameters: {aim: 1002}\n"
                       "states: {p: 999}\n"
                       "flow: {p: aim - p}\n"
                       "events:\n"
                       "  full: {when: p >= 1001, set: {aim: 998}}\n"
                       "  low: {when: p <= 999, set: {aim: 1002}}\n"
                       "run: {until: 5, rtol: 1e-3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "full", 0.1, log(3), 3 * log(3));
        EXPECT_TIMES(run, "low", 0.1, 2 * log(3), 4 * log(3));
    }
}

Test(sizes, a_threshold_far_below_an_offset) {
    const char *text = "states: {volts: 0}\n"
                       "flow: {volts: 230 - volts}\n"
                       "events: {charged: {when: abs(230 - volts) < 2.3e-6}}\n"
                       "run: {until: 50}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "charged", 0.01, log(1e8));
    }
}

Test(sizes, a_threshold_far_below_the_start) {
    const char *text = "states: {n: 1}\n"
                       "flow: {n: -2*n}\n"
                       "events: {faint: {when: n <= 1e-14}, dark: {when: log(n) <= -40}}\n"
                       "run: {until: 21}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "faint", 0.01, log(1e14) / 2);
        EXPECT_TIMES(run, "dark", 0.01, 20);
    }
}

Test(sizes, a_threshold_on_a_rate_that_dies_away) {
    const char *text = "states: {v: 0}\n"
                       "flow: {v: 10 - v/4}\n"
                       "events: {terminal: {when: der(v) < 1e-7, stop: true}}\n"
                       "run: {until: 300}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_STOPPED);
        EXPECT_TIMES(run, "terminal", 0.04, 4 * log(1e8));
    }
}

/* The lag is u*(1 - exp(-2*t)). */
Test(sizes, a_lag_in_any_unit) {
    for (int i = 0; i < UNIT_COUNT; i++) {
        const char *text = in_unit(UNITS[i], "states: {lead: 0, x: 0}\n"
                                             "flow: {lead: 2*u, x: 2*abs(x - lead)}\n"
                                             "events:\n"
                                             "  behind: {when: x < lead}\n"
                                             "  half: {when: lead - x >= u/2}\n"
                                             "run: {until: 3}\n");
        FOR_EACH_RUN(run, text) {
            expect_status(run, SALTUS_FINISHED);
            expect_order(run, "behind half");
            EXPECT_TIMES(run, "behind", 1e-6, 0);
            EXPECT_TIMES(run, "half", 1e-5, log(2) / 2);
            expect_final(run, "x", UNITS[i] * (5 + exp(-6)), 1e-5 * UNITS[i]);
        }
    }
}

Test(sizes, the_default_atol_follows_a_small_start) {
    for (int i = 0; i < UNIT_COUNT; i++) {
        const char *text = in_unit(UNITS[i], "states: {x: u, y: 0}\n"
                                             "flow: {x: -y, y: x}\n"
                                             "run: {until: 10}\n");
        FOR_EACH_RUN(run, text) {
            expect_status(run, SALTUS_FINISHED);
            expect_final(run, "x", UNITS[i] * cos(10), 1e-5 * UNITS[i]);
            expect_final(run, "y", UNITS[i] * sin(10), 1e-5 * UNITS[i]);
        }
    }
}

Test(sizes, the_default_atol_follows_a_trace_beside_a_large_state) {
    const char *text = "states: {parent: 1, trace: 0}\n"
                       "flow: {parent: -parent/100, trace: 1e-13*parent - 5*trace}\n"
                       "run: {until: 0.5}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "trace", 1e-13 * (exp(-0.005) - exp(-2.5)) / 4.99, 1e-19);
    }
}

Test(sizes, the_end_of_a_chain_is_positive_from_the_start) {
    const char *text = "states: {a: 1, b: 0, c: 0, d: 0, e1: 0, f: 0, g: 0, h: 0, lit: 0}\n"
                       "flow: {a: -a, b: a - b, c: b - c, d: c - d, e1: d - e1, f: e1 - f,\n"
                       "       g: f - g, h: g - h, lit: 'if(h > 0, 1, 0)'}\n"
                       "run: {until: 4}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "h", pow(4, 7) * exp(-4) / 5040, 1e-6);
        expect_final(run, "lit", 4, 1e-3);
    }
}

/* x = exp(t^2 - 14*t) falls to 5e-22. */
Test(sizes, growth_in_proportion_after_a_deep_decay) {
    const char *text = "states: {x: 1}\n"
                       "flow: {x: (2*t - 14)*x}\n"
                       "run: {until: 14}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", 1, 1e-4);
    }
}

Test(sizes, a_decay_neither_fires_nor_warns_in_any_unit) {
    for (int i = 0; i < UNIT_COUNT; i++) {
        const char *text = in_unit(UNITS[i], "states: {x: u}\n"
                                             "flow: {x: -x}\n"
                                             "events: {zero: {crossing: x}, gone: {when: x <= 0}}\n"
                                             "run: {until: 100}\n");
        FOR_EACH_RUN(run, text) {
            expect_status(run, SALTUS_FINISHED);
            expect_order(run, "");
        }
    }
}

Test(sizes, an_overdamped_approach_neither_fires_nor_warns) {
    const char *text = "states: {x: 290, v: 0}\n"
                       "flow: {x: v, v: 300 - x - 3*v}\n"
                       "events: {over: {when: x >= 300}}\n"
                       "run: {until: 200}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "");
    }
}

/* x = exp(-0.3*t)*cos(t) ends near 1e-13. */
Test(sizes, a_damped_swing_keeps_every_crossing) {
    const char *text = "states: {x: 1, y: 0}\n"
                       "flow: {x: -0.3*x - y, y: x - 0.3*y}\n"
                       "events: {zero: {crossing: x}}\n"
                       "run: {until: 32*pi}\n";
    double times[32];
    for (int k = 0; k < 32; k++) {
        times[k] = (k + 0.5) * M_PI;
    }
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_time_list(run, "zero", 0.01, times, 32);
    }
}

/* B = 1e-23*(exp(t) - 1) at first, and then follows the logistic curve. */
Test(sizes, growth_from_a_faint_source_is_on_time) {
    const char *text = "states: {A: 1e-3, B: 0}\n"
                       "flow: {A: -1e-20*A - 1e3*A*B, B: 1e-20*A + 1e3*A*B}\n"
                       "events: {half: {when: B > 5e-4}}\n"
                       "run: {until: 100}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "half", 1e-4, log(1e20));
    }
}
