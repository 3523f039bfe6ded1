/* Every locator on every solver, through the public interface. */
#include "every_locator.h"
#include "support/event_log.h"

#include <math.h>
#include <stdio.h>

/* x = cos t, reflected at x = 1/2: it hits at pi/3, and then every 2 pi/3. The second guard is
 * nonlinear, reads the time and changes nothing. */
static const char spring[] = "states: {x: 1, v: 0}\n"
                             "flow: {x: v, v: -x}\n"
                             "events:\n"
                             "  hit: {when: x <= 0.5, set: {v: -v}}\n"
                             "  mark: {crossing: exp(t)*(x^2 + v^2) - 10}\n"
                             "run: {until: 6, rtol: 1e-9, atol: 1e-11, step: 0.01}\n";

/* y = sin t attracts at the rate 1e7. */
static const char stiff[] = "states: {y: 0}\n"
                            "flow: {y: cos(t) - 1e7*(y^3 + y - sin(t)^3 - sin(t))}\n"
                            "events: {half: {crossing: y - 0.5}}\n"
                            "run: {until: 7, rtol: 1e-8, atol: 1e-10, step: 0.01}\n";

static const char dae[] = "states: {y: 0}\n"
                          "algebraic: {z: 0}\n"
                          "flow: {y: cos(t) - 1e7*(z - sin(t))}\n"
                          "equations: [z^3 + z = y^3 + y]\n"
                          "events: {half: {crossing: z - 0.5}}\n"
                          "run: {until: 7, rtol: 1e-8, atol: 1e-10}\n";

static const double halves[] = {M_PI / 6, 5 * M_PI / 6, 13 * M_PI / 6};

static void expect_own_work(const LoggedRun *log, const char *locator) {
    cr_expect_eq(log->result->fallbacks, 0, "%s on %s", locator, log->result->solvers);
    for (int i = 0; i < log->count; i++) {
        cr_expect_str_eq(log->events[i].located_by, locator, "%s on %s: %s", locator,
                         log->result->solvers, log->events[i].located_by);
    }
}

/* The solver's own error decides the times, so all locators must agree far better than that. */
static void agrees_on_every_solver(const char *locator) {
    for (const saltus_solver *const *solver = builtin_solvers; *solver; solver++) {
        const saltus_plugin_info *info = &(*solver)->info;
        if (info->traits & SALTUS_SOLVER_TABLEAU) {
            continue;
        }
        bool euler = strcmp(info->name, "ode1") == 0;
        double accuracy = euler ? 0.1 : info->traits & SALTUS_SOLVER_FIXED_STEP ? 1e-3 : 1e-5;
        LoggedRun run = log_text(spring, info->name, locator);
        log_expect_times(&run, "hit", (double[]){M_PI / 3, M_PI, 5 * M_PI / 3}, 3, accuracy);
        log_expect_times(&run, "mark", &(double){log(10)}, 1, accuracy);
        expect_own_work(&run, locator);

        LoggedRun plain = log_text(spring, info->name, "bisection");
        cr_expect_float_eq(run.events[0].t, plain.events[0].t, 1e-2 * accuracy * accuracy,
                           "%s on %s: %g", locator, info->name,
                           run.events[0].t - plain.events[0].t);
        log_free(&plain);
        log_free(&run);
    }
}

Test(runs, every_locator_agrees_on_every_solver) {
    for_every_locator(agrees_on_every_solver);
}

