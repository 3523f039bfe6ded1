#include "sim/sides/doubt.h"

#include "sim/algebraic/algebraic.h"
#include "sim/detect/detect.h"
#include "sim/integrate/accuracy.h"
#include "sim/integrate/focus.h"
#include "sim/journal.h"
#include "sim/rehearsal.h"
#include "sim/sides/boundary.h"
#include "sim/sides/departure.h"
#include "sim/sides/reading.h"
#include "sim/sides/sides.h"
#include "sim/zeno/zeno.h"

static const Guard *guard_of(const Run *run, int guard) {
    return &run->stage->mode->guards[guard];
}

static double side_of(const Run *run, int guard) {
    return run->frame[guard_of(run, guard)->side];
}

/* Where the flow does not vouch for a guard's motion, that may be other states' errors showing. */
static void widen_band(Run *run, int guard) {
    Reading *reading = &run->stage->readings[guard];
    if (guard_of(run, guard)->decisive && !reading_rate_counts(run, reading) &&
        !reading_is_exact(run, guard)) {
        reading->band *= focus_inheritance(run, guard);
    }
}

static bool meets_singular_point(Run *run, int guard) {
    return departure_meets_domain_edge(run, guard) || algebraic_passes_cusp(run);
}

/* ---- Grazes ---- */

/* How far the guard moves before its course has changed: twice the depth of a parabola, or the
 * distance to the limit of a decay. */
static double motion_of(const Run *run, Course course) {
    double time =
        smaller(fabs(course.slope / course.curvature), run->step.end - run->settings.from);
    return fabs(course.value) + fabs(course.slope) * time;
}

static bool may_have_either_sign(Run *run, int guard) {
    departure_bound_values(run, NOISE);
    Interval value = departure_jet(run->stage, guard)->terms[0];
    return guard_of(run, guard)->shape != GUARD_CURVED || !(value.low == 0 || value.high == 0);
}

/* A guard that comes from far and turns near zero is decided by the errors of the whole run, which
 * tightening from here on would not undo. In a decay they have died away with the guard itself, and
 * its curvature is too small for the way that it has come. */
static Verdict judge_graze(Run *run, int guard, double depth, Course course) {
    const GuardState *state = run_guard_state(run, guard);
    double since = run->t - state->peak_at;
    double swing = smaller(fabs(course.curvature) * since * since, state->peak);
    bool exact = reading_is_exact(run, guard);
    double error = exact ? run->stage->readings[guard].band
                         : doubt_run_error(run, guard, run->accuracy.error_bands, swing);
    /* A gap that has just opened comes from nowhere. */
    bool opening =
        guard_of(run, guard)->limit >= 0 && state->peak <= NOISE * run->stage->readings[guard].band;
    if (opening || !(depth < smaller(error, swing / NOISE))) {
        return VERDICT_BELIEVE;
    }
    /* Near the zero of a square, say, the states' errors move a guard far less than on its way. */
    if (!exact && guard_of(run, guard)->shape == GUARD_CURVED) {
        error = smaller(
            departure_spread(run, guard, run->accuracy.error_bands * run->stage->tightened_by),
            error);
    }
    if (!(depth < error) || !may_have_either_sign(run, guard) || meets_singular_point(run, guard)) {
        return VERDICT_BELIEVE;
    }
    double turns = side_of(run, guard) * departure_beyond_turn(run, guard);
    if (turns >= 0 && !exact &&
        rehearsal_request(run, guard, "turns within the run's error of zero")) {
        return VERDICT_GO_BACK;
    }
    if (turns > 0 && guard_of(run, guard)->triggers &&
        (exact || depth < doubt_at_tightest(run, error))) {
        JOURNAL_WARN(run, "graze", guard,
                     "turns within %.2g of zero, which is less than the run's error, so it may or "
                     "may not cross there. `enclose` can settle that",
                     depth);
    }
    return VERDICT_BELIEVE;
}

/* ---- Crossings ---- */

static Verdict postpone(Run *run, int guard, const char *why) {
    GuardState *state = run_guard_state(run, guard);
    double used = larger(2 * state->slack, DBL_MIN);
    boundary_postpone(run, guard);
    state->slack =
        larger(state->slack, used); /* or the search would stop at the same place again */
    JOURNAL_DECISION(run, guard, "postpone", "%s", why);
    return VERDICT_POSTPONE;
}

