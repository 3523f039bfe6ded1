/* One-sided contacts against closed forms. */
#include "sim/harness.h"

#include <stdio.h>
#include <string.h>

static double last_time(const Outcome *run, const char *event) {
    for (int i = run->count - 1; i >= 0; i--) {
        if (strcmp(run->log[i].name, event) == 0) {
            return run->log[i].t;
        }
    }
    return NAN;
}

/* ---- Impacts ---- */

Test(contacts, bounces_close_the_contact_at_their_limit) {
    FOR_EACH_RUN(run, "states: {h: 2, v: 0}\n"
                      "flow: {h: v, v: N/3 - 4}\n"
                      "contacts: {ground: {gap: h, force: N, restitution: 0.5}}\n"
                      "run: {until: 5}\n") {
        expect_status(run, SALTUS_FINISHED);
        expect_near(run, "the second impact", run->log[1].t, 2, 1e-6);
        EXPECT_TIMES(run, "ground.close", 1e-6, 3);
        expect_final(run, "h", 0, 1e-10);
        expect_final(run, "N", 12, 1e-10);
    }
}

Test(contacts, a_tiny_ball_bounces_like_any_other) {
    FOR_EACH_RUN(run, "states: {h: 2e-13, v: 0}\n"
                      "flow: {h: v, v: N - 4e-13}\n"
                      "contacts: {ground: {gap: h, force: N, restitution: 0.5}}\n"
                      "run: {until: 5}\n") {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "ground.close", 1e-6, 3);
    }
}

Test(contacts, a_plastic_impact_closes_at_once_and_a_pull_opens) {
    FOR_EACH_RUN(run, "states: {h: 1, v: -1}\n"
                      "flow: {h: v, v: 'N + if(t > 2, t - 3, 0)'}\n"
                      "contacts: {stop: {gap: h, force: N}}\n"
                      "run: {until: 4}\n") {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "stop.impact", 1e-7, 1);
        expect_near(run, "the last opening", last_time(run, "stop.open"), 3, 1e-7);
        expect_final(run, "h", 1.0 / 6, 1e-6);
    }
}

/* The pair that touches takes the blow as one body of mass 5. */
Test(contacts, simultaneous_impacts_follow_moreau) {
    FOR_EACH_RUN(run, "parameters: {'m[1..3]': [1, 2, 3]}\n"
                      "states: {'x[1..3]': [-2, 0, 0], 'v[1..3]': [4, 0, 0]}\n"
                      "flow:\n"
                      "  x[i in 1..3]: v[i]\n"
                      "  v[i in 1..3]: (if(i > 1, N[i-1], 0) - if(i < 3, N[i], 0))/m[i]\n"
                      "contacts:\n"
                      "  pair[i in 1..2]:\n"
                      "    gap: x[i+1] - x[i]\n"
                      "    force: N[i]\n"
                      "    restitution: 0.5\n"
                      "run: {until: 1}\n") {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "pair[1].impact");
        expect_final(run, "v[1]", -1, 1e-12);
        expect_final(run, "v[2]", 1, 1e-12);
        expect_final(run, "v[3]", 1, 1e-12);
    }
}

Test(contacts, an_event_on_the_gap_sees_the_approach) {
    FOR_EACH_RUN(run, "states: {h: 2, v: 0}\n"
                      "outputs: {hit: 0}\n"
                      "flow: {h: v, v: N - 4}\n"
                      "contacts: {ground: {gap: h, force: N, restitution: 0.5}}\n"
                      "events: {note: {when: h <= 0, set: {hit: v}}}\n"
                      "run: {until: 1.5}\n") {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "note ground.impact");
        expect_final(run, "hit", -4, 1e-6);
    }
}

Test(contacts, an_action_that_drives_into_the_surface_is_an_impact) {
    FOR_EACH_RUN(run, "states: {h: 0, v: 0}\n"
                      "flow: {h: v, v: N - 1}\n"
                      "contacts: {ground: {gap: h, force: N, restitution: 0.5}}\n"
                      "events: {tap: {at: 1, set: {v: -2}}}\n"
                      "run: {until: 2}\n") {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "tap ground.impact ground.open");
        expect_final(run, "h", 0.5, 1e-6);
    }
}

