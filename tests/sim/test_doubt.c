/* What the tolerances leave in doubt is settled by a tighter run, or else reported. */
#include "sim/harness.h"

#include <stdio.h>
#include <string.h>

Test(doubt, two_timers_keep_their_order_whichever_is_faster) {
    for (int sign = -1; sign <= 1; sign += 2) {
        char text[256];
        snprintf(text, sizeof text,
                 "states: {a: 0, b: 0}\n"
                 "flow: {a: 1 - a, b: (1 - b)*(1 + %d*3e-10)}\n"
                 "events: {A: {when: a >= 0.5, stop: true}, B: {when: b >= 0.5, stop: true}}\n"
                 "run: {until: 1}\n",
                 sign);
        FOR_EACH_RUN(run, text) {
            expect_status(run, SALTUS_STOPPED);
            expect_order(run, sign > 0 ? "B" : "A");
        }
    }
}

Test(doubt, a_watchdog_is_fed_just_in_time) {
    const char *text = "states: {idle: 0, work: 0}\n"
                       "flow: {idle: 1, work: 2}\n"
                       "events:\n"
                       "  bite: {when: idle >= 3600, stop: true}\n"
                       "  feed: {when: work >= 7200 - 2e-6, set: {idle: 0, work: 0}}\n"
                       "run: {until: 8000}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "feed", 1e-8, 3600 - 1e-6, 7200 - 2e-6);
    }
}

Test(doubt, a_blow_passes_through_tiny_gaps) {
    const char *text = "states: {a: 0, u: 3, b: 2, v: 0, c: 3 + 2e-9, w: 0, d: 4 + 4e-9, z: 0}\n"
                       "flow: {a: u, u: 0, b: v, v: 0, c: w, w: 0, d: z, z: 0}\n"
                       "events:\n"
                       "  cd: {when: d - c <= 1, set: {w: z, z: w}}\n"
                       "  bc: {when: c - b <= 1, set: {v: w, w: v}}\n"
                       "  ab: {when: b - a <= 1, set: {u: v, v: u}}\n"
                       "run: {until: 1}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "ab bc cd");
        expect_final(run, "z", 3, 0);
    }
}

Test(doubt, a_near_touch_is_settled_either_way) {
    const char *text = "states: {x: 0, v: 1}\n"
                       "flow: {x: v, v: -x}\n"
                       "events: {hit: {when: x > 1 - 1e-5}, miss: {when: x < -1 - 1e-5}}\n"
                       "run: {until: 9, rtol: 1e-4}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "hit", 1e-3, asin(1 - 1e-5), asin(1 - 1e-5) + 2 * M_PI);
        expect_count(run, "miss", 0);
    }
}

Test(doubt, an_exact_touch_warns_of_a_graze) {
    Outcome *run = simulate("states: {x: 1, v: 0}\n"
                            "flow: {x: v, v: -x}\n"
                            "events: {beyond: {when: x < -1}}\n"
                            "run: {until: 5}\n",
                            PAIRINGS[0]);
    expect_warning(run, "graze", "beyond");
    cr_assert_eq(run->result->warning_count, 1);
    expect_near(run, "the warning's time", saltus_run_warning(run->run, 0)->t, M_PI, 1e-6);
    outcome_free(run);
}

Test(doubt, a_swing_that_sinks_into_rounding_warns_that_it_is_unresolved) {
    const char *text = "states: {x: 301, v: 0}\n"
                       "flow: {x: v, v: 300 - x - 0.6*v}\n"
                       "events: {level: {crossing: x - 300}}\n"
                       "run: {until: 200}\n";
    FOR_EACH_RUN(run, text) {
        expect_warning(run, "unresolved", "level");
    }
}

/* The push is positive from the start, but so flat that no derivative there shows it. */
Test(doubt, a_guard_that_creeps_off_zero_warns_that_it_is_late) {
    const char *text = "states: {a: 1, b: 1}\n"
                       "flow: {a: cos(t)*a, b: cos(t)*b + 1e-9*exp(-100/(t + 0.01))}\n"
                       "events: {ahead: {when: b > a}}\n"
                       "run: {until: 100, rtol: 1e-12}\n";
    FOR_EACH_RUN(run, text) {
        expect_warning(run, "late", "at any time since 0");
        expect_count(run, "ahead", 1);
    }
}

