/* No solver steps over a narrow smooth pulse in a flow. */
#include "sim/harness.h"

#include <stdio.h>
#include <string.h>

static void expect_area(const char *pulse, double area) {
    char text[256];
    snprintf(text, sizeof text, "states: {y: 0}\nflow: {y: '%s'}\nrun: {until: 100}\n", pulse);
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "y", area, 1e-5 * area);
    }
}

Test(pulses, a_bell) {
    expect_area("1e3*exp(-((t - 61)/1e-3)^2)", sqrt(M_PI));
}

Test(pulses, a_resonance_curve) {
    expect_area("1e3/(1 + ((t - 70)/1e-3)^2)", atan(7e4) + atan(3e4));
}

Test(pulses, two_steep_steps) {
    expect_area("100*(tanh((t - 30)/1e-3) - tanh((t - 30.01)/1e-3))", 2);
}

/* Four arches, each by Wallis's integral. */
Test(pulses, a_high_power_of_a_sine) {
    expect_area("sin(pi*t/25)^2000", 100 / sqrt(M_PI) * exp(lgamma(1000.5) - lgamma(1001)));
}

/* The speed at the pulse is 1.5. */
Test(pulses, a_pulse_along_a_state) {
    const char *text = "states: {x: 0, y: 0}\n"
                       "flow: {x: 2 - x/100, y: 1000*exp(-((x - 50)/1e-3)^2)}\n"
                       "run: {until: 100}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "y", sqrt(M_PI) / 1.5, 1e-4);
    }
}

/* Each of the two pools ends with half of all that has come in. */
Test(pulses, a_dose_after_the_hand_over_to_a_stiff_solver) {
    Outcome *run = simulate("states: {a: 2, b: 0}\n"
                            "flow: {a: 5000*(b - a) + 80*exp(-((t - 400)/0.05)^2), "
                            "b: 5000*(a - b)}\n"
                            "events: {raised: {when: a + b >= 2 + 2*sqrt(pi)}}\n"
                            "run: {until: 500}\n",
                            PAIRINGS[0]);
    expect_status(run, SALTUS_FINISHED);
    cr_expect(strstr(run->result->solvers, "+radau"), "%s", run->result->solvers);
    EXPECT_TIMES(run, "raised", 1e-5, 400);
    expect_final(run, "b", 1 + 2 * sqrt(M_PI), 1e-5);
    outcome_free(run);
}

/* 1/(1 + (t/a)^n) has the area a*(pi/n)/sin(pi/n). */
Test(pulses, of_another_base_or_between_two_hill_functions) {
    const char *text = "states: {x: 1, y: 1}\n"
                       "flow:\n"
                       "  x: 2^(-((t - 737.3)/0.5)^2)\n"
                       "  y: 1/(1 + (t/52)^200) - 1/(1 + (t/50)^200)\n"
                       "run: {until: 1000}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", 1 + 0.5 * sqrt(M_PI / log(2)), 1e-5);
        expect_final(run, "y", 1 + 2 * (M_PI / 200) / sin(M_PI / 200), 1e-5);
    }
}
