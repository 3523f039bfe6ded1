/* A run as a program that embeds Saltus sees it. */
#include "sim/harness.h"

#include <string.h>

static const char BALL[] =
    "parameters: {e: 0.5, half: g/2, g: 10}\n"
    "states: {h: half, v: 0}\n"
    "modes:\n"
    "  flight:\n"
    "    flow: {h: v, v: -g - 1e-9*sin(h)}\n"
    "    events: {bounce: {when: h <= 0, set: {v: -e*v}, zeno: {goto: rest, set: {heat: 1}}}}\n"
    "  rest: {flow: {heat: -sign(heat - 0.5)}}\n"
    "run: {until: 4, sample: 0.25}\n";

typedef struct {
    int count, limit;
    double t[256], v[256];
} Rows;

static bool keep_row(void *user, const saltus_sample *sample) {
    Rows *rows = user;
    if (rows->count < 256) {
        rows->t[rows->count] = sample->t;
        rows->v[rows->count] = sample->values[1];
    }
    return ++rows->count != rows->limit;
}

static void finish(Outcome *outcome) {
    outcome->count = 0;
    saltus_run_to_end(outcome->run);
    outcome->result = saltus_run_result(outcome->run);
}

static void expect_same_run(const Outcome *a, const Outcome *b) {
    cr_assert_eq(a->count, b->count);
    cr_assert_eq(a->result->steps, b->result->steps);
    for (int i = 0; i < a->count; i++) {
        cr_assert_eq(a->log[i].t, b->log[i].t);
    }
}

Test(interface, listening_changes_nothing) {
    FOR_EACH_RUN(plain, BALL) {
        Rows rows = {0};
        Rows trace = {0};
        Outcome *heard = outcome_open(BALL, plain->pairing);
        saltus_run_on_sample(heard->run, keep_row, &rows);
        saltus_run_on_trace(heard->run, keep_row, &trace);
        finish(heard);
        expect_same_run(plain, heard);
        cr_assert_gt(trace.count, rows.count);
        outcome_free(heard);
    }
}

Test(interface, a_reset_run_repeats_a_fresh_one) {
    FOR_EACH_RUN(fresh, BALL) {
        Outcome *reused = outcome_open(BALL, fresh->pairing);
        const double ends[] = {-1, 9, 4};
        for (int i = 0; i < 3; i++) {
            saltus_run_reset(reused->run);
            cr_assert(saltus_run_set(reused->run, "e", i < 2 ? 0.7 : 0.5, NULL));
            cr_assert(saltus_run_tune(reused->run, "until", ends[i], NULL));
            finish(reused);
        }
        expect_same_run(fresh, reused);
        outcome_free(reused);
    }
}

Test(interface, rows_are_the_grid_and_both_sides_of_each_jump) {
    Rows rows = {0};
    Outcome *outcome = outcome_open(BALL, PAIRINGS[0]);
    cr_assert(saltus_run_tune(outcome->run, "until", 1.5, NULL));
    cr_assert(saltus_run_tune(outcome->run, "sample", 0.4, NULL));
    saltus_run_on_sample(outcome->run, keep_row, &rows);
    finish(outcome);
    const double t[] = {0, 0.4, 0.8, 1, 1, 1.2, 1.5};
    const double v[] = {0, -4, -8, -10, 5, 3, 0};
    cr_assert_eq(rows.count, 7);
    for (int i = 0; i < rows.count; i++) {
        cr_expect_float_eq(rows.t[i], t[i], 1e-7);
        cr_expect_float_eq(rows.v[i], v[i], 1e-7);
    }
    outcome_free(outcome);
}

