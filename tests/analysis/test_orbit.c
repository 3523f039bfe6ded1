/* Orbits and their branches, against closed forms and published values. */
#include "analysis/text_model.h"

typedef struct {
    const char *section;
    int returns;
    bool unsettled;
    const char *followed;
    double from, to;
} Wish;

static saltus_model *model;
static saltus_orbit_search *search;

static void forget(void) {
    saltus_orbit_free(search);
    saltus_model_free(model);
    search = NULL;
    model = NULL;
}

TestSuite(orbit, .fini = forget);

static const saltus_orbit_result *solve(Wish wish, const char *text) {
    saltus_error *error = NULL;
    forget();
    model = model_of("%s", text);
    search = saltus_orbit_create(model, NULL, wish.section, wish.returns ? wish.returns : 1,
                                 !wish.unsettled, &error);
    cr_assert(search && (!wish.followed ||
                         saltus_orbit_follow(search, wish.followed, wish.from, wish.to, &error)));
    const saltus_orbit_result *result = saltus_orbit_run(search, &error);
    cr_assert(result, "%s", saltus_error_message(error));
    return result;
}

static const saltus_orbit_result *find(Wish wish, const char *text) {
    const saltus_orbit_result *result = solve(wish, text);
    cr_assert(result->found, "%s", result->message);
    cr_expect_eq(result->warning_count, 0, "%s", result->warnings[0]->message);
    return result;
}

static void expect_special(const saltus_orbit_result *result, int index, const char *kind,
                           double value) {
    cr_assert_gt(result->special_count, index, "%s", result->message);
    cr_expect_str_eq(result->special[index]->kind, kind);
    EXPECT_NEAR(result->special[index]->value, value, 2e-7);
}

/* A circle of radius 1, whose multiplier is exp(-2*k*pi). */
#define CIRCLE(rate)                                                                               \
    "flow: {x: x*(" rate ") - y, y: y*(" rate ") + x}\n"                                           \
    "define: {s: x^2 + y^2}\nevents: {up: {crossing: y, direction: rising}}\n"

Test(orbit, stable_or_not) {
    const saltus_orbit *orbit =
        find((Wish){.section = "up"},
             "states: {x: 3, y: 0}\n" CIRCLE("0.1*(1 - s)") "run: {until: 20}")
            ->orbit;
    cr_assert(orbit->stable && orbit->multiplier_count == 1);
    EXPECT_NEAR(orbit->period, 2 * M_PI, 1e-8);
    EXPECT_NEAR(orbit->point[0], 1.0, 1e-8);
    EXPECT_NEAR(orbit->multipliers[0], exp(-0.4 * M_PI), 1e-7);
    orbit = find((Wish){.section = "up", .unsettled = true},
                 "states: {x: 0.95, y: -0.01}\n" CIRCLE("0.1*(s - 1)") "run: {until: 20}")
                ->orbit;
    cr_assert(!orbit->stable);
    EXPECT_NEAR(orbit->multipliers[0], exp(0.4 * M_PI), 1e-6);
}

Test(orbit, goes_round_a_fold_and_ends_where_the_cycle_shrinks) {
    const saltus_orbit_result *result = find(
        (Wish){.section = "up", .followed = "m", .from = 0.1, .to = -0.5},
        "parameters: {m: 0}\nstates: {x: 1, y: -0.1}\n" CIRCLE("m + s - s^2") "run: {until: 20}");
    cr_assert_eq(result->special_count, 1);
    expect_special(result, 0, "fold", -0.25);
    const saltus_orbit *last = result->branch[result->branch_count - 1];
    cr_expect(!last->stable && fabs(last->value) < 1e-5 && strstr(result->message, "shrinks"), "%s",
              result->message);
}

/* One bounce in each period of the table; Holmes's conditions, for the exact impact map. */
#define TABLE_START                                                                                \
    "parameters: {A: 0.11, w: 10, e: 0.5}\nstates: {h: 0.06, v: 3}\nrun: {from: 0.04, until: 9}\n"

Test(orbit, a_ball_on_a_shaken_table_has_a_phase_to_solve_for) {
    static const char *const texts[] = {
        TABLE_START "flow: {h: v, v: -9.81}\nevents: {bounce: {when: h <= A*sin(w*t), set: {v: (1 "
                    "+ e)*A*w*cos(w*t) - e*v}}}",
        TABLE_START "flow: {h: v, v: N - 9.81}\ncontacts: {floor: {gap: h - A*sin(w*t), force: N, "
                    "restitution: e}}"};
    double least = M_PI * 9.81 / 300;
    for (int i = 0; i < 2; i++) {
        const char *section = i ? "floor.impact" : "bounce";
        const saltus_orbit_result *result =
            find((Wish){.section = section, .followed = "A", .from = 0.11, .to = 0.16}, texts[i]);
        cr_assert_eq(result->orbit->multiplier_count, 2);
        EXPECT_NEAR(result->orbit->point[1], 0.981 * M_PI, 1e-7);
        expect_special(result, 0, "period-doubling", hypot(least, 0.0981 * 2 * 1.25 / 2.25));
        expect_special(
            find((Wish){.section = section, .followed = "A", .from = 0.11, .to = 0.05}, texts[i]),
            0, "fold", least);
    }
}

