/* Ordinary ways to write a model that are singular, or undecided, at some point of the run. */
#include "sim/harness.h"

/* The first integral is Si(pi), the Wilbraham-Gibbs constant. */
Test(idioms, a_limit_written_out_at_the_start) {
    const char *text = "states: {y: 0, z: 0}\n"
                       "flow: {y: 'if(t > 0, sin(t)/t, 1)', z: 'if(t > 0, t*log(t), 0)'}\n"
                       "run: {until: pi}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "y", 1.851937051982466, 1e-6);
        expect_final(run, "z", M_PI * M_PI * (log(M_PI) / 2 - 0.25), 1e-6);
    }
}

Test(idioms, bessels_equation_from_its_singular_point) {
    const char *text = "states: {y: 1, v: 0}\n"
                       "flow: {y: v, v: 'if(t > 0, -v/t - y, -0.5)'}\n"
                       "run: {until: 6}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "y", j0(6), 1e-6);
    }
}

/* The turning points are 2, -1.4, 0.8 and -0.2, where friction holds the spring. */
Test(idioms, a_sign_written_as_a_quotient) {
    const char *text = "states: {x: 2, v: 0}\n"
                       "flow: {x: v, v: -x - 0.3*v/abs(v)}\n"
                       "run: {until: 15}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", -0.2, 1e-5);
        expect_final(run, "v", 0, 1e-9);
    }
}

Test(idioms, a_root_of_a_level_that_runs_down_to_a_sill) {
    const char *text = "states: {h: 2, out: 0}\n"
                       "define: {q: sqrt(h - 0.5)}\n"
                       "flow: {h: -q, out: q}\n"
                       "events: {refill: {at: 10, set: {h: 1}}}\n"
                       "run: {until: 30}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "h", 0.5, 1e-6);
        expect_final(run, "out", 2, 1e-6);
    }
}

Test(idioms, a_power_of_a_state_that_decays_to_zero) {
    const char *text = "states: {s: 1, y: 0}\n"
                       "flow: {s: -50*s, y: 75*s^1.5}\n"
                       "run: {until: 100}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "y", 1, 1e-6);
    }
}

Test(idioms, a_magnitude_touches_zero_and_does_not_cross) {
    const char *text = "states: {y: 1}\n"
                       "flow: {y: -2*sin(t)}\n"
                       "events: {touch: {crossing: abs(y)}, pass: {crossing: y}}\n"
                       "run: {until: 6}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "touch", 0);
        EXPECT_TIMES(run, "pass", 1e-6, M_PI / 3, 5 * M_PI / 3);
    }
}

/* A model that the engine may give up on, as long as it says so. */
static void expect_right_or_loud(const Outcome *run, const char *name, double expected) {
    if (run->result->status == SALTUS_FINISHED) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, name, expected, 1e-5);
    } else {
        cr_expect(run->result->status == SALTUS_FAILED || run->result->status == SALTUS_CHATTER);
        cr_expect_str_not_empty(run->result->message);
    }
}

Test(idioms, a_stack_of_blocks_below_its_friction_never_moves) {
    const char *text = "states: {u: 0, w: 0, x: 0}\n"
                       "flow: {u: t/2 - (u - w) - 3*sign(u), w: u - w - 2*sign(w), x: u + w}\n"
                       "run: {until: 5}\n";
    FOR_EACH_RUN(run, text) {
        expect_right_or_loud(run, "x", 0);
    }
}

/* The head is (1 - t/2)^2 at first. Reversed at t = 1, it is -(1.5 - t/2)^2. */
Test(idioms, a_quadratic_loss_follows_a_reversed_head) {
    Outcome *run = simulate("states: {head: 1}\n"
                            "algebraic: {q: 1}\n"
                            "flow: {head: -q}\n"
                            "equations: [head = q*abs(q)]\n"
                            "events: {reverse: {at: 1, set: {head: -1}}}\n"
                            "run: {until: 2}\n",
                            PAIRINGS[0]);
    expect_right_or_loud(run, "q", -0.5);
    outcome_free(run);
}

Test(idioms, a_quadratic_loss_starts_from_rest) {
    Outcome *run = simulate("states: {head: 0}\n"
                            "algebraic: {q: 0}\n"
                            "flow: {head: 1}\n"
                            "equations: [head = q*abs(q)]\n"
                            "run: {until: 4}\n",
                            PAIRINGS[0]);
    expect_right_or_loud(run, "q", 2);
    outcome_free(run);
}

/* The diode opens where its current, cos(t) + sin(t)/100, falls to zero. */
Test(idioms, a_nearly_ideal_diode_lets_go_at_the_peak) {
    Outcome *run = simulate("states: {v: 0}\n"
                            "algebraic: {s: 0, i: 0}\n"
                            "flow: {v: 1e6*i - v/100}\n"
                            "equations:\n"
                            "  - sin(t) - v = if(s < 0, s, 0.01*s)\n"
                            "  - i = if(s < 0, 1e-14*s, s)\n"
                            "run: {until: 4}\n",
                            PAIRINGS[0]);
    double opens = M_PI - atan(100);
    expect_status(run, SALTUS_FINISHED);
    expect_final(run, "v", sin(opens) * exp((opens - 4) / 100), 1e-5);
    outcome_free(run);
}
