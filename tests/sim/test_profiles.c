/* Inputs and tables that jump or repeat. */
#include "harness.h"

#define AREA "states: {area: 0}\nflow: {area: u}\n"

Test(profiles, a_repeated_time_is_a_jump_that_fires_events) {
    FOR_EACH_RUN(run,
                 "inputs: {u: {points: [[1, 7], [1, 0], [2, 2], [2, 9], [2, 4], [3, 0]]}}\n" AREA
                 "events: {high: {when: u > 3}, through: {crossing: u - 3}}\nrun: {until: 4}") {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "area", 7 + 1 + 2, 1e-6);
        EXPECT_TIMES(run, "high", 1e-9, 0, 2);
        EXPECT_TIMES(run, "through", 1e-9, 2.25);
    }
}

Test(profiles, a_sawtooth_repeats_with_a_period_that_no_double_holds) {
    FOR_EACH_RUN(run, "inputs: {u: {points: [[0.2, 0], [0.3, 1]], repeat: 0.1}}\n" AREA
                      "events: {half: {when: u > 0.5}}\nrun: {from: -1, until: 9.02}") {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "area", 100 * 0.05 + 0.002, 1e-5);
        expect_count(run, "half", 100);
    }
}

Test(profiles, the_last_point_is_joined_to_the_next_period_in_both_directions) {
    FOR_EACH_RUN(run, "inputs: {u: {points: [[1, 0], [2, 3]], repeat: 4}}\n" AREA
                      "run: {from: 1, until: -8}") {
        expect_final(run, "area", -(2 * 6 + 0.5), 1e-6);
        expect_final(run, "u", 1, 1e-12);
    }
    FOR_EACH_RUN(run,
                 "inputs: {u: {points: [[6, 3], [22, 1]], interpolate: hold, repeat: 24}}\n" AREA
                 "run: {until: 50}") {
        expect_final(run, "area", 2 * (16 * 3 + 8) + 2, 1e-6);
    }
}

Test(profiles, a_table_of_a_state_repeats) {
    FOR_EACH_RUN(run, "tables: {cam: {points: [[0, 1], [1, 2]], repeat: 1}}\n"
                      "states: {x: 0}\nflow: {x: cam(x)}\nrun: {until: 5*log(2) + log(1.5)}") {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", 5.5, 1e-5);
    }
}

Test(profiles, a_constraint_on_a_repeating_input_is_differentiated) {
    Outcome *run = simulate("inputs: {u: {points: [[0, 0], [1, 2]], repeat: 3}}\n"
                            "states: {x: 0}\nalgebraic: {rate: 0}\nflow: {x: rate}\n"
                            "equations: [x = u]\nrun: {until: 8}",
                            (Pairing){"auto", "auto"});
    expect_status(run, SALTUS_FINISHED);
    expect_final(run, "x", 1, 1e-6);
    expect_final(run, "rate", -1, 1e-6);
    outcome_free(run);
}
