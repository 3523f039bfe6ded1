#include "sim/detect/arrival.h"

#include "sim/detect/detect.h"
#include "sim/detect/locate.h"
#include "sim/detect/polynomial.h"
#include "sim/detect/scan.h"
#include "sim/integrate/step.h"
#include "sim/record.h"
#include "sim/sides/reading.h"
#include "sim/status.h"

/* A crossing that the flow belies is tried again on steps this much shorter, so many times. */
enum { SHORTENING = 16, MOST_REDONE = 8 };

void arrival_move(Run *run, double t, const double *y) {
    Stage *stage = run->stage;
    if (record_wants_rows(run)) {
        record_until(run, t, run->stepping.open ? &run->step : NULL);
    }
    run->t = t;
    for (int i = 0; i < stage->problem.size; i++) {
        stage->y[i] = y[i];
        stage->peaks[i] = larger(fabs(y[i]), stage->peaks[i]);
    }
}

static bool move_and_read(Run *run, double t) {
    step_state(&run->step, run->stage->problem.size, t, run->stage->located);
    arrival_move(run, t, run->stage->located);
    return reading_take(run);
}

/* Whether a guard has only wandered across zero within the solver's error: it approaches zero
 * without reaching it, or it rests there. */
static bool is_noise(Run *run, const Passage *passage, const Reading *reading) {
    const saltus_step *step = &run->step;
    int guard = passage->guard;
    if (passage->level != 0) {
        double slope =
            (detect_value(run, guard, step->end) - detect_value(run, guard, step->start)) /
            (step->end - step->start);
        if (!(fabs(reading->rate) < 0.01 * fabs(slope))) {
            return false;
        }
    } else if (!(fabs(detect_value(run, guard, step->end)) <= TANGENT_SLACK * reading->band)) {
        return false;
    }
    /* Evaluating the guard has used the memory of the series. */
    run->stage->jet_order = -1;
    /* Towards the edge of its domain a flow such as -sqrt(h) does get there in finite time. */
    return !reading_meets_domain_edge(run) && reading_departure(run, guard).side == 0;
}

/* A guard with features finer than the tolerances has a band that says nothing. Its crossing is
 * real if its inputs do move, and the flow moves it as the dense output does. */
static bool is_sharp(Run *run, int index) {
    const Guard *guard = &run->stage->mode->guards[index];
    const Reading *reading = &run->stage->readings[index];
    if (guard->shape != GUARD_CURVED || reading_rate_counts(run, reading) || !run->stepping.open) {
        return false;
    }
    double slopes[3];
    scan_curved_slopes(run, guard, run->t, 2, slopes);
    run->stage->jet_order = -1;
    return fabs(reading->rate - slopes[1]) < 0.1 * fabs(slopes[1]) &&
           reading_inputs_move(run, index);
}

static void give_slack(Run *run, int guard, double slack) {
    GuardState *state = run_guard_state(run, guard);
    state->slack = slack;
    state->clear_at = INFINITY;
}

static void redo_with_shorter_steps(Run *run, const Passage *passage, const Reading *reading) {
    for (int i = 0; i < run->stage->mode->guard_count; i++) {
        GuardState *state = run_guard_state(run, i);
        state->clear_at = state->clear_at > run->t ? INFINITY : state->clear_at;
    }
    give_slack(run, passage->guard, larger(0, passage->direction * reading->value));
    run->detection.redone++;
    step_again(run, (run->step.end - run->step.start) / SHORTENING, 2 * SHORTENING);
}