/* Whether the guard has not yet come clear of zero, and the flow is taking it to its own side. */
static bool is_still_leaving(Run *run, int guard) {
    return run_guard_state(run, guard)->peak <= NOISE * run->stage->readings[guard].band &&
           departure_emerges(run, guard) == side_of(run, guard);
}

/* States that the far tail of a pulse has lifted off zero hold nothing but error. Tighter steps
 * from here on would take that for their value. */
static bool is_mere_error(const Run *run, int guard) {
    const Reading *reading = &run->stage->readings[guard];
    bool from_zero = run_guard_state(run, guard)->peak < DBL_EPSILON * reading->band;
    return from_zero && fabs(reading->rate) < DBL_EPSILON * reading->rate_band;
}

static bool tighten(Run *run, int guard, double motion) {
    double aim = RESOLUTION * run->accuracy.resolution * run->stage->readings[guard].band;
    return !is_mere_error(run, guard) &&
           focus_on(run, guard, larger(motion / aim, 1 / LEVEL_RATIO));
}

static Verdict cross_late(Run *run, int guard) {
    static const char WHY[] = "has left zero too slowly for the tolerances to tell when";
    const GuardState *state = run_guard_state(run, guard);
    bool recent =
        run->t - state->postponed_at <= LAST_STRETCH * (run->settings.until - run->settings.from);
    if (!guard_of(run, guard)->decisive || recent || reading_is_exact(run, guard) ||
        sides_is_idle(run, guard)) {
        return VERDICT_BELIEVE;
    }
    if (rehearsal_request(run, guard, WHY)) {
        return VERDICT_GO_BACK;
    }
    JOURNAL_WARN(run, "late", guard, "%s: it may have crossed at any time since %.15g", WHY,
                 run_user_time(run, state->postponed_at));
    return VERDICT_BELIEVE;
}

/* Stiffness can hide any rate in rounding, so that rate must be too slow to matter. */
static bool is_invariant(Run *run, int guard) {
    return departure_hidden_rate(run, guard) * (run->settings.until - run->settings.from) <=
           run->stage->readings[guard].band;
}

/* Whether a guard's distance from zero is error that has added up. */
static bool has_drifted(Run *run, int guard) {
    const Reading *reading = &run->stage->readings[guard];
    double distance = fabs(reading->value);
    double rate = departure_hidden_rate(run, guard);
    double time = run->t - run->accuracy.moved_at;
    return SIGNIFICANCE * rate * time < distance ||
           (rate * time < run->accuracy.error_bands * reading->band &&
            distance < run->accuracy.error_bands * reading->band);
}

/* The guard has used up its slack. Only the exact flow can show that to be drift. */
static Verdict judge_overdue(Run *run, int guard, Course course, bool against) {
    const Reading *reading = &run->stage->readings[guard];
    if (guard_of(run, guard)->decisive && fabs(reading->value) < reading->band) {
        return postpone(run, guard, "its noise has grown");
    }
    /* The stiff branch of a kink keeps the guard small on the wrong side too, which is no drift. */
    if (against ? fabs(reading->value) < RESOLUTION * reading->band
                : guard_of(run, guard)->decisive && !reading_rate_counts(run, reading) &&
                      has_drifted(run, guard)) {
        return postpone(run, guard, "the exact flow does not carry it across");
    }
    bool prompt = !against && motion_of(run, course) >= RESOLUTION * fabs(reading->value);
    return prompt ? VERDICT_BELIEVE : cross_late(run, guard);
}

/* The tolerances go no lower, so the exact flow has the last word. */
static Verdict judge_by_flow(Run *run, const Passage *passage, double motion, bool against) {
    int guard = passage->guard;
    int emerges = departure_emerges(run, guard);
    const Reading *reading = &run->stage->readings[guard];
    /* The slope of a step that stays within the band may be rounding, and so may its motion. */
    bool moves = motion >= NOISE * reading->band &&
                 (reading_rate_counts(run, reading) ||
                  fabs(passage->g_right - passage->g_left) > reading->band);
    if (!against && (emerges == passage->direction || moves)) {
        return VERDICT_BELIEVE;
    }
    if (guard_of(run, guard)->triggers && emerges == 0 && zeno_expects_crossing(run, guard)) {
        JOURNAL_WARN(run, "unresolved", guard,
                     "swings about zero by less than the tightest tolerances resolve, so its later "
                     "crossings are lost");
    }
    return postpone(run, guard, "it is within its noise at the tightest tolerances");
}

/* Leaving a stiff branch late is as bad as a late jump. The band of an algebraic unknown may be
 * wide because its equation is singular at the kink, which no tolerance mends. */