/* ---- Moving and curved obstacles ---- */

Test(contacts, a_shaken_table_throws_off_its_load) {
    FOR_EACH_RUN(run, "states: {y: 0, v: 2}\n"
                      "flow: {y: v, v: N - 1}\n"
                      "contacts: {table: {gap: y - 2*sin(t), force: N}}\n"
                      "run: {until: 1.5}\n") {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "table.open", 1e-7, M_PI / 6);
        expect_final(run, "v", sqrt(3) - (1.5 - M_PI / 6), 1e-6);
    }
}

/* It goes slack at 30 degrees above the pivot, and its parabola then ends at the lowest point. */
Test(contacts, a_string_goes_slack_and_taut_again) {
    FOR_EACH_RUN(run, "states: {x: 0, y: -1, u: sqrt(3.5), v: 0}\n"
                      "flow: {x: u, y: v, u: -T*x, v: -1 - T*y}\n"
                      "define: {energy: (u^2 + v^2)/2 + y}\n"
                      "contacts: {string: {gap: 1 - x^2 - y^2, force: T}}\n"
                      "run: {until: 6}\n") {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "string.open string.impact string.close");
        expect_near(run, "the flight", run->log[1].t - run->log[0].t, sqrt(6), 1e-5);
        expect_final(run, "energy", 1.0 / 16 - 1, 1e-5);
    }
}

/* ---- Friction ---- */

/* It sticks for 1/0.25, and then swings about x = 0.5 until it has the belt's speed again. */
Test(contacts, a_block_on_a_belt_sticks_and_slips) {
    double slipping = 2 * M_PI - 2 * atan(0.5 / 0.25);
    FOR_EACH_RUN(
        run,
        "states: {x: 0, u: 0.25, y: 0, v: 0}\n"
        "flow: {x: u, u: F - x, y: v, v: N - 1}\n"
        "contacts:\n"
        "  belt: {gap: y, force: N, friction: {slip: u - 0.25, force: F, mu: 0.5, static: 1}}\n"
        "run: {until: 10}\n") {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "belt.slip", 1e-6, 4);
        EXPECT_TIMES(run, "belt.stick", 1e-5, 4 + slipping);
        expect_final(run, "F", 0.25 * (6 - slipping), 1e-5);
    }
}

/* A hoop leaves rolling at half its speed if friction suffices, and else loses mu times the blow.
 */
Test(contacts, friction_acts_in_an_impact_up_to_its_limit) {
    const double cases[][2] = {{1, 1.5}, {0.25, 3 - 0.25 * 3}};
    for (int k = 0; k < 2; k++) {
        char text[400];
        snprintf(text, sizeof text,
                 "states: {y: 1, v: -2, u: 3, w: 0}\n"
                 "flow: {y: v, v: N, u: F, w: F}\n"
                 "contacts:\n"
                 "  wall: {gap: y, force: N, restitution: 0.5, friction: {slip: u + w, force: F, "
                 "mu: %g}}\n"
                 "run: {until: 1}\n",
                 cases[k][0]);
        FOR_EACH_RUN(run, text) {
            expect_status(run, SALTUS_FINISHED);
            expect_final(run, "u", cases[k][1], 1e-12);
            expect_final(run, "v", 1, 1e-12);
        }
    }
}

/* ---- Equations ---- */