/* The dense output is only as good as the tolerances; the flow is exact. */
static bool is_belied(Run *run, const Passage *passage, double to) {
    const Reading *reading = &run->stage->readings[passage->guard];
    double slack = larger(2 * fabs(passage->level), TANGENT_SLACK * reading->band);
    /* Nothing can be said from a point that the locator has left far from the guard. */
    if (!(fabs(reading->value) < 0.75 * slack) ||
        run->locator.locator->info.traits & SALTUS_LOCATOR_STEP_END) {
        return false;
    }
    /* The same passage at the same time again is the locator's last word. */
    GuardState *state = run_guard_state(run, passage->guard);
    if (passage->level == 0 && state->slack > 0 &&
        fabs(run->t - state->doubted_at) <= run_time_grain(run, run->t)) {
        return false;
    }
    state->doubted_at = run->t;
    if (!reading_rate_counts(run, reading)) {
        if (is_sharp(run, passage->guard) || !is_noise(run, passage, reading)) {
            return false;
        }
    } else if (reading->rate * passage->direction > 0 || fabs(passage->level) >= reading->band) {
        return false;
    } else if (run->detection.redone < MOST_REDONE) {
        redo_with_shorter_steps(run, passage, reading);
        return true;
    }
    give_slack(run, passage->guard, slack);
    detect_resume(run, passage->guard, run->t, to);
    return true;
}

/* A scheduled time that the tolerances cannot tell from the crossing is the same instant. */
static bool joins_schedule(const Run *run, const Reading *reading, double to) {
    double gap = to - run->t;
    return to == run->due && gap > 0 &&
           (gap <= run_time_grain(run, to) ||
            (to < run->settings.until && gap * fabs(reading->rate) <= reading->band &&
             gap <= run->settings.rtol * (to - run->settings.from)));
}

/* Finds the first point of the dense output at which a switch has its new sign. */
static bool step_past(Run *run, int guard, int direction) {
    const Reading *reading = &run->stage->readings[guard];
    double to = smaller(run->step.end, run->due);
    double gap = larger(0.25 * run_time_grain(run, run->t), fabs(reading->value / reading->rate));
    bool applies = run->stepping.open && run->stage->mode->guards[guard].feeds &&
                   reading_rate_counts(run, reading) && fabs(reading->value) <= reading->band;
    for (int i = 0; applies && i < MOST_REDONE && direction * reading->value < 0 && run->t < to;
         i++) {
        if (!move_and_read(run, smaller(run->t + ldexp(gap, i), to))) {
            return false;
        }
    }
    return true;
}

/* A function such as sqrt may have no value a rounding error to one side of the guard. */
static bool land_exactly(Run *run, int guard, int direction) {
    Stage *stage = run->stage;
    const Reading *reading = &stage->readings[guard];
    double value;
    int unknown = locate_coordinate(run, &stage->mode->guards[guard], 0, &value);
    if (unknown < 0) {
        return step_past(run, guard, direction);
    }
    if (reading->value == 0 || fabs(reading->value) > TANGENT_SLACK * reading->band) {
        return true;
    }
    stage->y[unknown] = value;
    return reading_take(run);
}

static bool arrive_across(Run *run, int guard, int direction, const char *located_by,
                          Arrival *arrival) {
    double residual = fabs(run->stage->readings[guard].value);
    if (run->automaton->partial && !land_exactly(run, guard, direction)) {
        return false;
    }
    *arrival = (Arrival){located_by,
                         guard,
                         direction,
                         is_sharp(run, guard),
                         NULL,
                         residual,
                         run->detection.owed_time};
    run->detection.redone = 0;
    return true;
}

/* Solving the equations may put an algebraic unknown back before the pole or the cut that its
 * dense output has passed. */
static bool move_past_break(Run *run, const Passage *passage, double to) {
    const Stage *stage = run->stage;
    double side = run->frame[stage->mode->guards[passage->guard].side];
    double from = larger(passage->right, run->t);
    double reach = smaller(to - from, sqrt(run->settings.rtol) * run->step.scale);
    double gap = 0;
    while (move_and_read(run, from + gap)) {
        gap = larger(2 * gap, run_time_grain(run, to));
        if (!stage->algebraic || !(side * stage->readings[passage->guard].value > 0) ||
            gap >= reach) {
            return true;
        }
    }
    return false;
}

