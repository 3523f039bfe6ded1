/* A test for each constant of engine/sim/policy.h, which shows the reason for it. */
#include "sim/harness.h"

#include <string.h>

static const Pairing BDF = {"cvode-bdf", "henon"};

static void expect_at_most(int64_t count, int64_t most, const char *what) {
    cr_expect(count <= most, "%lld %s, expected at most %lld", (long long)count, what,
              (long long)most);
}

typedef struct {
    const char *decided;
    int count;
} Tally;

static bool count_decision(void *user, const saltus_decision *decision) {
    Tally *tally = user;
    tally->count += strcmp(decision->decided, tally->decided) == 0;
    return true;
}

static Outcome *simulate_counting(const char *text, Tally *tally) {
    Outcome *run = outcome_open(text, BDF);
    saltus_run_on_decision(run->run, count_decision, tally);
    saltus_run_to_end(run->run);
    run->result = saltus_run_result(run->run);
    return run;
}

/* ---- Rounding ---- */

Test(policy, time_roundings) {
    const char *text = "states: {x: 0}\n"
                       "flow: {x: 1}\n"
                       "events: {a: {at: 0.3}, b: {at: 3*0.1}, c: {at: 0.3 + 1e-13}}\n"
                       "run: {until: 1}\n";
    FOR_EACH_RUN(run, text) {
        expect_order(run, "a b c");
        cr_expect(run->log[0].t == run->log[1].t && run->log[1].t < run->log[2].t);
    }
}

/* The whole motion is in the last five digits of x, and is not taken for rounding. */
Test(policy, value_roundings) {
    Outcome *run = simulate("states: {x: 1 + 1e-11}\n"
                            "flow: {x: 1 - x}\n"
                            "events: {half: {crossing: x - 1 - 0.5e-11}, past: {when: x < 1}}\n"
                            "run: {until: 100}\n",
                            BDF);
    expect_status(run, SALTUS_FINISHED);
    EXPECT_TIMES(run, "half", 0.01, log(2));
    expect_count(run, "past", 0);
    outcome_free(run);
}

/* The two guards are one but for rounding, so the first action does not forestall the second. */
Test(policy, roundings) {
    const char *text = "states: {x: 0}\n"
                       "flow: {x: 1}\n"
                       "events:\n"
                       "  a: {crossing: x - 0.3, set: {x: 0}}\n"
                       "  b: {crossing: x - 0.3 - 1e-15, set: {x: 0}}\n"
                       "  c: {crossing: x - 0.3 - 1e-11}\n"
                       "run: {until: 0.5}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "a b");
    }
}

/* One guard needs nearly all the digits, and the other would take more than there are. */
Test(policy, tightest_rtol) {
    const char *text = "states: {x: 2}\n"
                       "flow: {x: 1 - x}\n"
                       "events: {near: {when: x <= 1 + 1e-10}, there: {when: x < 1}}\n"
                       "run: {until: 100}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "near", 0.01, log(1e10));
        expect_count(run, "there", 0);
    }
}

Test(policy, tightest_atol) {
    const char *text = "states: {x: 1e-250, y: 1e-305}\n"
                       "flow: {x: -x, y: -y}\n"
                       "run: {until: 5}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", 1e-250 * exp(-5), 1e-256);
    }
}

/* ---- Doubt ---- */

/* The rate is tiny, but far more than rounding could make of it, so x does rise at first. */
Test(policy, significance) {
    const char *text = "states: {x: 0, u: 0.3 + 1e-11}\n"
                       "flow: {x: u - 0.3, u: -1}\n"
                       "events: {rises: {when: x > 0}}\n"
                       "run: {until: 4}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "rises", 0, 0);
    }
}

/* Both guards start at zero. One only strays, and the other is led a thousand bands away. */
Test(policy, noise) {
    const char *text = "states: {x: 1, y: 0, a: 1, b: 1}\n"
                       "flow: {x: -y, y: x, a: cos(t)*a, b: cos(t)*b + 1e-8*exp(-100/(t + 0.01))}\n"
                       "events: {strays: {crossing: x^2 + y^2 - 1}, moves: {when: b > a}}\n"
                       "run: {until: 40, rtol: 1e-12}\n";
    FOR_EACH_RUN(run, text) {
        expect_order(run, "moves");
    }
}

