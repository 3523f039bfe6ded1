#include "sim/sides/order.h"

#include "sim/detect/detect.h"
#include "sim/rehearsal.h"
#include "sim/sides/departure.h"
#include "sim/sides/interplay.h"
#include "sim/sides/reading.h"

/* Two crossings share most of a long run's error, so for their order only a part of it counts. */
static double time_error(const Run *run, int guard, double rate) {
    const GuardState *state = run_guard_state(run, guard);
    double speed = fabs(rate);
    double swing = smaller(state->peak, speed * (run->t - state->peak_at));
    return doubt_run_error(run, guard, smaller(run->accuracy.error_bands, RESOLUTION), swing) /
           speed;
}

double order_least_time(const Run *run, int guard) {
    const Reading *reading = &run->stage->readings[guard];
    if (!reading_rate_counts(run, reading)) {
        return 0;
    }
    double time = reading_is_exact(run, guard)
                      ? run->accuracy.error_bands / NOISE * reading->band / fabs(reading->rate)
                      : doubt_at_tightest(run, time_error(run, guard, reading->rate));
    return smaller(time, SIMULTANEOUS * (run->t - run->settings.from));
}

/* Where stiffness hides the exact rate, the dense output still has one. 0 if neither is known. */
static double best_rate(Run *run, int guard) {
    const Reading *reading = &run->stage->readings[guard];
    if (reading_rate_counts(run, reading)) {
        return reading->rate;
    }
    if (run->stepping.restart || reading_is_exact(run, guard) ||
        run_guard_state(run, guard)->slack > 0) {
        return 0;
    }
    double slope = detect_course(run, guard, run->t).slope;
    return fabs(slope) * (run->step.end - run->step.start) > reading->band ? slope : 0;
}

static double solver_time_error(const Run *run, int guard, double rate) {
    return rate == 0 || reading_is_exact(run, guard) ? 0 : time_error(run, guard, rate);
}

static bool is_tied(const Run *run, double gap, double error) {
    return gap < error && gap > ROUNDINGS * run_time_grain(run, run->t);
}

/* Whether the guard keeps its pace for so long. A decay seems just as near to zero all the time. */
static bool keeps_pace(Run *run, int guard, double time) {
    departure_expand(run, 2);
    const Interval *terms = departure_jet(run->stage, guard)->terms;
    if (fabs(interval_middle(terms[2])) > interval_radius(terms[2])) {
        return SIGNIFICANCE * fabs(interval_middle(terms[2])) * time <
               fabs(interval_middle(terms[1]));
    }
    if (run->stepping.restart) {
        return true;
    }
    /* Stiffness hides the exact curvature, but the dense output has one. */
    Course course = detect_course(run, guard, run->t);
    return 2 * fabs(course.curvature) * time < fabs(course.slope);
}

/* Events that only the log could tell the order of need it no surer than one step is, at the
 * default tolerance. Otherwise every large model with many events would be run twice. */
static bool needs_order(const Run *run, int guard, int other, double gap, double error) {
    double part =
        accuracy_rtol(run) / DEFAULT_RTOL / smaller(run->accuracy.error_bands, RESOLUTION);
    return guard < 0 || gap < part * error || interplay_is_possible(run, guard, other);
}

static bool ties_with(Run *run, int own, int other, double own_error) {
    const Guard *guard = &run->stage->mode->guards[other];
    const Reading *reading = &run->stage->readings[other];
    double side = run->frame[guard->side];
    if (fabs(side) != 1 || !guard->triggers || !guard->matters[side < 0] ||
        guard->shape == GUARD_CLOCK) {
        return false;
    }
    double rate = best_rate(run, other);
    double gap = -reading->value / rate;
    if (!(side * rate < 0)) {
        return false;
    }
    double error = own_error + solver_time_error(run, other, rate);
    return is_tied(run, gap, error) && !reading_is_zero_but_for_rounding(run, other) &&
           needs_order(run, own, other, gap, error) && keeps_pace(run, other, gap);
}

double order_phase_error(const Run *run) {
    return smaller(SIGNIFICANCE * (run->accuracy.error_bands - NOISE), NOISE) * accuracy_rtol(run) *
           (run->t - run->settings.from);
}

/* A guard's tangent tells when it will cross only within a small part of a step. */
static bool must_look_beyond_end(const Run *run) {
    double step = (run->t - run->settings.from) / (double)run->stepping.steps;
    bool has_trigger = false;
    for (int i = 0; i < run->stage->mode->guard_count; i++) {
        has_trigger |= run->stage->mode->guards[i].shape != GUARD_CLOCK;
    }
    return has_trigger && !run->doubt.end_is_clear && RESOLUTION * order_phase_error(run) > step;
}

/* A guard whose crossing is in doubt beside this instant, or -1. */
static int find_tie(Run *run, int guard, bool ends) {
    double own_error = guard < 0 ? 0 : solver_time_error(run, guard, best_rate(run, guard));
    if (own_error > 0 &&
        (is_tied(run, run->due - run->t, own_error) ||
         is_tied(run, run->settings.until - run->t, own_error + order_phase_error(run)))) {
        return guard;
    }
    for (int i = 0; i < run->stage->mode->guard_count; i++) {
        double error = ends && !reading_is_exact(run, i) ? order_phase_error(run) : own_error;
        if (i != guard && ties_with(run, guard, i, error)) {
            return i;
        }
    }
    return -1;
}

Verdict order_judge(Run *run, int guard) {
    const CompiledMode *mode = run->stage->mode;
    bool is_alone_and_exact = guard >= 0 && mode->guard_count == 1 && reading_is_exact(run, guard);
    if (is_alone_and_exact || !rehearsal_can_replay(run) ||
        (guard >= 0 && !mode->guards[guard].triggers)) {
        return VERDICT_BELIEVE;
    }
    bool ends = guard < 0 && run->t >= run->settings.until;
    int tied = find_tie(run, guard, ends);
    if (tied >= 0) {
        rehearsal_request(
            run, tied,
            "crosses so near to another trigger, or to the end, that their order is in doubt");
    } else if (ends && must_look_beyond_end(run)) {
        rehearsal_ask(run, DOUBT_END, -1, NULL);
    } else {
        return VERDICT_BELIEVE;
    }
    return VERDICT_GO_BACK;
}