/* Errors grow as exp(t) along the orbit x = sin(t), so a loose run has left it long before the
 * two triggers send it back. */
Test(doubt, a_replay_that_goes_elsewhere_warns_that_the_model_is_sensitive) {
    const char *text = "states: {x: 0, a: 0}\n"
                       "flow: {x: cos(t) + sin(x - sin(t)), a: (1 - a)/20}\n"
                       "events:\n"
                       "  A: {when: a >= 1 - exp(-1)}\n"
                       "  B: {at: 20.00001}\n"
                       "run: {until: 21, rtol: 1e-4}\n";
    Outcome *run = simulate(text, PAIRINGS[2]);
    expect_warning(run, "sensitive", "tighten rtol");
    outcome_free(run);
}

typedef struct {
    int replays, rows;
    double replayed_at, times[64];
} Seen;

static bool note_replay(void *user, const saltus_decision *decision) {
    Seen *seen = user;
    if (strcmp(decision->decided, "replay") == 0 && seen->replays++ == 0) {
        seen->replayed_at = decision->t;
    }
    return true;
}

static bool note_row(void *user, const saltus_sample *sample) {
    Seen *seen = user;
    seen->times[seen->rows++] = sample->t;
    return seen->rows < 64;
}

Test(doubt, a_replay_reports_no_event_or_row_twice) {
    const char *text = "states: {x: 0, v: 1}\n"
                       "flow: {x: v, v: -x}\n"
                       "events:\n"
                       "  tick: {at: [0.6, 2.1]}\n"
                       "  zero: {crossing: x - 0.5}\n"
                       "  miss: {when: x < -1 - 1e-7}\n"
                       "run: {until: 7, sample: 0.25, rtol: 1e-5}\n";
    for (int i = 0; i < PAIRING_COUNT; i++) {
        Seen seen = {0};
        Outcome *run = outcome_open(text, PAIRINGS[i]);
        saltus_run_on_decision(run->run, note_replay, &seen);
        saltus_run_on_sample(run->run, note_row, &seen);
        saltus_run_to_end(run->run);
        run->result = saltus_run_result(run->run);
        expect_status(run, SALTUS_FINISHED);
        /* Local clocks are too accurate to need one. */
        bool replays = strcmp(PAIRINGS[i].solver, "local") != 0;
        expect_near(run, "the first replay", seen.replayed_at, replays * 1.5 * M_PI, 0.1);
        expect_order(run, "zero tick tick zero zero");
        expect_near(run, "the number of rows", seen.rows, 29, 0);
        for (int k = 0; k < seen.rows; k++) {
            expect_near(run, "a row's time", seen.times[k], 0.25 * k, 0);
        }
        outcome_free(run);
    }
}

/* The loose run lags by 1 %, and the predators are still too few at its end for their rate to show
 * how soon they cross. The orbit's period is 7.73, so there are four rising and four falling ones.
 */
Test(doubt, an_event_that_a_loose_run_puts_beyond_the_end) {
    Outcome *run =
        simulate("states: {prey: 1, predators: 3.5054891}\n"
                 "flow: {prey: prey*(1 - predators), predators: 0.982988*predators*(prey - 1)}\n"
                 "events: {level: {crossing: predators - 0.871047}}\n"
                 "run: {until: 30.01, rtol: 1e-3}\n",
                 (Pairing){"ode45", "auto"});
    expect_status(run, SALTUS_FINISHED);
    expect_count(run, "level", 8);
    outcome_free(run);
}

/* The errors of y move its square by almost nothing where y is near zero. */
Test(doubt, a_narrow_window_of_a_square_is_no_graze_and_the_square_does_not_cross) {
    const char *text = "states: {y: 1, v: 0}\n"
                       "flow: {y: v, v: -y}\n"
                       "events:\n"
                       "  near: {when: y^2 < 1e-12}\n"
                       "  nearer: {when: y^2 < 1e-18}\n"
                       "  touch: {crossing: y^2}\n"
                       "run: {until: 6}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "near nearer near nearer");
    }
}
