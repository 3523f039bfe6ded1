/* Equations in any order and of any index, against closed forms. */
#include "sim/harness.h"

#include <stdio.h>
#include <string.h>

#define ROD                                                                                        \
    "algebraic: {pull: 0}\n"                                                                       \
    "flow: {x: vx, y: vy, vx: -pull*x, vy: -pull*y - 1}\n"                                         \
    "equations: [x^2 + y^2 = 1]\n"
#define LEVEL "states: {x: 1, y: 0, vx: 0, vy: 0}\n"
#define TIGHT "rtol: 1e-10, atol: 1e-12}\n"

/* The complete elliptic integral of the first kind, by the arithmetic-geometric mean. */
static double elliptic_k(double m) {
    double a = 1;
    double b = sqrt(1 - m);
    for (int i = 0; i < 10; i++) {
        double mean = (a + b) / 2;
        b = sqrt(a * b);
        a = mean;
    }
    return M_PI / (2 * a);
}

static void expect_index(const Outcome *run, int index) {
    expect_near(run, "the index", saltus_model_mode(run->model, 0)->index, index, 0);
}

static bool note_stretch(void *user, const saltus_sample *sample) {
    double *worst = user;
    *worst = fmax(*worst, fabs(hypot(sample->values[0], sample->values[1]) - 1));
    return true;
}

Test(index, a_pendulum_turns_a_thousand_circles_at_its_length) {
    double period = 4 * elliptic_k(4.0 / 9) / 3;
    char text[400];
    snprintf(text, sizeof text,
             "states: {x: 0, y: -1, vx: 3, vy: 0}\n" ROD
             "events: {top: {crossing: x, direction: falling}}\n"
             "run: {until: %.17g, sample: 0.1}\n",
             1000 * period);
    Outcome *run = outcome_open(text, PAIRINGS[0]);
    double worst = 0;
    saltus_run_on_sample(run->run, note_stretch, &worst);
    saltus_run_to_end(run->run);
    expect_status(run, SALTUS_FINISHED);
    expect_index(run, 3);
    expect_count(run, "top", 1000);
    expect_near(run, "the stretch", worst, 0, 1e-6);
    expect_near(run, "the first top", run->log[0].t, period / 2, 1e-5);
    outcome_free(run);
}

Test(index, a_pendulum_rebounds_from_a_stop) {
    const char *text = LEVEL ROD "events: {hit: {when: x <= 0, set: {vx: -vx, vy: -vy}}}\n"
                                 "run: {until: 10, " TIGHT;
    double quarter = elliptic_k(0.5);
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "hit", 1e-7, quarter, 3 * quarter, 5 * quarter);
        expect_near(run, "fallbacks", (double)run->result->fallbacks, 0, 0);
    }
}

Test(index, algebraic_unknowns_within_a_constraint) {
    const char *text = LEVEL "algebraic: {angle: 1.4, fx: 0, fy: 0}\n"
                             "flow: {x: vx, y: vy, vx: fx, vy: fy - 1}\n"
                             "equations: [fx*y = fy*x, x = sin(angle), y = -cos(angle)]\n"
                             "events: {low: {crossing: angle}}\n"
                             "run: {until: 6, " TIGHT;
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "low", 1e-7, elliptic_k(0.5), 3 * elliptic_k(0.5));
    }
}

/* It leaves where its height equals its speed squared. */
Test(index, a_bead_leaves_a_sphere) {
    const char *text = "states: {x: 0, y: 1, vx: 0.5, vy: 0}\n"
                       "modes:\n"
                       "  on:\n"
                       "    algebraic: {push: 0}\n"
                       "    flow: {x: vx, y: vy, vx: push*x, vy: push*y - 1}\n"
                       "    equations: [x^2 + y^2 = 1]\n"
                       "    events: {leave: {when: push <= 0, goto: off}}\n"
                       "  off: {flow: {x: vx, y: vy, vx: 0, vy: -1}}\n"
                       "run: {until: 3, " TIGHT;
    double height = (2 + 0.25) / 3;
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_mode(run, "off");
        expect_final(run, "vx", height * sqrt(height), 1e-7);
    }
}