/* The guard's motion takes a time of 1, and is less than a band at the tolerance asked for. */
Test(policy, resolution) {
    Tally tightenings = {"tighten", 0};
    Outcome *run = simulate_counting("states: {x: 90}\n"
                                     "flow: {x: 100 - x}\n"
                                     "events: {near: {when: x >= 99.95}}\n"
                                     "run: {until: 20, rtol: 1e-2}\n",
                                     &tightenings);
    expect_status(run, SALTUS_FINISHED);
    EXPECT_TIMES(run, "near", 0.01, log(200));
    expect_at_most(tightenings.count, 4, "tightenings");
    outcome_free(run);
}

/* A single replay settles a near miss that is a tenth of the tolerance. */
Test(policy, level_ratio) {
    Tally replays = {"replay", 0};
    Outcome *run = simulate_counting("states: {x: 0, v: 1}\n"
                                     "flow: {x: v, v: -x}\n"
                                     "events: {miss: {when: x > 1 + 1e-5}}\n"
                                     "run: {until: 3, rtol: 1e-4}\n",
                                     &replays);
    expect_status(run, SALTUS_FINISHED);
    expect_order(run, "");
    cr_expect_eq(replays.count, 1);
    outcome_free(run);
}

/* The last peak passes the limit by far more than a step's error, but by less than the run's. */
Test(policy, step_error) {
    Outcome *run =
        simulate("parameters: {limit: 2}\n"
                 "states: {x: 0, v: 1}\n"
                 "flow: {x: v, v: -x}\n"
                 "events: {arm: {at: 200*pi, set: {limit: 0.998}}, over: {when: x > limit}}\n"
                 "run: {until: 201*pi, rtol: 1e-5}\n",
                 BDF);
    expect_status(run, SALTUS_FINISHED);
    EXPECT_TIMES(run, "over", 1e-3, 200 * M_PI + asin(0.998));
    outcome_free(run);
}

/* At the first event x is within its error of the threshold, but a long way off in time. */
Test(policy, simultaneous) {
    const char *text = "states: {x: 1, y: 0}\n"
                       "flow: {x: 1e-10*x, y: 1}\n"
                       "events: {other: {when: y >= 0.95}, creep: {when: x >= 1 + 1e-10}}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "creep", 1e-3, 1);
    }
}

/* The band grows with v, so that of the start will not do. Yet most steps read no guard. */
Test(policy, review_steps) {
    Outcome *run = simulate("states: {v: 0}\n"
                            "flow: {v: 10 - v/4}\n"
                            "events: {terminal: {when: der(v) < 1e-7, stop: true}}\n"
                            "run: {until: 300}\n",
                            BDF);
    expect_status(run, SALTUS_STOPPED);
    EXPECT_TIMES(run, "terminal", 0.04, 4 * log(1e8));
    expect_at_most(run->result->guard_evals, run->result->steps / 2, "evaluations of the guard");
    outcome_free(run);
}

/* ---- Sizes ---- */

Test(policy, small_size) {
    const char *text = "states: {x: 1e-7, y: 0}\n"
                       "flow: {x: -y, y: x}\n"
                       "run: {until: 10}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "y", 1e-7 * sin(10), 1e-12);
    }
}

/* Only the first of the two fast swings is large enough to be followed. */
Test(policy, least_size) {
    Outcome *run = simulate("states: {x: 0}\nflow: {x: 1e-25*cos(50*t)}\nrun: {until: 2}\n", BDF);
    expect_final(run, "x", 2e-27 * sin(100), 2e-31);
    outcome_free(run);

    run = simulate("states: {x: 0}\nflow: {x: 1e-60*cos(50*t)}\nrun: {until: 2}\n", BDF);
    expect_status(run, SALTUS_FINISHED);
    expect_at_most(run->result->steps, 50, "steps");
    outcome_free(run);
}