Test(contacts, elastic_impacts_under_a_mass_matrix_keep_the_energy) {
    FOR_EACH_RUN(run, "states: {a: 1, b: 1.5, p: 0, q: 0}\n"
                      "flow: {a: p, b: q}\n"
                      "define: {energy: p^2 + q^2/2 + p*q*cos(a - b) - 2*cos(a) - cos(b)}\n"
                      "equations:\n"
                      "  - 2*der(p) + cos(a - b)*der(q) = -q^2*sin(a - b) - 2*sin(a) + N*cos(a)\n"
                      "  - cos(a - b)*der(p) + der(q) = p^2*sin(a - b) - sin(b) + N*cos(b)\n"
                      "contacts: {wall: {gap: sin(a) + sin(b), force: N, restitution: 1}}\n"
                      "run: {until: 10}\n") {
        expect_status(run, SALTUS_FINISHED);
        cr_expect_geq(count_of(run, "wall.impact"), 2);
        expect_final(run, "energy", -2 * cos(1) - cos(1.5), 1e-5);
    }
}

Test(contacts, a_pendulum_of_index_3_comes_to_rest_against_a_wall) {
    Outcome *run = simulate("states: {x: 0.8, y: -0.6, u: 0, v: 0}\n"
                            "algebraic: {T: 0}\n"
                            "flow: {x: u, y: v, u: N - T*x, v: -1 - T*y}\n"
                            "equations: [x^2 + y^2 = 1]\n"
                            "contacts: {wall: {gap: x - 0.6, force: N, restitution: 0.5}}\n"
                            "run: {until: 5}\n",
                            PAIRINGS[0]);
    expect_status(run, SALTUS_FINISHED);
    expect_count(run, "wall.close", 1);
    expect_final(run, "T", 1.25, 1e-7);
    expect_final(run, "N", 0.75, 1e-7);
    outcome_free(run);
}

/* ---- No unique answer ---- */

/* With the weight at 0.2, the least forces lie on a line: 1/3 + 0.1*place. */
Test(contacts, a_beam_on_three_supports_gets_the_least_forces) {
    FOR_EACH_RUN(run, "states: {y: 0.1, v: 0, a: 0, w: 0}\n"
                      "flow: {y: v, a: w, v: A + B + C - 1, w: 'C - A - if(t > 2, 0.2, 0)'}\n"
                      "contacts:\n"
                      "  left: {gap: y - a, force: A, restitution: 0.5}\n"
                      "  middle: {gap: y, force: B, restitution: 0.5}\n"
                      "  right: {gap: y + a, force: C, restitution: 0.5}\n"
                      "run: {until: 3}\n") {
        cr_expect_eq(run->result->status, SALTUS_FINISHED);
        expect_warning(run, "forces", "not unique");
        expect_final(run, "A", 1.0 / 3 - 0.1, 1e-9);
        expect_final(run, "B", 1.0 / 3, 1e-9);
        expect_final(run, "C", 1.0 / 3 + 0.1, 1e-9);
    }
}

/* The least forces ask too much of the smooth wall, which then stands at its limit. */
Test(contacts, a_ladder_that_holds_has_forces_that_are_not_unique) {
    FOR_EACH_RUN(
        run,
        "states: {a: pi/4, x: cos(a), y: sin(a), w: 0, u: 0, v: 0}\n"
        "flow:\n"
        "  {a: w, x: u, y: v, u: W + F, v: N + G - 1,\n"
        "   w: 3*(cos(a)*(G - N) + sin(a)*(W - F))}\n"
        "contacts:\n"
        "  floor: {gap: y - sin(a), force: N, friction: {slip: u - sin(a)*w, force: F, mu: 1}}\n"
        "  wall: {gap: x - cos(a), force: W, friction: {slip: v + cos(a)*w, force: G, mu: 0.1}}\n"
        "run: {until: 3}\n") {
        expect_warning(run, "forces", "not unique");
        expect_order(run, "");
        expect_final(run, "a", M_PI / 4, 1e-10);
        expect_final(run, "W", 0.5 / 1.1, 1e-10);
    }
}