#define FALL_ON_STRING(set)                                                                        \
    "states: {x: 0.6, y: 0, vx: 0, vy: 0}\n"                                                       \
    "modes:\n"                                                                                     \
    "  slack:\n"                                                                                   \
    "    flow: {x: vx, y: vy, vx: 0, vy: -1}\n"                                                    \
    "    events: {jerk: {when: x^2 + y^2 >= 1, goto: taut" set "}}\n"                              \
    "  taut:\n"                                                                                    \
    "    algebraic: {pull: 0}\n"                                                                   \
    "    flow: {x: vx, y: vy, vx: -pull*x, vy: -pull*y - 1}\n"                                     \
    "    equations: [x^2 + y^2 = 1]\n"                                                             \
    "    events: {low: {crossing: x, stop: true}}\n"                                               \
    "run: {until: 9, " TIGHT

Test(index, a_string_comes_taut) {
    FOR_EACH_RUN(run, FALL_ON_STRING(", set: {vx: -x*y*vy, vy: x*x*vy}")) {
        expect_status(run, SALTUS_STOPPED);
        expect_final(run, "vx", -sqrt(0.36 * 1.6 + 0.4), 1e-7);
    }
    FOR_EACH_RUN(run, FALL_ON_STRING("")) {
        expect_status(run, SALTUS_FAILED);
        expect_message(run, "a derivative of the constraint 'x^2 + y^2 = 1'");
        expect_message(run, "'vy' from");
    }
}

Test(index, contradictory_initial_values_are_refused) {
    Outcome *run =
        simulate("states: {x: 2, y: 0, vx: 0, vy: 1}\n" ROD "run: {until: 1}\n", PAIRINGS[0]);
    expect_status(run, SALTUS_REFUSED);
    expect_message(run, "test.yaml:4:13");
    expect_message(run, "change 'x' from 2 to 1\n");
    outcome_free(run);
}

Test(index, a_path_of_index_five_runs_backward) {
    const char *text = "states: {a: 0, b: 1, c: 0, d: -1}\n"
                       "algebraic: {u: 0}\n"
                       "flow: {a: b, b: c, c: d, d: u}\n"
                       "equations: [a = sin(t) + t^2 - t*t]\n"
                       "run: {until: -2, " TIGHT;
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_index(run, 5);
        expect_final(run, "u", sin(-2), 1e-8);
    }
}

#define SOURCE_ON_CAPACITOR(how)                                                                   \
    "inputs: {u: {points: [[1, 0], [2, 3], [4, 2]]" how "}}\n"                                     \
    "states: {v: 0, heat: 0}\n"                                                                    \
    "algebraic: {i: 0}\n"                                                                          \
    "flow: {v: i/2, heat: i^2}\n"                                                                  \
    "equations: [v = u]\n"                                                                         \
    "run: {until: 5, " TIGHT

Test(index, a_table_in_a_constraint_may_bend_but_not_jump) {
    FOR_EACH_RUN(run, SOURCE_ON_CAPACITOR("")) {
        expect_status(run, SALTUS_FINISHED);
        expect_index(run, 2);
        expect_final(run, "heat", 36 + 2, 1e-7);
    }
    FOR_EACH_RUN(run, SOURCE_ON_CAPACITOR(", interpolate: hold")) {
        expect_status(run, SALTUS_FAILED);
        expect_message(run, "'v' from 0 to 3");
    }
}

/* A high-pass filter: both nodes jump by half of each step, and then relax. */
Test(index, a_capacitor_between_two_nodes_keeps_its_charge) {
    const char *text = "parameters: {C: 0.5, u: 0}\n"
                       "states: {a: 0, b: 0}\n"
                       "algebraic: {twice: 0}\n"
                       "equations:\n"
                       "  - C*(der(a) - der(b)) = u + if(t < 1, 0, 2) - a\n"
                       "  - C*der(b) - C*der(a) + b = 0\n"
                       "  - twice = 2*b\n"
                       "events: {more: {at: 2, set: {u: 6}}}\n"
                       "run: {until: 3, " TIGHT;
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_index(run, 1);
        expect_final(run, "b", exp(-2) + 3 * exp(-1), 1e-7);
    }
}

