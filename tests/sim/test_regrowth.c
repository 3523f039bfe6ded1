/* States that sink far below the default atol, and grow back. */
#include "sim/harness.h"

/* x = exp(t^2/2 - 20*t) falls to 1e-87. */
Test(regrowth, from_far_below_the_least_size) {
    const char *text = "states: {x: 1}\n"
                       "flow: {x: (t - 20)*x}\n"
                       "events: {half: {crossing: x - 0.5}}\n"
                       "run: {until: 40.5}\n";
    double root = sqrt(400 + 2 * log(0.5));
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "half", 1e-4, 20 - root, 20 + root);
    }
}

/* Each state decays by itself, so only the cycle grows. Their sum is 2*exp(t^2/20 - 3*t). */
Test(regrowth, through_a_cycle_of_states) {
    const char *text = "states: {a: 1, b: 0.5, c: 0.5}\n"
                       "define: {gain: 1 + t/10}\n"
                       "flow: {a: gain*c - 4*a, b: gain*a - 4*b, c: gain*b - 4*c}\n"
                       "events: {back: {crossing: a + b + c - 2, direction: rising}}\n"
                       "run: {until: 61}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "back", 1e-4, 60);
    }
}

/* A slow passage through a Hopf point: the radius is exp(t^2/200 - t). */
Test(regrowth, of_an_oscillation) {
    const char *text = "states: {x: 1, y: 0}\n"
                       "define: {mu: t/100 - 1}\n"
                       "flow: {x: mu*x - y, y: mu*y + x}\n"
                       "run: {until: 200}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", cos(200), 1e-3);
    }
}

/* x falls to exp(-1800), which no double holds. */
Test(regrowth, from_underflow_warns) {
    Outcome *run = simulate("states: {x: 1}\n"
                            "flow: {x: (t - 60)*x}\n"
                            "run: {until: 70}\n",
                            (Pairing){"auto", "auto"});
    expect_warning(run, "regrowth", "'x' has become too small");
    outcome_free(run);
}

Test(regrowth, of_a_state_that_an_event_has_cleared_is_none) {
    const char *text = "states: {x: 1}\n"
                       "flow: {x: (t - 20)*x}\n"
                       "events: {extinct: {when: x < 1e-6, set: {x: 0}}}\n"
                       "run: {until: 40}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", 0, 0);
    }
}