Test(interface, event_by_event_with_derived_values) {
    Outcome *outcome = outcome_open(BALL, PAIRINGS[0]);
    cr_assert(saltus_run_set(outcome->run, "g", 40, NULL));
    for (int k = 0; k < 3; k++) {
        cr_assert_eq(saltus_run_to_event(outcome->run), SALTUS_RUNNING);
        outcome->result = saltus_run_result(outcome->run);
        expect_near(outcome, "t", outcome->result->t, 3 - 2 * pow(0.5, k), 1e-7);
        expect_final(outcome, "v", 20 * pow(0.5, k), 1e-6);
    }
    cr_expect(isnan(final_value(outcome, "heat")));
    cr_expect_not(saltus_run_set(outcome->run, "g", 1, NULL));
    finish(outcome);
    expect_final(outcome, "heat", 0.5, 1e-9);
    outcome_free(outcome);
}

Test(interface, a_listener_or_a_signal_interrupts) {
    Rows rows = {.limit = 3};
    Outcome *outcome = outcome_open(BALL, PAIRINGS[0]);
    saltus_run_on_sample(outcome->run, keep_row, &rows);
    finish(outcome);
    expect_status(outcome, SALTUS_INTERRUPTED);
    cr_expect_eq(rows.count, 3);
    cr_expect_eq(outcome->count, 0);
    saltus_run_reset(outcome->run);
    saltus_run_interrupt(outcome->run);
    finish(outcome);
    expect_status(outcome, SALTUS_INTERRUPTED);
    cr_expect_eq(outcome->result->t, 0);
    outcome_free(outcome);
}

Test(interface, bad_settings_are_refused_by_name) {
    Outcome *outcome = outcome_open(BALL, PAIRINGS[0]);
    saltus_error *error = NULL;
    cr_expect_not(saltus_run_choose(outcome->run, "locator", "henom", &error));
    cr_expect(strstr(saltus_error_message(error), "henon"));
    saltus_error_free(error);
    cr_expect_not(saltus_run_set(outcome->run, "heat", 1, NULL));
    cr_expect_not(saltus_run_tune(outcome->run, "rtol", -1, NULL));
    cr_assert(saltus_run_choose(outcome->run, "solver", "ode4", NULL));
    finish(outcome);
    expect_status(outcome, SALTUS_REFUSED);
    expect_message(outcome, "--step");
    outcome_free(outcome);
}

Test(interface, logging_keeps_the_solver_history) {
    const char *bare = "states: {x: 1, v: 0}\nflow: {x: v, v: -x}\nrun: {until: 20}\n";
    const char *logged = "states: {x: 1, v: 0}\nflow: {x: v, v: -x}\nrun: {until: 20}\n"
                         "outputs: {n: 0}\nevents: {zero: {crossing: x, set: {n: n + 1}}}\n";
    FOR_EACH_RUN(run, logged) {
        Outcome *alone = simulate(bare, run->pairing);
        expect_final(run, "n", 6, 0);
        expect_final(run, "x", final_value(alone, "x"), 0);
        cr_expect_eq(run->result->restarts, 0);
        outcome_free(alone);
    }
}

Test(interface, every_class_is_inferred_and_takes_effect) {
    const char *text = "parameters: {p: 1}\ninputs: {u: 0}\nstates: {x: 0}\noutputs: {o: 0}\n"
                       "modes:\n"
                       "  a:\n"
                       "    flow: {x: p + u}\n"
                       "    events:\n"
                       "      o: {at: 1, set: {o: x}}\n"
                       "      p: {at: 2, set: {p: 2}}\n"
                       "      i: {at: 3, set: {u: 1}}\n"
                       "      s: {at: 4, set: {x: -x}}\n"
                       "      d: {at: 5, goto: b}\n"
                       "  b: {flow: {x: 4}, events: {m: {at: 6, goto: c}}}\n"
                       "  c: {flow: {x: z}, algebraic: {z: 0}, equations: [2*z = p]}\n"
                       "run: {until: 7}\n";
    const char *classes[] = {"SE-O", "SE-P", "SE-I", "SE-S", "SE-D", "SE-M"};
    FOR_EACH_RUN(run, text) {
        expect_order(run, "o p i s d m");
        expect_final(run, "x", 1, 1e-9);
        cr_expect_eq(run->result->restarts, 5);
        for (int i = 0; i < 6; i++) {
            cr_expect_str_eq(run->log[i].classes, classes[i]);
        }
    }
}