/* A looser look ahead would let the swing grow without bound, and x seem large. */
Test(policy, loosest_rtol) {
    const char *text = "states: {x: 0, v: 0}\n"
                       "flow: {x: v, v: 1e-14 - x}\n"
                       "run: {until: 41*pi, rtol: 1e-4}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", 2e-14, 1e-15);
    }
}

/* The first event comes without the work of the whole run, which takes millions of steps. */
Test(policy, look_ahead_turns) {
    Outcome *run = outcome_open("states: {x: 0}\n"
                                "flow: {x: 1e-9*cos(t)}\n"
                                "events: {half: {when: x >= 0.5e-9}}\n"
                                "run: {until: 1e9}\n",
                                BDF);
    cr_expect_eq(saltus_run_to_event(run->run), SALTUS_RUNNING);
    run->result = saltus_run_result(run->run);
    EXPECT_TIMES(run, "half", 1e-6, M_PI / 6);
    expect_at_most(run->result->flow_evals, 500000, "evaluations of the flow");
    outcome_free(run);
}

/* ---- Pulses ---- */

/* The steps shorten on the tail, well before the pulse shows in the state. */
Test(policy, pulse_tail_end) {
    Outcome *run = simulate("states: {y: 1}\n"
                            "flow: {y: 1e3*exp(-((t - 61)/1e-3)^2)}\n"
                            "run: {until: 100}\n",
                            BDF);
    expect_status(run, SALTUS_FINISHED);
    expect_final(run, "y", 1 + sqrt(M_PI), 1e-5);
    outcome_free(run);
}

Test(policy, pulse_stride) {
    const char *text = "states: {y: 1}\n"
                       "flow: {y: 1e3/cosh((t - 37)/1e-3)^2 + 1e3*exp(-((t - 73)/1e-3)^2)}\n"
                       "run: {until: 100}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "y", 3 + sqrt(M_PI), 1e-5);
    }
}

/* ---- Accumulation ---- */

/* The k-th interval is 1/k, and the harmonic sum passes 12 at its 91380th term. */
Test(policy, quickening) {
    Outcome *run = simulate("parameters: {next: 1, k: 2}\n"
                            "states: {x: 0}\n"
                            "flow: {x: 1}\n"
                            "events: {alarm: {at: next, set: {next: next + 1/k, k: k + 1}}}\n"
                            "run: {until: 12}\n",
                            PAIRINGS[0]);
    expect_status(run, SALTUS_FINISHED);
    expect_near(run, "the number of alarms", run->count, 91379, 0);
    outcome_free(run);
}

/* The intervals halve five times and then stay at 1. A slide just after an alarm is no limit. */
Test(policy, relapse) {
    const char *text = "parameters: {next: 1, gap: 0.5, k: 0}\n"
                       "states: {x: 10}\n"
                       "flow: {x: -sign(x)}\n"
                       "events:\n"
                       "  alarm:\n"
                       "    at: next\n"
                       "    set: {next: next + gap, k: k + 1, gap: 'if(k < 5, gap/2, 1)',\n"
                       "          x: 'if(k < 8, x, 1e-5)'}\n"
                       "run: {until: 6}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "alarm", 11);
        expect_count(run, "slide.begin", 3);
    }
}

/* Long and short intervals alternate, and each pair is 0.9 times as long as the one before. */
Test(policy, pattern_stride) {
    const char *text = "parameters: {next: 1, gap: 1, other: 0.01}\n"
                       "states: {x: 0}\n"
                       "flow: {x: 1}\n"
                       "events:\n"
                       "  alarm: {at: next, set: {next: next + gap, gap: other, other: 0.9*gap}}\n"
                       "run: {until: 20}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_ZENO);
        expect_near(run, "zeno_time", run->result->zeno_time, 11.1, 1e-9);
    }
}