static Outcome *slide_a_rod(char text[static 500], double mu, double spin) {
    snprintf(
        text, 500,
        "states: {a: 1, y: sin(a), u: -9, w: %g, v: cos(a)*w}\n"
        "flow: {y: v, a: w, u: F, v: N - 1, w: 3*(F*sin(a) - N*cos(a))}\n"
        "contacts:\n"
        "  tip: {gap: y - sin(a), force: N, friction: {slip: u + sin(a)*w, force: F, mu: %g}}\n"
        "run: {until: 0.1}\n",
        spin, mu);
    return simulate(text, PAIRINGS[0]);
}

/* At this angle a push on the tip drives it downward once mu is above 1.376. */
Test(contacts, painleve_ends_the_run_and_says_so) {
    char text[500];
    const struct {
        double mu, spin;
        const char *words;
    } cases[] = {{2, 0, "does not exist"}, {2, 2, "is not unique"}, {1, 0, NULL}};
    for (int k = 0; k < 3; k++) {
        Outcome *run = slide_a_rod(text, cases[k].mu, cases[k].spin);
        expect_status(run, cases[k].words ? SALTUS_FAILED : SALTUS_FINISHED);
        if (cases[k].words) {
            expect_message(run, cases[k].words);
            expect_message(run, "Painlevé");
        }
        outcome_free(run);
    }
}

/* Below the critical angle the force on the tip grows without bound as the rod rises to it. */
Test(contacts, a_rod_that_slides_into_the_paradox_says_so) {
    FOR_EACH_RUN(
        run, "states: {a: 0.6, y: sin(a), u: -90, w: 1, v: cos(a)*w}\n"
             "flow: {y: v, a: w, u: F, v: N - 1, w: 3*(F*sin(a) - N*cos(a))}\n"
             "contacts:\n"
             "  tip: {gap: y - sin(a), force: N, friction: {slip: u + sin(a)*w, force: F, mu: 2}}\n"
             "run: {until: 1}\n") {
        cr_expect_eq(run->result->status, SALTUS_FAILED);
        expect_message(run, "Painlevé");
        expect_final(run, "a", atan(3 - sqrt(5)), 1e-4);
    }
}

/* ---- Refusals ---- */

Test(contacts, a_faulty_contact_is_refused_with_the_reason) {
    const char *const cases[][3] = {
        {"-1", "gap: h, force: N", "no flow or equation of motion reads the force"},
        {"N - 1", "gap: x, force: N", "second derivative does not depend on it"},
        {"N - 1", "gap: v, force: N", "is a speed"},
        {"N^2 - 1", "gap: h, force: N", "not linear"},
        {"N + F", "gap: h, force: N, friction: {slip: x, force: F, mu: 1}", "a slip is a speed"},
        {"N", "gap: h + N, force: N", "depends on the force"},
        {"N", "gap: h, force: x", "already a state"},
        {"N", "force: N", "needs 'gap'"},
        {"N", "gap: h, force: 'N[1..2]'", "declares one name"},
        {"-N", "gap: h, force: N", "the wrong way"},
        {"N", "gap: h - 2, force: N", "starts with a gap of -1"},
        {"N", "gap: h, force: N, restitution: 1.5", "from 0 to 1"},
        {"N + F", "gap: h, force: N, friction: {slip: v, force: F, mu: -1}", "0 or more"},
    };
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        char text[300];
        snprintf(text, sizeof text,
                 "states: {h: 1, v: 0, x: 1}\nflow: {h: v, v: %s, x: 1}\ncontacts: {c: {%s}}\n"
                 "run: {until: 1}\n",
                 cases[k][0], cases[k][1]);
        saltus_error *error = NULL;
        saltus_model *model = saltus_load_string(text, strlen(text), "test.yaml", NULL, 0, &error);
        saltus_run *run = model ? saltus_run_create(model, NULL) : NULL;
        cr_expect(!run || saltus_run_prepare(run) == SALTUS_REFUSED, "accepted: %s", text);
        const char *message = run ? saltus_run_result(run)->message : saltus_error_message(error);
        cr_expect(strstr(message, cases[k][2]), "%s\n%s", text, message);
        saltus_error_free(error);
        saltus_run_free(run);
        saltus_model_free(model);
    }
}