/* A guard that ends at zero, as sqrt(x) does, has reached it. Any other jump is no crossing. */
static bool arrive_at_jump(Run *run, const Passage *passage, double to, Arrival *arrival) {
    const Reading *reading = &run->stage->readings[passage->guard];
    if (passage->direction && run->detection.ended_at != passage->left) {
        if (!move_and_read(run, larger(passage->left, run->t))) {
            return false;
        }
        if (fabs(reading->value) <= reading->band) {
            run->detection.ended_at = passage->left;
            detect_forget(run);
            return arrive_across(run, passage->guard, passage->direction, "boundary", arrival);
        }
    }
    *arrival = (Arrival){"boundary", passage->guard, .owed_time = run->detection.owed_time};
    return move_past_break(run, passage, to);
}

/* The located state lies on the guard, a fraction of a rounding error away from its time. A restart
 * would lose that fraction, often the same way each time, so it is carried to the next event.
 * Returns what is still owed. */
static double repay_time(Run *run, const Passage *passage, double from, double to) {
    const Reading *reading = &run->stage->readings[passage->guard];
    const Guard *guard = &run->stage->mode->guards[passage->guard];
    if (guard->shape != GUARD_AFFINE || run->frame[guard->time_weight] != 0) {
        return run->detection.owed_time;
    }
    double lag = (reading->value - detect_value(run, passage->guard, run->t)) / reading->rate;
    double owed = run->detection.owed_time + lag;
    double t = run->t + owed;
    if (!(fabs(lag) <= DBL_EPSILON * fabs(t) && t > from && t < to && t >= run->streams.last_row)) {
        return run->detection.owed_time;
    }
    owed -= t - run->t;
    run->t = t;
    return owed;
}

bool arrival_at_passage(Run *run, const Passage *passage, double to, Arrival *arrival) {
    Stage *stage = run->stage;
    if (passage->kind == PASSAGE_JUMP) {
        return arrive_at_jump(run, passage, to, arrival);
    }
    double from = run->t;
    double t;
    const char *method;
    if (!locate(run, passage, to, &t, &method)) {
        return false;
    }
    arrival_move(run, t, stage->located);
    if (!reading_take(run) || is_belied(run, passage, to) ||
        (joins_schedule(run, &stage->readings[passage->guard], to) && !move_and_read(run, to))) {
        return false;
    }
    double owed = repay_time(run, passage, from, to);
    bool arrived = arrive_across(run, passage->guard, passage->direction, method, arrival);
    arrival->owed_time = owed;
    return arrived;
}

bool arrival_on_schedule(Run *run, Arrival *arrival) {
    *arrival = (Arrival){"clock", -1, .owed_time = run->detection.owed_time};
    return reading_take(run);
}

bool arrival_at_solver_roots(Run *run, Arrival *arrival) {
    const Stage *stage = run->stage;
    *arrival = (Arrival){run->locator.locator->info.name, -1, .roots = run->step.roots};
    if (!reading_take(run)) {
        return false;
    }
    for (int k = 0; k < stage->problem.root_count; k++) {
        double residual = arrival->roots[k] ? stage->readings[stage->root_guards[k]].value : 0;
        arrival->residual = larger(arrival->residual, fabs(residual));
    }
    return true;
}

bool arrival_at_stall(Run *run, bool exactly, Arrival *arrival) {
    const Stage *stage = run->stage;
    if (run->detection.stalled_at == run->t || !reading_take(run)) {
        return false;
    }
    for (int i = 0; i < stage->mode->guard_count; i++) {
        const Reading *reading = &stage->readings[i];
        const GuardState *state = run_guard_state(run, i);
        double side = run->frame[stage->mode->guards[i].side];
        double reach = TANGENT_SLACK * reading->band;
        if (side * reading->rate < 0) {
            reach += 1e3 * run_time_grain(run, run->t) * fabs(reading->rate);
        }
        bool departing = side * reading->rate > 0 || (state->slack > 0 && run->t < state->clear_at);
        bool is_there =
            exactly ? side * reading->rate < 0 && reading_is_zero_but_for_rounding(run, reading)
                    : side * reading->value <= reach;
        if (fabs(side) == 1 && is_there && !departing && stage->mode->guards[i].matters[side < 0]) {
            run->detection.stalled_at = run->t;
            detect_forget(run);
            return arrive_across(run, i, (int)-side, "boundary", arrival);
        }
    }
    return false;
}