#define MAP(states, set)                                                                           \
    "parameters: {r: 0}\nstates: {" states                                                         \
    "}\nflow: {x: 0, y: 0}\nevents: {tick: {every: 1, set: {" set "}}}\nrun: {until: 50}"

Test(orbit, maps_double_turn_into_tori_and_branch) {
    const char *logistic = MAP("x: 0.3, y: 0", "x: r*x*(1 - x)");
    expect_special(
        find((Wish){.section = "tick", .followed = "r", .from = 2.5, .to = 3.5}, logistic), 0,
        "period-doubling", 3);
    expect_special(
        find((Wish){.section = "tick", .returns = 2, .followed = "r", .from = 3.2, .to = 3.5},
             logistic),
        0, "period-doubling", 1 + sqrt(6));
    const saltus_orbit_result *result = find(
        (Wish){.section = "tick", .returns = 2, .followed = "r", .from = 3.2, .to = 2.5}, logistic);
    cr_assert_eq(result->special_count, 1);
    cr_expect_str_eq(result->special[0]->kind, "period-doubling");
    EXPECT_NEAR(result->special[0]->value, 3.0, 1e-5);
    expect_special(find((Wish){.section = "tick", .followed = "r", .from = 1.7, .to = 2.2},
                        MAP("x: 0.3, y: 0.3", "x: r*x*(1 - y), y: x")),
                   0, "torus", 2);
    expect_special(find((Wish){.section = "tick", .followed = "r", .from = 0.5, .to = 1.4},
                        MAP("x: 0.3, y: 0", "x: r*x - x^3")),
                   0, "branch-point", 1);
}

Test(orbit, the_forcing_is_followed_up_to_a_grazing) {
    const saltus_orbit_result *result =
        find((Wish){.section = "clock", .followed = "w", .from = 2.5, .to = 1.5},
             "parameters: {w: 2.5}\nstates: {x: 0, v: 0}\nflow: {x: v, v: cos(w*t) - x - "
             "0.1*v}\nrun: {until: 300}\n"
             "events: {clock: {every: 2*pi/w}, hit: {when: x >= 0.3, set: {v: -0.8*v}}}");
    expect_special(result, 0, "grazing", sqrt(0.995 + sqrt(0.995 * 0.995 - 1 + 1 / 0.09)));
    cr_expect_str_eq(result->special[0]->guard, "hit");
}

Test(orbit, goes_on_beyond_a_border_collision) {
    const saltus_orbit_result *result =
        find((Wish){.section = "tick", .followed = "r", .from = -1, .to = 1},
             "parameters: {r: 0}\nstates: {x: 0}\nflow: {x: r + sin(2*pi*t) - x - 3*max(x, "
             "0)}\nevents: {tick: {every: 1}}\nrun: {until: 9}");
    double amplitude = 1 / hypot(1, 2 * M_PI);
    expect_special(result, 0, "grazing", -amplitude);
    expect_special(result, 1, "grazing", 4 / hypot(4, 2 * M_PI));
    cr_expect_eq(result->branch[result->branch_count - 1]->value, 1);
}

Test(orbit, counters_distances_angles_and_noted_times_may_drift) {
    const saltus_orbit_result *result = find(
        (Wish){.section = "spike"},
        "parameters: {last: -9, n: 0, foot: 0}\nstates: {v: 0, x: 0, turn: 0, east: 0}\n"
        "flow: {v: 'if(t - last < 0.2, 0, 2 - v)', x: 1 + foot - x, turn: v, east: cos(turn)}\n"
        "events: {spike: {when: v >= 1, set: {v: 0, last: t, n: n + 1, foot: x}}}\nrun: {until: "
        "5}");
    EXPECT_NEAR(result->orbit->period, 0.2 + M_LN2, 1e-8);
    cr_expect(result->orbit->stable && result->drifting_count == 6, "%d", result->drifting_count);
    result = find((Wish){.section = "top"},
                  "states: {p: 0}\nflow: {p: 2 - sin(p)}\nevents: {top: {crossing: "
                  "sin(p), direction: rising}}\nrun: {until: 9}");
    EXPECT_NEAR(result->orbit->period, 2 * M_PI / sqrt(3), 1e-7);
}

