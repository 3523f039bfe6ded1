/* The scenarios against published values, closed forms and runs of other integrators. */
#include "saltus/derivatives.h"
#include "support/event_log.h"

#include <complex.h>
#include <glob.h>
#include <math.h>
#include <string.h>

#define GALLERY SOURCE_DIR "/scenarios/"

static LoggedRun run_with(const char *path, const saltus_override *overrides, size_t count) {
    saltus_error *error = NULL;
    saltus_model *model = saltus_load_file(path, overrides, count, &error);
    cr_assert_not_null(model, "%s", saltus_error_message(error));
    cr_expect_str_empty(saltus_model_describe(model)->warnings, "%s",
                        saltus_model_describe(model)->warnings);
    LoggedRun log = log_model(model, NULL, NULL);
    cr_assert(log.result->status == SALTUS_FINISHED || log.result->status == SALTUS_STOPPED,
              "%s: %s", path, log.result->message);
    return log;
}

static double final(const LoggedRun *log, const char *name) {
    return log_value(log, log->result->values, name);
}

static const LoggedEvent *firing(const LoggedRun *log, const char *name, int index) {
    const LoggedEvent *event = log_firing(log, name, index);
    cr_assert_not_null(event, "%s %d is missing", name, index);
    return event;
}

#define EXPECT_NEAR(got, wanted, tolerance)                                                        \
    cr_expect_float_eq(got, wanted, tolerance, "%s is off by %g", #got, (got) - (wanted))

Test(gallery, every_scenario_runs_and_meets_its_reference) {
    glob_t files;
    cr_assert_eq(glob(GALLERY "*.yaml", 0, NULL, &files), 0);
    int references = 0;
    for (size_t i = 0; i < files.gl_pathc; i++) {
        LoggedRun log = run_with(files.gl_pathv[i], NULL, 0);
        const saltus_reference *known = NULL;
        for (int k = 0; (known = saltus_model_reference(log.model, k)); k++, references++) {
            double tolerance = 2e-8 * known->times[known->count - 1];
            log_expect_times(&log, known->event, known->times, known->count, tolerance);
        }
        log_free(&log);
    }
    globfree(&files);
    cr_assert_geq(references, 20);
}

Test(gallery, c7_start_velocity_is_found_by_a_fit) {
    saltus_model *model = saltus_load_file(GALLERY "c7-c.yaml", NULL, 0, NULL);
    saltus_fit *fit = saltus_fit_create(model, NULL, NULL);
    cr_assert(saltus_fit_vary(fit, "omega", -5, 0, NULL) &&
              saltus_fit_target(fit, "phi = -pi/2", NULL));
    const saltus_fit_result *result = saltus_fit_run(fit, NULL);
    cr_assert(result->converged, "%s", result->message);
    EXPECT_NEAR(result->estimates[0]->value, -2.1846992883, 1e-9);
    saltus_fit_free(fit);
    saltus_model_free(model);
}

Test(gallery, c21_ball_comes_to_rest) {
    LoggedRun log = run_with(GALLERY "c21-ball.yaml", NULL, 0);
    EXPECT_NEAR(firing(&log, "bounce.zeno", 0)->t, 25.589457570, 2e-8);
    cr_assert(final(&log, "x") == 0 && final(&log, "v") == 0);
    log_free(&log);
}

Test(gallery, c21_ball_without_drag_follows_the_closed_form) {
    LoggedRun log = run_with(GALLERY "c21-ball.yaml", &(saltus_override){"beta", "0"}, 1);
    for (int k = 1; k <= 100; k++) {
        double exact = sqrt(20 / 9.81) * (1.9 - 2 * pow(0.9, k)) / 0.1;
        EXPECT_NEAR(firing(&log, "bounce", k - 1)->t, exact, 1e-9);
    }
    EXPECT_NEAR(firing(&log, "bounce.zeno", 0)->t, 27.129019335614, 1e-8);
    log_free(&log);
}

Test(gallery, c21_dynamic_contact_has_the_published_heights) {
    const double apexes[] = {2.49475864925, 0.63279737818, 0.16059402982, 0.04046743555,
                             0.01002956671};
    const double deformations[] = {9.87399975e-3, 4.97196356e-3, 2.51186760e-3};
    LoggedRun log = run_with(GALLERY "c21-ball-contact.yaml", NULL, 0);
    for (int k = 0; k < 5; k++) {
        EXPECT_NEAR(log_value(&log, firing(&log, "apex", k)->before, "x"), apexes[k], 1e-8);
    }
    for (int k = 0; k < 3; k++) {
        EXPECT_NEAR(log_value(&log, firing(&log, "deepest", k)->before, "w"), deformations[k],
                    1e-10);
    }
    log_free(&log);
}

Test(gallery, c21_ideal_diode) {
    LoggedRun log =
        run_with(GALLERY "c21-rlc-ideal.yaml", &(saltus_override){"run.until", "5e-6"}, 1);
    EXPECT_NEAR(final(&log, "i"), 9.70190761338e-4, 1e-11);
    EXPECT_NEAR(final(&log, "uC"), 0.010099669416, 1e-10);
    log_free(&log);
}

Test(gallery, c21_shockley_diode) {
    LoggedRun log =
        run_with(GALLERY "c21-rlc-shockley.yaml", &(saltus_override){"run.until", "2e-6"}, 1);
    EXPECT_NEAR(final(&log, "uC"), -0.01328949, 5e-9);
    /* Published as 0.0318124. SciPy's DOP853 gives this value. */
    EXPECT_NEAR(final(&log, "uD"), 0.031812525016, 1e-10);
    log_free(&log);
}

/* From SciPy's DOP853; the three differ from each other by 1e-8 or more. */
Test(gallery, c21_interpolated_diode) {
    const char *const points[] = {"3", "5", "10"};
    const double voltages[] = {-0.015530386107, -0.015530447517, -0.015530460450};
    for (int k = 0; k < 3; k++) {
        const saltus_override overrides[] = {{"run.until", "9e-6"}, {"points", points[k]}};
        LoggedRun log = run_with(GALLERY "c21-rlc-interpolated.yaml", overrides, 2);
        EXPECT_NEAR(final(&log, "uC"), voltages[k], 2e-10);
        log_free(&log);
    }
}

Test(gallery, c21_rotating_pendulum_settles_at_the_published_time) {
    LoggedRun log = run_with(GALLERY "c21-rotating-pendulum.yaml", NULL, 0);
    cr_assert_eq(log.count, 3);
    EXPECT_NEAR(firing(&log, "settled", 0)->t, 7.5962714, 5e-8);
    log_free(&log);
}

Test(gallery, robertson_meets_its_early_threshold) {
    LoggedRun log = run_with(GALLERY "robertson.yaml", NULL, 0);
    EXPECT_NEAR(firing(&log, "formed", 0)->t, 0.26401907818766, 1e-8);
    log_free(&log);
}

/* The times are from SciPy's DOP853. */
Test(gallery, henon_heiles_keeps_its_energy) {
    const double times[] = {4.220833483, 10.55200856, 15.8874899138, 21.2579376527, 27.6113482743};
    LoggedRun log = run_with(GALLERY "henon-heiles.yaml", NULL, 0);
    for (int k = 0; k < 5; k++) {
        EXPECT_NEAR(firing(&log, "section", k)->t, times[k], 1e-9);
    }
    cr_expect_eq(log.count, 306);
    EXPECT_NEAR(final(&log, "energy"), log_value(&log, log.events[0].before, "energy"), 1e-9);
    log_free(&log);
}

Test(gallery, dry_friction_sticks_after_five_half_swings) {
    LoggedRun log = run_with(GALLERY "dry-friction.yaml", NULL, 0);
    log_expect_times(&log, "slide.begin", &(double){5 * M_PI}, 1, 1e-7);
    EXPECT_NEAR(final(&log, "x"), -0.05, 1e-8);
    log_free(&log);
}

Test(gallery, the_gearbox_hands_the_torque_from_one_clutch_to_the_other) {
    LoggedRun log = run_with(GALLERY "two-clutch-gearbox.yaml", NULL, 0);
    EXPECT_NEAR(firing(&log, "slide.begin", 0)->t, 0.3125, 1e-9);
    log_expect_times(&log, "slide.end", &(double){1 + 0.4 * 82 / 106.25}, 1, 1e-9);
    EXPECT_NEAR(final(&log, "engine"), 8 * final(&log, "wheel"), 1e-9);
    EXPECT_NEAR(final(&log, "T2"), 150 - 0.25 * 8 * (8 * 150 - 200) / (140 + 0.25 * 64), 1e-9);
    log_free(&log);
}

Test(gallery, the_sliding_mode_controller_applies_the_equivalent_control) {
    LoggedRun log = run_with(GALLERY "sliding-mode-control.yaml", NULL, 0);
    cr_expect_eq(log.result->events, 1);
    EXPECT_NEAR(final(&log, "x"), 0, 1e-9);
    EXPECT_NEAR(final(&log, "u"), (1 - sin(4)) * M_PI * M_PI / 4, 1e-7);
    log_free(&log);
}

/* The period and the fall are from Moreau's time stepping. */
Test(gallery, the_woodpecker_settles_on_its_cycle) {
    LoggedRun log = run_with(GALLERY "woodpecker.yaml", NULL, 0);
    EXPECT_NEAR(firing(&log, "beak.impact", 6)->t - firing(&log, "beak.impact", 5)->t, 0.1460,
                1e-4);
    EXPECT_NEAR(final(&log, "y"), -0.12814, 2e-5);
    log_free(&log);
}

Test(gallery, the_rotor_ends_in_steady_rub) {
    LoggedRun log = run_with(GALLERY "rotor-stator.yaml", NULL, 0);
    double r = final(&log, "r");
    double force = cabs((1 - 0.81 + 0.18 * I) * r + 25 * (r - 1) * (1 + 0.02 * I));
    EXPECT_NEAR(force, 0.4 * 0.81, 1e-7);
    log_free(&log);
}

/* The same model with its equations solved by hand. */
static void expect_as_explicit(const char *path, const char *state, const char *text) {
    LoggedRun log = run_with(path, NULL, 0);
    LoggedRun plain =
        log_model(saltus_load_string(text, strlen(text), "plain.yaml", NULL, 0, NULL), NULL, NULL);
    EXPECT_NEAR(final(&log, state), final(&plain, state), 1e-5);
    log_free(&plain);
    log_free(&log);
}

Test(gallery, the_bridge_rectifies) {
    expect_as_explicit(GALLERY "bridge-rectifier.yaml", "vc",
                       "states: {vc: 0}\n"
                       "flow: {vc: '(max(abs(17*sin(100*pi*t)) - vc, 0)/0.5 - vc/20)/2.2e-3'}\n"
                       "run: {until: 0.1}\n");
}

Test(gallery, the_check_valve_closes_and_the_tower_drains) {
    expect_as_explicit(GALLERY "check-valve.yaml", "level",
                       "states: {level: 35}\n"
                       "define:\n"
                       "  d: 38 + 12*cos(2*pi*t/86400) - level\n"
                       "  filling: (24 + sqrt(576 + 2100*(max(d, 2.4) - 0.96)))/2100\n"
                       "  draining: (sqrt(576 + 900*(max(d, -0.96) + 0.96)) - 24)/900\n"
                       "flow: {level: '(if(d > 2.4, filling, draining) - 0.04)/400'}\n"
                       "run: {until: 172800}\n");
}

/* Together, the cells are reset to 0 and charge to 1 in log(2). */
Test(gallery, the_spiking_network_falls_into_step) {
    LoggedRun log = run_with(GALLERY "spiking-network.yaml", NULL, 0);
    const LoggedEvent *last = &log.events[log.count - 1];
    cr_expect_eq(last[-99].t, last->t);
    EXPECT_NEAR(last->t - last[-100].t, M_LN2, 1e-7);
    EXPECT_NEAR(final(&log, "spikes"), log.count / 2.0, 0.1);
    log_free(&log);
}

/* With the heater always on, the temperature falls linearly to that of the room. */
Test(gallery, the_heated_rod_reaches_its_steady_state) {
    const saltus_override weak[] = {{"gradient", "100"}, {"run.until", "1e4"}};
    LoggedRun log = run_with(GALLERY "heated-rod.yaml", weak, 2);
    EXPECT_NEAR(final(&log, "mean"), 20 + 100 * 0.3 / 2, 1e-5);
    log_free(&log);
}

/* In constant surroundings a room cools exponentially. */
Test(gallery, the_building_cools_to_its_first_start) {
    const saltus_override apart[] = {{"office.around", "5 + 0*weather"}, {"hall.around", "15"}};
    LoggedRun log = run_with(GALLERY "building.yaml", apart, 2);
    EXPECT_NEAR(firing(&log, "office[6].cold", 0)->t, 3 * log1p(1 / 14.0), 1e-7);
    EXPECT_NEAR(firing(&log, "hall.cold", 0)->t, 3 * log1p(1 / 4.0), 1e-7);
    log_free(&log);
}
