/* Advancing to a time, assigning there, and going back. */
#include "sim/harness.h"

#include <stdlib.h>
#include <string.h>

static const char BALL[] = "parameters: {g: 9.81, e: 0.8, twice: 2*g}\n"
                           "states: {h: 10, v: 0}\n"
                           "define: {energy: g*h}\n"
                           "modes:\n"
                           "  fly:\n"
                           "    flow: {h: v, v: -g}\n"
                           "    events:\n"
                           "      bounce: {when: h <= 0, set: {v: -e*v},\n"
                           "               zeno: {set: {h: 0}, goto: rest}}\n"
                           "  rest: {flow: {h: 0}}\n"
                           "run: {until: 14}\n";

static void advance(Outcome *outcome, double t) {
    cr_assert(saltus_run_advance(outcome->run, t, NULL));
    outcome->result = saltus_run_result(outcome->run);
}

static bool assign_with(Outcome *outcome, const char *name, double value, unsigned flags) {
    int variable = saltus_model_find(outcome->model, name);
    bool done = saltus_run_assign(outcome->run, &variable, &value, 1, flags, NULL);
    outcome->result = saltus_run_result(outcome->run);
    return done;
}

static void assign(Outcome *outcome, const char *name, double value) {
    cr_assert(assign_with(outcome, name, value, 0), "%s", name);
}

static void expect_same_events(const Outcome *got, const Outcome *plain, double error) {
    cr_assert(got->count == plain->count, "%s: %d events for %d in\n%s", got->pairing.solver,
              got->count, plain->count, got->text);
    for (int i = 0; i < got->count; i++) {
        cr_expect_str_eq(got->log[i].name, plain->log[i].name);
        expect_near(got, got->log[i].name, got->log[i].t, plain->log[i].t, error);
    }
}

Test(stepping, pauses_change_no_event) {
    const char *const texts[] = {
        "states: {x: 0, v: 1}\nflow: {x: v, v: -x}\n"
        "events: {top: {crossing: x - 0.99}, tick: {every: 0.7}}\nrun: {until: 14}\n",
        "states: {x: 2}\nalgebraic: {y: 1}\nflow: {x: -y}\nequations: [y^3 + y = x]\n"
        "events: {fill: {when: y <= 0.3, set: {x: 2}}}\nrun: {until: 14}\n",
        "states: {x: 1}\nflow: {x: 2*sin(t) - 1.5*sign(x)}\nrun: {until: 14}\n",
        "states: {x: 0}\nflow: {x: 1}\nevents: {e: {crossing: sin(3*x)}}\nrun: {until: -14}\n"};
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++) {
        FOR_EACH_RUN(plain, texts[k]) {
            Outcome *paused = outcome_open(texts[k], plain->pairing);
            for (int i = 0; i <= 1000; i++) {
                advance(paused, plain->result->until * i / 1000);
                expect_near(paused, "t", paused->result->t, plain->result->until * i / 1000, 1e-13);
            }
            expect_status(paused, SALTUS_FINISHED);
            expect_same_events(paused, plain, 1e-6);
            outcome_free(paused);
        }
    }
}

Test(stepping, a_run_goes_on_beyond_its_end_and_a_zeno_point) {
    Outcome *run = outcome_open(BALL, PAIRINGS[0]);
    for (int i = 1; i <= 4000; i++) {
        advance(run, 0.01 * i);
    }
    expect_near(run, "t", run->result->t, 40, 0);
    EXPECT_TIMES(run, "bounce.zeno", 1e-6, 9 * sqrt(20 / 9.81));
    cr_expect(!saltus_run_advance(run->run, 39, NULL) && !saltus_run_advance(run->run, NAN, NULL));
    outcome_free(run);
}

Test(stepping, an_advance_can_end_at_the_next_event) {
    Outcome *run = outcome_open(BALL, PAIRINGS[0]);
    const double expected[] = {sqrt(20 / 9.81), 2.6 * sqrt(20 / 9.81), 4};
    for (int i = 0; i < 3; i++) {
        cr_assert(saltus_run_advance_to_event(run->run, 4, NULL));
        expect_near(run, "t", saltus_run_result(run->run)->t, expected[i], 1e-12);
    }
    outcome_free(run);
}

Test(stepping, a_sampled_controller_meets_its_recurrence) {
    const char *text = "inputs: {u: sin(t)}\nstates: {x: 0}\nflow: {x: u - x}\n"
                       "events: {high: {when: u >= 2}}\nrun: {until: 1, driven: true}\n";
    for (int k = 0; k < PAIRING_COUNT; k++) {
        Outcome *run = outcome_open(text, PAIRINGS[k]);
        double x = 0;
        for (int i = 1; i <= 200; i++) {
            advance(run, 0.01 * (i - 1));
            assign(run, "u", 3 * (1 - final_value(run, "x")));
            x += -expm1(-0.01) * (3 * (1 - x) - x);
        }
        advance(run, 2);
        expect_final(run, "x", x, 1e-5);
        EXPECT_TIMES(run, "high", 0, 0);
        outcome_free(run);
    }
}