Test(orbit, a_held_value_has_a_multiplier_and_a_switch_must_come_back) {
    const saltus_orbit *orbit =
        find((Wish){.section = "sample"},
             "parameters: {u: 0}\nstates: {x: 0}\nflow: {x: u - x}\nevents: "
             "{sample: {every: 1, set: {u: u + (1 - x)/2}}}\nrun: {until: 3}")
            ->orbit;
    cr_assert_eq(orbit->multiplier_count, 2);
    EXPECT_NEAR(hypot(orbit->multipliers[0], orbit->multipliers[1]), exp(-0.5), 1e-7);
    const char *flipping = "parameters: {s: 1}\nstates: {x: 0}\nflow: {x: s^2 - x}\nevents: {flip: "
                           "{every: 1, set: {s: -s}}}\nrun: {until: 3}";
    cr_expect(
        strstr(solve((Wish){.section = "flip"}, flipping)->message, "'s' does not come back"));
    EXPECT_NEAR(find((Wish){.section = "flip", .returns = 2}, flipping)->orbit->period, 2.0, 1e-12);
}

/* The damping alone decides the product of the multipliers. */
Test(orbit, of_a_pendulum_of_index_3) {
    const saltus_orbit *orbit =
        find((Wish){.section = "clock"},
             "states: {x: 0, y: -1, u: 0, v: 0}\nalgebraic: {T: 0}\nequations: [x^2 + y^2 = 1]\n"
             "flow: {x: u, y: v, u: 2*cos(2.5*t) - T*x - 0.4*u, v: -T*y - 9.81 - 0.4*v}\n"
             "events: {clock: {every: 2*pi/2.5}}\nrun: {until: 9}")
            ->orbit;
    cr_assert_eq(orbit->multiplier_count, 2);
    EXPECT_NEAR(hypot(orbit->multipliers[0], orbit->multipliers[1]), exp(-0.4 * M_PI / 2.5), 1e-6);
}

Test(orbit, none_is_claimed_where_there_is_none) {
    static const char *const texts[] = {
        "states: {h: 10, v: 0}\nflow: {h: v, v: -9.81}\nevents: {e: {when: h <= 0, set: {v: "
        "-0.9*v}}}\nrun: {until: 30}",
        "states: {h: 10, v: 0}\nflow: {h: v, v: -9.81}\nevents: {e: {when: h <= 0, set: {v: 1 - "
        "v}}}\nrun: {until: 30}",
        "states: {x: 1, v: 0}\nflow: {x: v, v: -x - v/9}\nevents: {e: {crossing: x, direction: "
        "rising}}\nrun: {until: 30}",
        "states: {x: 1, v: 0}\nflow: {x: v, v: cos(t) - x}\nevents: {e: {every: 2*pi}}\nrun: "
        "{until: 30}",
        "states: {x: 0}\nflow: {x: sin(t) + t/100 - x}\nevents: {e: {every: 2*pi}}\nrun: {until: "
        "30}",
        "states: {x: 0}\nflow: {x: 'if(mod(t, 100) < 50, 1, 0) - x'}\nevents: {e: {every: "
        "1}}\nrun: {until: 9}",
        "states: {x: 0, v: 0}\nflow: {x: v, v: 1}\nevents: {e: {every: 1}}\nrun: {until: 3}",
        "states: {x: 0}\nflow: {x: -x}\nevents: {e: {when: x > 1}}\nrun: {until: 3}"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        const saltus_orbit_result *result = solve((Wish){.section = "e"}, texts[i]);
        cr_expect(!result->found && *result->message, "%s", texts[i]);
    }
}

static void expect_caveat(Wish wish, const char *text, const char *words) {
    const saltus_orbit_result *result = solve(wish, text);
    cr_assert(result->found && result->warning_count == 1, "%s", text);
    cr_expect(strstr(result->warnings[0]->message, words), "%s", result->warnings[0]->message);
}

Test(orbit, caveats_are_warned_of) {
    expect_caveat((Wish){.section = "up"}, "states: {x: 3, y: 0}\n" CIRCLE("0") "run: {until: 20}",
                  "family");
    expect_caveat((Wish){.section = "up", .returns = 2},
                  "states: {x: 3, y: 0}\n" CIRCLE("1 - s") "run: {until: 20}", "after 1 of its 2");
    expect_caveat((Wish){.section = "up"},
                  "states: {x: 3, y: 0}\n" CIRCLE("if(t < 1e4, 1, 2) - s") "run: {until: 20}",
                  "changes it later");
}
