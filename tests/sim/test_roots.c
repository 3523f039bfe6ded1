/* Square roots and fractional powers that a switch shields, as in valves and contacts. */
#include "sim/harness.h"

/* The integral of sqrt(sin(t)) from 0 to pi. */
static double arch(void) {
    return sqrt(M_PI) * tgamma(0.75) / tgamma(1.25);
}

Test(roots, a_valve_reverses_its_flow) {
    const char *text = "states: {x: 1, y: 0, a: 0, b: 0, upstream: 0}\n"
                       "define: {q: sign(y)*sqrt(abs(y)), r: 'if(y > 0, sqrt(y), -sqrt(-y))'}\n"
                       "flow: {x: -y, y: x, a: abs(q), b: r, upstream: 'if(q > 0, 1, 2)'}\n"
                       "events: {turn: {crossing: q}}\n"
                       "run: {until: 4.5*pi, rtol: 1e-10, atol: 1e-12}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "turn", 1e-7, M_PI, 2 * M_PI, 3 * M_PI, 4 * M_PI);
        expect_final(run, "a", 4.5 * arch(), 1e-6);
        expect_final(run, "b", 0.5 * arch(), 1e-6);
        expect_final(run, "upstream", 6.5 * M_PI, 1e-6);
    }
}

Test(roots, a_contact_force_comes_and_goes) {
    const char *text = "states: {x: 1, y: 0}\n"
                       "flow: {x: -y, y: x}\n"
                       "events:\n"
                       "  hertz: {when: 'max(y, 0)^1.5 > 0'}\n"
                       "  square: {when: 'max(y, 0)^2 > 0'}\n"
                       "  free: {when: 'sqrt(max(y, 0)) <= 0'}\n"
                       "run: {until: 14, rtol: 1e-10, atol: 1e-12}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "hertz", 1e-7, 0, 2 * M_PI, 4 * M_PI);
        EXPECT_TIMES(run, "square", 1e-7, 0, 2 * M_PI, 4 * M_PI);
        EXPECT_TIMES(run, "free", 1e-7, M_PI, 3 * M_PI);
    }
}

/* The difference of the levels is (1 - t)^2, and then stays 0. */
Test(roots, two_tanks_level_out) {
    const char *text = "states: {a: 2, b: 1, passed: 0}\n"
                       "define: {q: sign(a - b)*sqrt(abs(a - b))}\n"
                       "flow: {a: -q, b: q, passed: 'if(q > 0, q, 0)'}\n"
                       "run: {until: 5}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "a", 1.5, 1e-6);
        expect_final(run, "passed", 0.5, 1e-6);
    }
}

Test(roots, a_series_empties_a_tank_on_time) {
    Outcome *run = simulate("states: {h: 1}\n"
                            "flow: {h: '-sqrt(max(h, 0))'}\n"
                            "events: {empty: {when: h <= 0}}\n"
                            "run: {until: 60}\n",
                            PAIRINGS[0]);
    expect_status(run, SALTUS_FINISHED);
    EXPECT_TIMES(run, "empty", 1e-9, 2);
    outcome_free(run);
}

Test(roots, a_shield_that_is_too_small_hides_no_nan) {
    const char *text = "states: {x: 2, y: 0}\n"
                       "flow: {x: -1, y: sqrt(abs(x) - 1)}\n"
                       "run: {until: 3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FAILED);
        expect_near(run, "t", run->result->t, 1, 1e-5);
    }
}
