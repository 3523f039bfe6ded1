#include "sim/integrate/focus.h"

#include "sim/algebraic/algebraic.h"
#include "sim/integrate/accuracy.h"
#include "sim/integrate/driver.h"
#include "sim/journal.h"
#include "sim/sides/departure.h"
#include "sim/sides/reading.h"

/* How fast an unknown forgets an error of its own. Needs Stage.jacobian. */
static double damping(const Stage *stage, int unknown) {
    const saltus_pattern *pattern = stage->problem.pattern;
    for (int k = pattern ? pattern->starts[unknown] : 0;
         pattern && k < pattern->starts[unknown + 1]; k++) {
        if (pattern->rows[k] == unknown) {
            return fabs(stage->jacobian[k]);
        }
    }
    return 0;
}

/* An algebraic unknown can be no more exact than the tightest rtol makes the terms of its equation.
 * Needs the rounding of those in Stage.jets. */
static void find_algebraic_noise(Stage *stage) {
    int states = stage->problem.differential;
    Interval *terms = algebraic_terms(stage->algebraic);
    for (int i = states; i < stage->problem.size; i++) {
        terms[i - states] = stage->jets[stage->mode->jets->outputs[i]].terms[0];
    }
    algebraic_invert_terms(stage->algebraic);
    for (int i = states; i < stage->problem.size; i++) {
        double noise =
            interval_radius(terms[i - states]) * TIGHTEST_RTOL / (VALUE_ROUNDINGS * DBL_EPSILON);
        stage->scales[i].noise = isfinite(noise) ? noise : 0;
    }
}

/* Bounds the flows for so many times the errors; with 0, for rounding alone. */
static void bound_flows(Run *run, double errors) {
    accuracy_find_jacobian(run->stage, run->t, run->stage->y);
    departure_bound_values(run, errors);
}

/* What the doubt in a state's flow adds up to over some steps. */
static double accumulated(const Run *run, int state) {
    const Stage *stage = run->stage;
    double stretch = REVIEW_STEPS * (run->step.end - run->step.start);
    return interval_radius(stage->jets[stage->mode->jets->outputs[state]].terms[0]) /
           (1 / stretch + damping(stage, state));
}

double focus_inheritance(Run *run, int index) {
    const Stage *stage = run->stage;
    const Guard *guard = &stage->mode->guards[index];
    double factor = 1;
    bound_flows(run, 1);
    for (int k = 0; k < guard_input_count(guard); k++) {
        int i = guard_input(guard, k);
        if (i >= 0 && i < stage->problem.differential && stage->scales[i].inexact &&
            isfinite(accumulated(run, i))) {
            factor = larger(accumulated(run, i) / accuracy_error(stage, i), factor);
        }
    }
    return factor;
}

/* Sets each unknown's noise, and leaves the flows in Stage.trial. */
static void find_noise(Run *run) {
    Stage *stage = run->stage;
    bound_flows(run, 0);
    for (int i = 0; i < stage->problem.size; i++) {
        Interval flow = stage->jets[stage->mode->jets->outputs[i]].terms[0];
        double noise = SIGNIFICANCE * accumulated(run, i);
        bool usable = i < stage->problem.differential && isfinite(noise);
        stage->scales[i].noise = usable ? noise : 0;
        stage->trial[i] = usable ? interval_middle(flow) : 0;
    }
    if (stage->algebraic && algebraic_linearise(stage, run->t, stage->y) == SALTUS_DONE) {
        find_algebraic_noise(stage);
    }
    for (int i = 0; i < stage->problem.size; i++) {
        stage->scales[i].drowned = stage->scales[i].noise > run->settings.rtol * fabs(stage->y[i]);
    }
}

bool focus_meets_rounding(Run *run) {
    Stage *stage = run->stage;
    bool possible = !stage->settled;
    for (int i = 0; i < stage->problem.size; i++) {
        possible |= ROUNDINGS * DBL_EPSILON * stage->scales[i].peak > stage->atol[i];
    }
    if (!possible || driver_is_fixed_step(stage)) {
        return false;
    }
    find_noise(run);
    for (int i = 0; i < stage->problem.size; i++) {
        bool movable = stage->scales[i].focus > 0 || accuracy_has_default_atol(stage, i);
        if (movable && stage->scales[i].noise > RESOLUTION * accuracy_error(stage, i) &&
            stage->scales[i].inexact) {
            stage->settled = false;
            return true;
        }
    }
    return false;
}

