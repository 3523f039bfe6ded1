/* Delayed actions that keep values or lapse, computed priorities, and t == T. */
#include "sim/harness.h"

#include <string.h>

static const char SAMPLER[] =
    "states: {x: 0}\n"
    "outputs: {sum: 0, last: 0, late: 0}\n"
    "flow: {x: 1}\n"
    "events:\n"
    "  kept: {every: 0.001, delay: 0.5, values: trigger, set: {last: x}}\n"
    "  add: {every: 0.001, delay: 0.25, values: trigger, set: {sum: x^2, late: t}}\n"
    "  fresh: {at: 1, delay: 1.5, set: {x: 2*x}}\n"
    "run: {until: 2.9}\n";

Test(delays, thousands_of_actions_keep_their_own_values) {
    Outcome *run = simulate(SAMPLER, PAIRINGS[0]);
    expect_status(run, SALTUS_FINISHED);
    expect_final(run, "last", 2.4, 1e-12);
    expect_final(run, "sum", 5.15 * 5.15, 1e-10);
    expect_final(run, "late", 2.65, 1e-12);
    outcome_free(run);
}

Test(delays, kept_values_are_saved) {
    Outcome *first = outcome_open(SAMPLER, PAIRINGS[0]);
    Outcome *second = outcome_open(SAMPLER, PAIRINGS[0]);
    saltus_run_tune(first->run, "until", 2.7005, NULL);
    saltus_run_to_end(first->run);
    const char *text = saltus_run_save(first->run, NULL);
    cr_assert(text && saltus_run_continue(second->run, text, strlen(text), NULL));
    saltus_run_to_end(second->run);
    second->result = saltus_run_result(second->run);
    expect_final(second, "last", 2.4, 1e-12);
    expect_final(second, "late", 2.65, 1e-12);
    outcome_free(first);
    outcome_free(second);
}

Test(delays, values_are_taken_before_any_action_and_given_in_order) {
    const char *text = "states: {x: 0}\n"
                       "outputs: {seen: 0, last: 0}\n"
                       "flow: {x: 1}\n"
                       "events:\n"
                       "  reset: {when: x >= 1, set: {x: -9}, priority: 5}\n"
                       "  look: {when: x >= 1, delay: 0, values: trigger, set: {seen: x}}\n"
                       "  meet: {at: [2, 3, 4, 5], delay: 6 - t, values: trigger, set: {last: t}}\n"
                       "run: {until: 7}\n";
    FOR_EACH_RUN(run, text) {
        expect_order(run, "reset look meet meet meet meet");
        expect_final(run, "seen", 1, 1e-12);
        expect_final(run, "last", 5, 0);
    }
}

Test(delays, an_on_delay_timer_fires_only_after_a_long_enough_stretch) {
    const char *text = "states: {x: 0}\n"
                       "flow: {x: cos(t)}\n"
                       "events:\n"
                       "  short: {when: x > 0.5, delay: 2.1, cancel: true}\n"
                       "  again: {when: x > 0.5, delay: 7, cancel: true}\n"
                       "  long: {when: x > 0.5, delay: 2.09, cancel: true}\n"
                       "  plain: {when: x > 0.5, delay: 2.1}\n"
                       "run: {until: 10}\n";
    FOR_EACH_RUN(run, text) {
        expect_order(run, "long plain long plain");
        EXPECT_TIMES(run, "long", 1e-5, M_PI / 6 + 2.09, 13 * M_PI / 6 + 2.09);
    }
}

Test(delays, an_action_of_the_same_instant_cancels) {
    const char *text = "states: {x: 0}\n"
                       "parameters: {on: 1}\n"
                       "flow: {x: 1}\n"
                       "events:\n"
                       "  off: {at: 1, set: {on: 0}, priority: 2}\n"
                       "  back: {when: on == 0, set: {on: 1}, priority: 1}\n"
                       "  timer: {when: on == 1, delay: 1, cancel: true}\n"
                       "run: {until: 3}\n";
    FOR_EACH_RUN(run, text) {
        EXPECT_TIMES(run, "timer", 0, 2);
    }
}

Test(delays, priorities_are_evaluated_anew_after_each_action) {
    const char *text = "states: {x: 0}\n"
                       "outputs: {p: 0}\n"
                       "flow: {x: 1}\n"
                       "events:\n"
                       "  a: {at: 1, priority: 0.5}\n"
                       "  b: {at: 1, priority: p}\n"
                       "  c: {at: 1, priority: 2*x, set: {p: 1}}\n"
                       "  d: {at: 2, priority: sqrt(-x)}\n"
                       "  e: {at: 2}\n"
                       "run: {until: 3}\n";
    FOR_EACH_RUN(run, text) {
        expect_order(run, "c b a");
        expect_status(run, SALTUS_FAILED);
        expect_message(run, "the priority of event 'd'");
    }
}

Test(delays, equal_times_hold_for_one_instant) {
    const char *text = "states: {x: 0}\n"
                       "outputs: {next: 0.5}\n"
                       "flow: {x: 1}\n"
                       "events:\n"
                       "  listed: {when: t == 0 or t == 1 or 2 == t or t == 3}\n"
                       "  mixed: {when: t == 1 or x > 2.25}\n"
                       "  unmet: {when: t == 1 and x > 2}\n"
                       "  moving: {when: t == next, set: {next: 2*next + 0.25}}\n"
                       "  tested: {every: 0.1, if: t == 0.3}\n"
                       "  other: {when: t != 2}\n"
                       "run: {until: 3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "listed", 0, 0, 1, 2, 3);
        EXPECT_TIMES(run, "mixed", 1e-12, 1, 2.25);
        expect_count(run, "unmet", 0);
        EXPECT_TIMES(run, "moving", 0, 0.5, 1.25, 2.75);
        EXPECT_TIMES(run, "tested", 1e-15, 0.3);
        EXPECT_TIMES(run, "other", 0, 0, 2);
    }
}

Test(delays, equal_times_are_met_going_backward) {
    const char *text = "states: {x: 0}\n"
                       "flow: {x: 1}\n"
                       "events: {e: {when: t == 2 or t == 0 or t == -1 or t == 5}}\n"
                       "run: {from: 2, until: -1}\n";
    FOR_EACH_RUN(run, text) {
        EXPECT_TIMES(run, "e", 0, 2, 0, -1);
    }
}