/* With w = a - b, (1 + w) w' = -w/2, so log(w) + w = 1 - t/2. */
Test(index, a_singular_mass_matrix_that_moves) {
    const char *text = "states: {a: 0.5, b: -0.5}\n"
                       "define: {i: (1 + a - b)*(der(a) - der(b))}\n"
                       "equations: [(1 + a - b)*(der(a) - der(b)) = -a, i = b]\n"
                       "events: {half: {crossing: a - b - 0.5}}\n"
                       "run: {until: 3, " TIGHT;
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "half", 1e-7, 1 + 2 * log(2));
    }
}

Test(index, two_coils_in_series_through_a_resistor) {
    const char *text = "states: {i: 0, j: 0}\n"
                       "algebraic: {a: 0, b: 0}\n"
                       "flow: {i: 1 - a, j: b}\n"
                       "equations: [i = (a - b)/2, j = 0.5*a - 0.5*b]\n"
                       "run: {until: 3, " TIGHT;
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_index(run, 2);
        expect_final(run, "j", -expm1(-3) / 2, 1e-8);
    }
}

Test(index, equations_that_repeat_each_other_are_named) {
    Outcome *run = simulate("states: {x: 1}\nalgebraic: {a: 0, b: 0, c: 0}\nflow: {x: a}\n"
                            "equations: [a + b = x, c = 1, 2*a + 2*b = 2*x]\nrun: {until: 1}\n",
                            PAIRINGS[0]);
    expect_status(run, SALTUS_REFUSED);
    const char *warnings = saltus_model_describe(run->model)->warnings;
    cr_expect(strstr(warnings, "singular: 'a + b = x', '2*a + 2*b = 2*x' hold"), "%s", warnings);
    outcome_free(run);
}

Test(index, the_order_of_equations_does_not_matter) {
    const char *equations[] = {"a + a^3 = x", "der(x) = -b", "b = 2*a + 2*a^3"};
    double first = NAN;
    for (int order = 0; order < 6; order++) {
        int step = 1 + order / 3;
        char text[200];
        snprintf(text, sizeof text,
                 "states: {x: 1}\nalgebraic: {a: 0, b: 0}\nequations: [%s, %s, %s]\n"
                 "run: {until: 1}\n",
                 equations[order % 3], equations[(order + step) % 3],
                 equations[(order + 2 * step) % 3]);
        Outcome *run = simulate(text, PAIRINGS[0]);
        first = order == 0 ? final_value(run, "x") : first;
        expect_final(run, "x", exp(-2), 1e-5);
        expect_final(run, "x", first, 1e-13);
        outcome_free(run);
    }
}

Test(index, explicit_derivatives_become_flows) {
    const char *text = "states: {x: 1, v: 0}\n"
                       "equations: [v - x = der(v) + der(x), der(x) = v]\n"
                       "events: {turn: {crossing: der(x), set: {v: der(x)}}}\n"
                       "run: {until: 4, " TIGHT;
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_index(run, 0);
        EXPECT_TIMES(run, "turn", 1e-7, M_PI);
    }
    Outcome *run = simulate("states: {x: 1}\nequations: [-x/2 = der(x)]\nrun: {until: 2}\n",
                            (Pairing){"taylor", "auto"});
    expect_final(run, "x", exp(-1), 1e-6);
    outcome_free(run);
}

Test(index, a_saved_run_goes_on_with_its_constraints) {
    const char *text = LEVEL ROD "events: {low: {crossing: x}}\nrun: {until: 6, " TIGHT;
    Outcome *first = outcome_open(text, PAIRINGS[0]);
    Outcome *second = outcome_open(text, PAIRINGS[0]);
    cr_assert(saltus_run_tune(first->run, "until", 2.5, NULL));
    saltus_run_to_end(first->run);
    const char *saved = saltus_run_save(first->run, NULL);
    cr_assert(saved && saltus_run_continue(second->run, saved, strlen(saved), NULL));
    saltus_run_to_end(second->run);
    expect_status(second, SALTUS_FINISHED);
    EXPECT_TIMES(second, "low", 1e-7, 3 * elliptic_k(0.5));
    outcome_free(first);
    outcome_free(second);
}