static bool leaves_stiff_branch(const Run *run, int guard, Course course) {
    const Stage *stage = run->stage;
    for (int k = 0; k < guard_input_count(guard_of(run, guard)); k++) {
        if (guard_input(guard_of(run, guard), k) >= stage->problem.differential) {
            return false;
        }
    }
    return course.slope != 0 && !reading_rate_counts(run, &stage->readings[guard]) &&
           stage->driver->method.solver->info.traits & SALTUS_SOLVER_STIFF;
}

static Verdict judge_unresolved(Run *run, const Passage *passage, Course course, bool against) {
    int guard = passage->guard;
    if (!guard_of(run, guard)->decisive) {
        if (leaves_stiff_branch(run, guard, course) &&
            tighten(run, guard, motion_of(run, course))) {
            return VERDICT_GO_BACK;
        }
        return against ? postpone(run, guard, "the exact flow points the other way")
                       : VERDICT_BELIEVE;
    }
    /* Towards the edge of its domain a flow such as -sqrt(h) does get there in finite time. */
    bool counts = reading_rate_counts(run, &run->stage->readings[guard]);
    if (!against && (counts ? meets_singular_point : departure_meets_domain_edge)(run, guard)) {
        return VERDICT_BELIEVE;
    }
    if (is_still_leaving(run, guard)) {
        return postpone(run, guard, "it has not left zero yet");
    }
    double motion = larger(motion_of(run, course), course.beyond);

    return tighten(run, guard, against ? 0 : motion) ? VERDICT_GO_BACK
                                                     : judge_by_flow(run, passage, motion, against);
}

Verdict doubt_crossing(Run *run, const Passage *passage, Course course) {
    int guard = passage->guard;
    const Reading *reading = &run->stage->readings[guard];
    bool counts = reading_rate_counts(run, reading);
    bool against = counts && reading->rate * passage->direction < 0;
    widen_band(run, guard);
    if (guard_is_postponed(run_guard_state(run, guard)) && passage->level != 0) {
        return judge_overdue(run, guard, course, against);
    }
    if (!counts && is_invariant(run, guard)) {
        return postpone(run, guard, "the exact flow does not carry it across");
    }
    double motion = larger(motion_of(run, course), course.beyond);
    if (guard_of(run, guard)->decisive &&
        judge_graze(run, guard, 0.5 * motion, course) == VERDICT_GO_BACK) {
        return VERDICT_GO_BACK;
    }
    return against || motion < run->accuracy.resolution * reading->band
               ? judge_unresolved(run, passage, course, against)
               : VERDICT_BELIEVE;
}

bool doubt_is_resolved(const Run *run, int guard, Course course) {
    const Reading *reading = &run->stage->readings[guard];
    return reading_rate_counts(run, reading) &&
           motion_of(run, course) >= SIGNIFICANCE * run->accuracy.resolution * reading->band;
}

Verdict doubt_approach(Run *run, int guard, Course course, bool turns) {
    const Reading *reading = &run->stage->readings[guard];
    double motion = motion_of(run, course);
    widen_band(run, guard);
    if (!reading_rate_counts(run, reading) && is_invariant(run, guard)) {
        return VERDICT_BELIEVE;
    }
    if (turns && judge_graze(run, guard, fabs(course.value), course) == VERDICT_GO_BACK) {
        return VERDICT_GO_BACK;
    }
    bool unresolved = motion < run->accuracy.resolution * reading->band &&
                      !reading_is_exact(run, guard) && !meets_singular_point(run, guard) &&
                      !is_still_leaving(run, guard);
    return unresolved && tighten(run, guard, motion) ? VERDICT_GO_BACK : VERDICT_BELIEVE;
}

int doubt_review(Run *run) {
    for (int i = 0; run->settling.postponing && i < run->stage->mode->guard_count; i++) {
        const Reading *reading = &run->stage->readings[i];
        GuardState *state = run_guard_state(run, i);
        double side = side_of(run, i);
        double wrong_by = side == 0 ? fabs(reading->value) : -side * reading->value;
        if (!guard_is_postponed(state) || run->t >= state->clear_at ||
            wrong_by <= NOISE * reading->band) {
            continue;
        }
        widen_band(run, i);
        if (wrong_by > NOISE * reading->band && !has_drifted(run, i) &&
            cross_late(run, i) == VERDICT_BELIEVE) {
            return i;
        }
    }
    return -1;
}
