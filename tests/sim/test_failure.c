/* A run that cannot go on says so, and no NaN passes silently. */
#include "sim/harness.h"

Test(failure, a_flow_that_ends_on_its_guard) {
    const char *text = "states: {h: 1}\n"
                       "flow: {h: -sqrt(h)}\n"
                       "events: {empty: {when: h <= 0, stop: true}}\n"
                       "run: {until: 5, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_STOPPED);
        expect_near(run, "t", run->result->t, 2, 1e-5);
    }
}

Test(failure, a_flow_that_ends_on_a_guard_met_head_on) {
    const char *text = "states: {x: 1, y: 0}\n"
                       "modes:\n"
                       "  a: {flow: {x: -1, y: sqrt(x)}, events: {edge: {crossing: x, goto: b}}}\n"
                       "  b: {flow: {x: 1, y: sqrt(x)}}\n"
                       "run: {until: 2, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "edge", 1e-9, 1);
        expect_final(run, "y", 4.0 / 3, 1e-7);
    }
}

Test(failure, a_guard_that_ends_at_zero) {
    const char *text = "states: {x: 1}\n"
                       "flow: {x: -1}\n"
                       "events: {edge: {when: sqrt(x) <= 0, stop: true}}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_STOPPED);
        expect_near(run, "t", run->result->t, 1, 1e-9);
    }
}

Test(failure, a_flow_that_ends_with_no_guard) {
    const char *text = "states: {x: 1, area: 0}\n"
                       "flow: {x: -1, area: sqrt(x)}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FAILED);
        expect_message(run, "'area'");
        expect_near(run, "t", run->result->t, 1, 1e-6);
    }
}

Test(failure, a_blow_up) {
    const char *text = "states: {calm: 1, wild: 1}\n"
                       "flow: {calm: -calm, wild: 1 + wild^2}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FAILED);
        expect_message(run, "'wild' blows up");
        expect_near(run, "t", run->result->t, M_PI / 4, 1e-5);
    }
}

Test(failure, a_singular_flow) {
    const char *text = "states: {x: 1}\n"
                       "flow: {x: -1/x}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FAILED);
        expect_message(run, "'x'");
        expect_near(run, "t", run->result->t, 0.5, 1e-5);
    }
}

Test(failure, nan_in_a_guard) {
    const char *text = "states: {x: 1}\n"
                       "flow: {x: -1}\n"
                       "events: {never: {when: sqrt(x) > 5}}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FAILED);
        expect_message(run, "'never'");
        expect_near(run, "t", run->result->t, 1, 1e-9);
    }
}

Test(failure, nan_in_a_guard_for_a_while_only) {
    const char *text = "states: {x: -50}\n"
                       "flow: {x: 1}\n"
                       "events: {never: {crossing: sqrt(x^2 - 1) + 1}}\n"
                       "run: {until: 100}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FAILED);
        expect_near(run, "t", run->result->t, 49, 1e-6);
    }
}

Test(failure, a_condition_may_shield_its_own_nan) {
    const char *text = "states: {x: -1}\n"
                       "flow: {x: 'if(t < 3, 1, -1)'}\n"
                       "events: {big: {when: x > 0 and log(x) > 0.5}}\n"
                       "run: {until: 7}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "big", 1e-7, 1 + exp(0.5));
    }
}

Test(failure, nan_in_an_action) {
    const char *text = "states: {x: 1}\n"
                       "flow: {x: -1}\n"
                       "events: {bad: {at: 1.5, set: {x: log(x)}}}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FAILED);
        expect_message(run, "'bad' would set 'x' to NaN");
        expect_final(run, "x", -0.5, 1e-9);
    }
}

Test(failure, nan_in_a_test) {
    const char *text = "states: {x: 1}\n"
                       "flow: {x: -1}\n"
                       "events: {bad: {at: 1.5, if: log(x) > 0}}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FAILED);
        expect_message(run, "'bad'");
    }
}

Test(failure, a_negative_delay) {
    const char *text = "states: {x: 1}\n"
                       "flow: {x: -1}\n"
                       "events: {bad: {at: 1.5, delay: x}}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FAILED);
        expect_message(run, "delay of event 'bad'");
    }
}

Test(failure, a_fixed_step_across_a_pole) {
    const char *text = "states: {z: -1, harmless: 0, harmed: 0}\n"
                       "flow: {z: 1, harmless: sin(z)/z, harmed: 1e-3/z}\n"
                       "run: {until: 2, step: 0.07}\n";
    Outcome *run = simulate(text, (Pairing){"ode4", "henon"});
    expect_status(run, SALTUS_FAILED);
    expect_message(run, "'harmed'");
    expect_near(run, "t", run->result->t, 1, 1e-9);
    outcome_free(run);
}

Test(failure, friction_in_a_plane_comes_to_a_singular_rest) {
    const char *text = "states: {u: 3, v: 4}\n"
                       "flow: {u: -u/sqrt(u^2 + v^2), v: -v/sqrt(u^2 + v^2)}\n"
                       "run: {until: 7}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FAILED);
        expect_near(run, "t", run->result->t, 5, 1e-4);
    }
}

Test(failure, too_many_waiting_actions) {
    const char *text = "modes: {idle: {}}\n"
                       "events: {echo: {every: 1e-7, delay: 1}}\n"
                       "run: {until: 2}\n";
    Outcome *run = simulate(text, PAIRINGS[0]);
    expect_status(run, SALTUS_FAILED);
    expect_message(run, "1000000 actions are waiting");
    outcome_free(run);
}

Test(failure, the_step_limit_bounds_switches_inside_a_step) {
    Outcome *run = outcome_open("states: {x: 0}\n"
                                "flow: {x: 1}\n"
                                "events: {never: {when: 'sin(floor(x)) > 2'}}\n"
                                "run: {until: 1e6}\n",
                                PAIRINGS[0]);
    cr_assert(saltus_run_tune(run->run, "max_steps", 20, NULL));
    saltus_run_to_end(run->run);
    run->result = saltus_run_result(run->run);
    expect_status(run, SALTUS_FAILED);
    expect_message(run, "2000 switches");
    expect_near(run, "end", run->result->t, 2001, 1);
    outcome_free(run);
}

/* Each switch starts a search over the rest of the step, and none of them is long by itself. */
Test(failure, the_step_limit_bounds_all_searches_together) {
    Outcome *run = outcome_open("states: {x: 0}\n"
                                "flow: {x: 1}\n"
                                "define: {u: x - floor(x)}\n"
                                "events: {never: {when: sin(u)*cos(u) > 0.5001}}\n"
                                "run: {until: 1000, step: 1000}\n",
                                (Pairing){"ode4", "henon"});
    cr_assert(saltus_run_tune(run->run, "max_steps", 1000, NULL));
    saltus_run_to_end(run->run);
    run->result = saltus_run_result(run->run);
    expect_status(run, SALTUS_FAILED);
    expect_message(run, "by the search for crossings");
    cr_expect_lt(run->result->guard_evals, 400000);
    outcome_free(run);
}