static void locates_on_stiff_modes(const char *locator) {
    const char *const cases[][2] = {{stiff, "cvode-bdf"}, {stiff, "ode23tb"}, {dae, "ida"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        LoggedRun run = log_text(cases[i][0], cases[i][1], locator);
        log_expect_times(&run, "half", halves, 3, 1e-6);
        expect_own_work(&run, locator);
        log_free(&run);
    }
}

Test(runs, every_locator_works_on_stiff_modes_and_daes) {
    for_every_locator(locates_on_stiff_modes);
    locates_on_stiff_modes("sundials");
}

/* The state is so easy that one step spans all of the guard's curvature. */
Test(runs, henon_lands_on_a_curved_guard_after_a_long_stiff_step) {
    const struct {
        const char *guard;
        double root;
    } cases[] = {{"log(x + 0.01) - 1", M_E - 0.01},
                 {"tan(x/7) - 2", 7 * atan(2)},
                 {"x^0.1 - 1.1", pow(1.1, 10)},
                 {"1/(x + 0.5) - 0.3", 1 / 0.3 - 0.5}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char text[200];
        snprintf(text, sizeof text,
                 "states: {x: 0.013}\nflow: {x: 1}\nevents: {zero: {crossing: %s}}\n"
                 "run: {from: 0.013, until: 9.7}\n",
                 cases[i].guard);
        LoggedRun run = log_text(text, "cvode-bdf", "henon");
        log_expect_times(&run, "zero", &cases[i].root, 1, 1e-7);
        log_free(&run);
    }
}

Test(runs, plain_henon_is_stable_on_stiff_modes_and_daes) {
    for (int i = 0; i < 2; i++) {
        LoggedRun run = log_text(i ? dae : stiff, "cvode-bdf", "henon:fallback=off");
        log_expect_times(&run, "half", halves, 3, 1e-6);
        log_free(&run);
    }
}

static void reintegrates(const char *locator) {
    char text[80];
    snprintf(text, sizeof text, "%s:reintegrate=on:window=1e-10", locator);
    const char *const solvers[] = {"ode45", "ode4", "cvode-adams", "taylor"};
    for (size_t i = 0; i < sizeof solvers / sizeof *solvers; i++) {
        LoggedRun run = log_text(spring, solvers[i], text);
        log_expect_times(&run, "hit", (double[]){M_PI / 3, M_PI, 5 * M_PI / 3}, 3, 1e-6);
        log_expect_times(&run, "mark", &(double){log(10)}, 1, 1e-6);
        log_free(&run);
    }
    LoggedRun run = log_text(dae, "ida", text);
    log_expect_times(&run, "half", halves, 3, 1e-6);
    log_free(&run);
}

Test(runs, every_search_reintegrates) {
    for_every_search(reintegrates);
}

/* An estimate on the near side must not make the event fire again. */
static void interpolates_once(const char *locator) {
    char text[80];
    snprintf(text, sizeof text, "%s:iterations=1", locator);
    LoggedRun run = log_text(spring, "ode4", text);
    log_expect_times(&run, "hit", (double[]){M_PI / 3, M_PI, 5 * M_PI / 3}, 3, 0.03);
    log_expect_times(&run, "mark", &(double){log(10)}, 1, 0.01);
    log_free(&run);
}

Test(runs, one_iteration_finds_each_event_once) {
    for_every_search(interpolates_once);
}

Test(runs, none_acts_on_the_grid) {
    LoggedRun run = log_text(spring, "ode4", "none");
    cr_assert_float_eq(log_firing(&run, "hit", 0)->t, 1.05, 1e-12);
    log_expect_times(&run, "mark", &(double){2.31}, 1, 1e-12);
    log_free(&run);
}

/* These solvers are exact on a parabola, so any drift is the locator's. */
Test(runs, henon_does_not_drift_over_20000_bounces) {
    static const char ball[] = "states: {h: 10, v: 0}\n"
                               "flow: {h: v, v: -9.81}\n"
                               "events: {bounce: {when: h <= 0, set: {v: -v}}}\n"
                               "run: {until: 57113, rtol: 1e-10, atol: 1e-10, step: 0.25}\n";
    const char *const solvers[] = {"taylor", "ode45", "ode4"};
    for (size_t i = 0; i < sizeof solvers / sizeof *solvers; i++) {
        LoggedRun run = log_text(ball, solvers[i], "henon");
        cr_assert_eq(run.count, 20000);
        const LoggedEvent *last = &run.events[run.count - 1];
        double drift = last->t - 39999 * sqrt(20 / 9.81);
        cr_expect_leq(fabs(drift), 1e-10 * last->t, "%s: %g", solvers[i], drift);
        cr_expect_eq(log_value(&run, last->before, "h"), 0);
        cr_expect_eq(run.result->fallbacks, 0);
        log_free(&run);
    }
}