static double focused_atol(const Stage *stage, int unknown) {
    double focus = stage->scales[unknown].focus;
    return smaller(focus > 0 ? focus : INFINITY,
                   smaller(stage->atol[unknown], stage->user_atol[unknown]));
}

/* Lowers *rtol as far as one unknown needs. Returns whether its tolerance can be halved at all. */
static bool narrow_unknown(const Stage *stage, int unknown, double factor, double *rtol) {
    double size = fabs(stage->y[unknown]);
    double tolerance = focused_atol(stage, unknown) + stage->problem.rtol * size;
    double least =
        accuracy_least_atol(stage, unknown, stage->trial[unknown]) + TIGHTEST_RTOL * size;
    if (!stage->scales[unknown].inexact) {
        return false;
    }
    *rtol = smaller(larger(larger(factor * tolerance, least) / size, TIGHTEST_RTOL), *rtol);
    return 2 * least < tolerance;
}

/* An algebraic unknown takes its error from any state, and so may a state that follows others. */
static bool narrow(Run *run, int index, double factor, double *rtol) {
    const Stage *stage = run->stage;
    const Guard *guard = &stage->mode->guards[index];
    bool narrows = false;
    bool inherits =
        !reading_rate_counts(run, &stage->readings[index]) && focus_inheritance(run, index) > NOISE;
    find_noise(run);
    for (int k = 0; k < guard_input_count(guard); k++) {
        int unknown = guard_input(guard, k);
        narrows |= unknown >= 0 && narrow_unknown(stage, unknown, factor, rtol);
        inherits |= unknown >= stage->problem.differential;
    }
    for (int i = 0; inherits && i < stage->problem.differential; i++) {
        narrows |= narrow_unknown(stage, i, factor, rtol);
    }
    return narrows && !run->accuracy.given_up;
}

bool focus_can_narrow(Run *run, int guard) {
    return narrow(run, guard, 1, &(double){0});
}

/* Every atol is lowered, since the guard's states take errors from the others. One that rtol
 * outweighs anyway stays, so a state of ordinary size is not affected. */
bool focus_on(Run *run, int guard, double factor) {
    Stage *stage = run->stage;
    double rtol = stage->problem.rtol;
    if (!narrow(run, guard, factor, &rtol)) {
        return false;
    }
    for (int i = 0; i < stage->problem.size; i++) {
        double atol = focused_atol(stage, i);
        if (stage->scales[i].inexact) {
            stage->scales[i].focus =
                smaller(atol, larger(factor * atol, factor * rtol * fabs(stage->y[i])));
        }
    }
    run->accuracy.focus = smaller(run->accuracy.focus, rtol);
    run->accuracy.focused = run->accuracy.outdated = true;
    stage->settled = false;
    JOURNAL_DECISION(run, guard, "tighten",
                     "its motion is not resolved by its band of %.2g; rtol is now %.2g",
                     stage->readings[guard].band, rtol);
    return true;
}

void focus_release(Run *run) {
    for (int i = 0; i < run->scenario->variable_count; i++) {
        run->scales[i].focus = 0;
    }
    for (int i = 0; i < run->stage->problem.size; i++) {
        run->stage->scales[i].focus = 0;
    }
    run->accuracy.focus = INFINITY;
    run->accuracy.focused = run->stage->settled = false;
    run->accuracy.outdated = true;
}

/* The next stretch between instants is taken to be about as long as the last. */
static bool is_far_beyond_need(const Run *run, int guard) {
    const Reading *reading = &run->stage->readings[guard];
    double motion = fabs(reading->value) + fabs(reading->rate) * (run->t - run->accuracy.moved_at);
    return !run->stage->mode->guards[guard].decisive || motion == 0 ||
           !(motion * DEFAULT_RTOL < RESOLUTION * reading->band);
}

void focus_after_change(Run *run) {
    bool needless = run->accuracy.focused;
    for (int i = 0; needless && i < run->stage->mode->guard_count; i++) {
        needless = is_far_beyond_need(run, i);
    }
    if (needless) {
        focus_release(run);
    }
    run->accuracy.moved_at = run->t;
    run->accuracy.steps = 0;
    run->accuracy.given_up = false;
}

bool focus_give_up(Run *run) {
    if (!run->accuracy.focused && run->accuracy.level >= 1) {
        return false;
    }
    focus_release(run);
    run->accuracy.level = larger(run->accuracy.level, 1);
    run->accuracy.given_up = true;
    JOURNAL_DECISION(run, -1, "loosen", "the solver cannot meet the tightened tolerances");
    return true;
}