/* The k-th alarm is at 1 - 1/k, so time would tell ten million of them apart. */
Test(policy, slow_halving) {
    Outcome *run = simulate("parameters: {k: 2}\n"
                            "states: {x: 0}\n"
                            "flow: {x: 1}\n"
                            "events: {alarm: {at: 1 - 1/k, set: {k: k + 1}}}\n"
                            "run: {until: 2}\n",
                            PAIRINGS[0]);
    expect_status(run, SALTUS_ZENO);
    expect_near(run, "zeno_time", run->result->zeno_time, 1, 1e-8);
    expect_at_most(run->count, 200000, "alarms");
    outcome_free(run);
}

/* The alarms at 1 - 1/sqrt(k) are slow to draw closer, and end with much of the way left. */
Test(policy, last_stretch) {
    Outcome *run = simulate("parameters: {k: 2}\n"
                            "states: {x: 0}\n"
                            "flow: {x: 1}\n"
                            "events: {alarm: {at: 1 - 1/sqrt(k), if: k < 1e5, set: {k: k + 1}}}\n"
                            "run: {until: 2}\n",
                            PAIRINGS[0]);
    expect_status(run, SALTUS_FINISHED);
    expect_final(run, "k", 1e5, 0);
    outcome_free(run);
}

/* ---- Giving up ---- */

/* Two flows that divide by zero in the same step are found harmless before the third. */
Test(policy, retries) {
    Outcome *run = simulate("states: {z: -2, a: 0, b: 0, c: 0}\n"
                            "flow: {z: 1, a: sin(z)/z, b: tanh(z)/z, c: 1/z}\n"
                            "run: {until: 3, step: 0.03}\n",
                            (Pairing){"ode4", "henon"});
    expect_status(run, SALTUS_FAILED);
    expect_message(run, "'c'");
    expect_near(run, "t", run->result->t, 2, 1e-9);
    outcome_free(run);
}

/* Alarms too close for time to resolve are let pass if they soon end. */
Test(policy, patience) {
    Outcome *run =
        simulate("parameters: {next: 1, k: 0}\n"
                 "states: {x: 0}\n"
                 "flow: {x: 1}\n"
                 "events:\n"
                 "  alarm: {at: next, if: k < 300, set: {next: next + 1e-14, k: k + 1}}\n"
                 "run: {until: 2}\n",
                 PAIRINGS[0]);
    expect_status(run, SALTUS_FINISHED);
    expect_final(run, "k", 300, 0);
    outcome_free(run);

    run = simulate("parameters: {next: 1}\n"
                   "states: {x: 0}\n"
                   "flow: {x: 1}\n"
                   "events: {alarm: {at: next, set: {next: next + 1e-14}}}\n"
                   "run: {until: 2}\n",
                   PAIRINGS[0]);
    expect_status(run, SALTUS_CHATTER);
    expect_at_most(run->count, 10000, "alarms");
    outcome_free(run);
}

/* Friction in a plane comes to rest at t = 5, where the steps shrink to nothing. */
Test(policy, hopeless) {
    Outcome *run = simulate("states: {u: 3, w: 4}\n"
                            "flow: {u: -u/sqrt(u^2 + w^2), w: -w/sqrt(u^2 + w^2)}\n"
                            "run: {until: 10}\n",
                            PAIRINGS[5]);
    expect_status(run, SALTUS_FAILED);
    expect_near(run, "t", run->result->t, 5, 1e-3);
    expect_at_most(run->result->steps, 100000, "steps");
    outcome_free(run);
}

/* Each step takes a long search, yet the run keeps to a limit that only just fits its steps. */
Test(policy, free_pieces) {
    Outcome *run = outcome_open("states: {x: 0}\n"
                                "flow: {x: 1}\n"
                                "events: {never: {when: sin(60*x)*cos(60*x) > 0.6}}\n"
                                "run: {until: 100, step: 1}\n",
                                (Pairing){"ode4", "henon"});
    cr_assert(saltus_run_tune(run->run, "max_steps", 101, NULL));
    saltus_run_to_end(run->run);
    run->result = saltus_run_result(run->run);
    expect_status(run, SALTUS_FINISHED);
    expect_order(run, "");
    outcome_free(run);
}
