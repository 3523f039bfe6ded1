/* The quick bounds on a guard, against samples of it along each step. */
#include "sim/detect/detect.h"
#include "sim/detect/scan_far.h"
#include "sim/harness.h"
#include "sim/loop.h"

#include <stdio.h>

enum { SAMPLES = 16 };

static const char *const GUARDS[] = {
    "x - 2*y + 0.3*t - 1",
    "x^2 + y^2 - 2",
    "x*y*z + 0.1",
    "sin(3*x) - 0.3*cos(t*y) + 0.5",
    "log(z + 1.1) - x/(2.2 + y)",
    "sqrt(x^2 + (y - 0.2)^2) - (z + 2)^-0.5",
    "-exp(-(4*x)^2) + if(y > 0, z^3, tanh(z)) + atan2(z, 2 + x)",
};

typedef struct {
    double least, most;
    bool rises, falls;
} Sampled;

static Sampled sample(Run *run, int guard, double side) {
    const saltus_step *step = &run->step;
    Sampled seen = {INFINITY, -INFINITY, false, false};
    double last = NAN;
    run->composed_guard = NULL;
    for (int i = 0; i <= SAMPLES; i++) {
        double t = step->start + (step->end - step->start) * i / SAMPLES;
        double value = side * detect_value(run, guard, t);
        seen = (Sampled){fmin(seen.least, value), fmax(seen.most, value),
                         seen.rises || value > last + 1e-14, seen.falls || value < last - 1e-14};
        last = value;
    }
    return seen;
}

/* With no peak to begin with, the one that is noted is the bound. */
static bool bound_holds(Run *run, GuardTangent *tangent) {
    GuardState *state = &run->guard_states[tangent->surface];
    GuardState saved = *state;
    state->peak = 0;
    far_is_clear(run, tangent, far_middle(run));
    double bound = state->peak;
    *state = saved;
    return bound == 0 ||
           bound <= sample(run, tangent->guard, run->frame[tangent->side]).least + 1e-14;
}

/* On the wrong side no guard is clear, so its trend is asked for. */
static bool trend_holds(Run *run, GuardTangent *tangent) {
    int trend = 0;
    run->frame[tangent->side] *= -1;
    GuardState saved = run->guard_states[tangent->surface];
    far_is_clear_afresh(run, tangent, far_middle(run), &trend);
    run->guard_states[tangent->surface] = saved;
    run->frame[tangent->side] *= -1;
    Sampled seen = sample(run, tangent->guard, 1);
    return !(trend > 0 ? seen.falls : trend < 0 && seen.rises);
}

static bool slopes_hold(Run *run, GuardTangent *tangent) {
    const double h = 1e-4;
    double t = run->step.end;
    run->composed_guard = NULL;
    Course course = detect_course(run, tangent->guard, t);
    double before = detect_value(run, tangent->guard, t - h);
    double after = detect_value(run, tangent->guard, t + h);
    return fabs((after - before) / (2 * h) - course.slope) < 1e-4 &&
           fabs((after - 2 * course.value + before) / (h * h) - course.curvature) < 1e-3;
}

static Outcome *open_orbit(const char *guard, const char *solver, double rtol) {
    static char text[512];
    snprintf(text, sizeof text,
             "states: {x: 2, y: 0, z: 0}\n"
             "flow: {x: -2*y, y: x/2, z: 0.7*cos(0.7*t)}\n"
             "events:\n  zero:\n    crossing: %s\n"
             "run: {until: 12, rtol: %g, atol: %g}\n",
             guard, rtol, rtol);
    Outcome *outcome = outcome_open(text, (Pairing){solver, "henon"});
    cr_assert_eq(saltus_run_prepare(outcome->run), SALTUS_RUNNING);
    return outcome;
}

static void check_run(Run *run, const char *guard, bool (*holds)(Run *, GuardTangent *)) {
    int checked = 0;
    while (run_goes_on(run) && !run->doubt.kind) {
        loop_turn(run, INFINITY);
        for (GuardTangent *tangent = run->stage->tangents;
             run->stepping.open && !run->detection.scanned && far_middle(run) != 0 &&
             run->step.scale > 1e-3 && tangent < run->stage->tangents_end;
             tangent++, checked++) {
            cr_assert(holds(run, tangent), "%s at %g", guard, run->t);
        }
    }
    cr_expect_gt(checked, 10, "%s", guard);
}

static void check_every_step(bool (*holds)(Run *, GuardTangent *)) {
    for (size_t i = 0; i < sizeof GUARDS / sizeof *GUARDS; i++) {
        for (int k = 0; k < 4; k++) {
            Outcome *outcome =
                open_orbit(GUARDS[i], k % 2 ? "ode45" : "cvode-adams", k < 2 ? 1e-10 : 1e-6);
            check_run(outcome->run, GUARDS[i], holds);
            outcome_free(outcome);
        }
    }
}

Test(far_guards, a_bound_is_below_the_guard) {
    check_every_step(bound_holds);
}

Test(far_guards, a_trend_is_never_reversed) {
    check_every_step(trend_holds);
}

Test(far_guards, slopes_are_those_of_the_values) {
    check_every_step(slopes_hold);
}

Test(far_guards, most_steps_evaluate_nothing_and_the_peak_is_still_seen) {
    Outcome *outcome = open_orbit("x^2 + 9*y^2 - 3", "cvode-bdf", 1e-10);
    Run *run = outcome->run;
    saltus_run_to_end(run);
    cr_expect_lt(run->result.guard_evals, run->result.steps / 4);
    cr_expect(run_guard_state(run, 0)->peak > 3 && run_guard_state(run, 0)->peak <= 6);
    outcome_free(outcome);
}

/* Changing an output restarts no solver. */
Test(far_guards, a_tangent_does_not_outlast_its_guard) {
    const char *text = "states: {x: 0}\n"
                       "outputs: {level: 100}\n"
                       "flow: {x: 1}\n"
                       "events:\n"
                       "  lower: {at: 1, set: {level: 4}}\n"
                       "  affine: {crossing: x - level}\n"
                       "  curved: {crossing: x^2 - level}\n"
                       "run: {until: 5, max_step: 0.01}\n";
    FOR_EACH_RUN(run, text) {
        EXPECT_TIMES(run, "affine", 1e-8, 4);
        EXPECT_TIMES(run, "curved", 1e-8, 2);
    }
}