Test(stepping, an_assignment_acts_as_an_event_would) {
    Outcome *run = outcome_open(BALL, PAIRINGS[0]);
    advance(run, 1);
    assign(run, "h", -1);
    EXPECT_TIMES(run, "bounce", 0, 1);
    expect_final(run, "v", 0.8 * 9.81, 1e-12);
    assign(run, "h", 5);
    assign(run, "v", 0);
    assign(run, "g", 2.5);
    expect_final(run, "twice", 2 * 9.81, 0);
    advance(run, 3.5);
    EXPECT_TIMES(run, "bounce", 1e-12, 1, 3);
    cr_expect(!assign_with(run, "energy", 1, 0) && !assign_with(run, "h", NAN, 0) &&
              !assign_with(run, "missing", 1, 0));
    advance(run, 100);
    expect_mode(run, "rest");
    cr_expect(!assign_with(run, "v", 1, 0));
    outcome_free(run);
}

Test(stepping, derived_parameters_follow_on_request) {
    Outcome *run = outcome_open(BALL, PAIRINGS[0]);
    cr_expect(
        saltus_model_variable(run->model, saltus_model_find(run->model, "twice"))->is_derived);
    cr_expect(!saltus_model_variable(run->model, saltus_model_find(run->model, "g"))->is_derived);
    cr_assert(assign_with(run, "g", 3, SALTUS_ASSIGN_FOLLOW));
    expect_final(run, "twice", 6, 0);
    assign(run, "twice", 1);
    cr_assert(assign_with(run, "g", 4, SALTUS_ASSIGN_FOLLOW));
    expect_final(run, "twice", 1, 0);
    outcome_free(run);
}

Test(stepping, an_input_ends_sliding_and_moves_algebraic_unknowns) {
    const char *friction = "inputs: {pull: 0}\nstates: {v: 1}\nflow: {v: pull - sign(v)}\n"
                           "run: {until: 5, driven: true}\n";
    Outcome *run = outcome_open(friction, PAIRINGS[0]);
    advance(run, 2);
    assign(run, "pull", 0.5);
    advance(run, 3);
    assign(run, "pull", 3);
    advance(run, 4);
    expect_order(run, "slide.begin slide.end");
    expect_final(run, "v", 2, 1e-9);
    outcome_free(run);

    const char *dae = "inputs: {u: 2}\nstates: {x: 0}\nalgebraic: {y: 0}\nflow: {x: y}\n"
                      "equations: [y^3 + y = u]\nrun: {until: 5, driven: true}\n";
    run = outcome_open(dae, PAIRINGS[0]);
    advance(run, 1);
    assign(run, "u", 10);
    expect_final(run, "y", 2, 1e-8);
    advance(run, 2);
    expect_final(run, "x", 3, 1e-7);
    outcome_free(run);
}

Test(stepping, a_restored_run_forgets_what_came_after) {
    Outcome *run = outcome_open(BALL, PAIRINGS[0]);
    advance(run, 1);
    assign(run, "e", 0.5);
    char *kept = strdup(saltus_run_save(run->run, NULL));
    advance(run, 2);
    double height = final_value(run, "h");
    assign(run, "g", 1);
    advance(run, 50);
    cr_expect(!saltus_run_restore(run->run, kept, strlen(kept) / 2, NULL));
    expect_near(run, "t", saltus_run_result(run->run)->t, 50, 0);

    Outcome *other = outcome_open(BALL, PAIRINGS[0]);
    saltus_run_set(other->run, "g", 3, NULL);
    for (int i = 0; i < 2; i++) {
        Outcome *restored = i ? other : run;
        cr_assert(saltus_run_restore(restored->run, kept, strlen(kept), NULL));
        advance(restored, 2);
        expect_final(restored, "h", height, 1e-12);
        outcome_free(restored);
    }
    free(kept);
}

Test(stepping, a_model_loads_from_texts) {
    const char *scenario = "inputs: {u: {file: data/u.csv}}\nstates: {x: 0}\nflow: {x: u}\n"
                           "run: {until: 2}\n";
    const saltus_text texts[] = {{"a/model.yaml", scenario, strlen(scenario)},
                                 {"a/data/u.csv", "t,u\n0,0\n2,4\n", 12}};
    cr_expect(!saltus_load_texts(texts, 1, NULL, 0, NULL));
    saltus_model *model = saltus_load_texts(texts, 2, NULL, 0, NULL);
    cr_assert(model);
    saltus_run *run = saltus_run_create(model, NULL);
    saltus_run_to_end(run);
    cr_expect(fabs(saltus_run_result(run)->values[0] - 4) < 1e-12);
    saltus_run_free(run);
    saltus_model_free(model);
}
