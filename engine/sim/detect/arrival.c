#include "sim/detect/arrival.h"

#include "sim/algebraic/algebraic.h"
#include "sim/detect/detect.h"
#include "sim/detect/locate.h"
#include "sim/detect/polynomial.h"
#include "sim/record.h"
#include "sim/sides/crossing.h"
#include "sim/sides/departure.h"
#include "sim/sides/order.h"
#include "sim/sides/reading.h"
#include "sim/stopwatch.h"
#include "sim/variation/variation.h"

void arrival_move(Run *run, double t, const double *y) {
    Stage *stage = run->stage;
    if (record_wants_rows(run)) {
        record_until(run, t, run->stepping.open ? &run->step : NULL);
    }
    VARIATION(move, run, t, y);
    run->t = t;
    for (int i = 0; i < stage->problem.size; i++) {
        stage->y[i] = y[i];
        stage->scales[i].peak = larger(fabs(y[i]), stage->scales[i].peak);
    }
}

static bool move_and_read(Run *run, double t) {
    step_state(&run->step, run->stage->problem.size, t, run->stage->located);
    arrival_move(run, t, run->stage->located);
    return reading_take(run);
}

/* Reads the guards at a point ahead, with Stage.located for its state, and tells nobody yet.
 * Returns the time that the run was at, for `stay` or `retreat`. */
static double visit(Run *run, double t) {
    Stage *stage = run->stage;
    double from = run->t;
    for (int i = 0; i < stage->problem.size; i++) {
        stage->last_y[i] = stage->y[i];
        stage->y[i] = stage->located[i];
    }
    run->t = t;
    reading_take(run);
    return from;
}

static void stay(Run *run, double from) {
    double t = run->t;
    run->t = from;
    arrival_move(run, t, run->stage->y);
}

static void retreat(Run *run, double from) {
    Stage *stage = run->stage;
    run->t = from;
    run->accuracy.lag = 0;
    for (int i = 0; i < stage->problem.size; i++) {
        stage->y[i] = stage->last_y[i];
    }
}

/* A scheduled time that no run could tell from the crossing is the same instant. */
static bool joins_schedule(const Run *run, int guard, double to) {
    double gap = to - run->t;
    return to == run->due && gap > 0 &&
           (gap <= run_time_grain(run, to) ||
            (to < run->settings.until && gap <= order_least_time(run, guard)));
}

/* Finds the first point of the dense output at which a switch has its new sign. */
static bool step_past(Run *run, int guard, int direction) {
    const Reading *reading = &run->stage->readings[guard];
    double to = smaller(run->step.end, run->due);
    double gap =
        larger(run_time_grain(run, run->t) / TIME_ROUNDINGS, fabs(reading->value / reading->rate));
    bool applies = run->stepping.open && run->stage->mode->guards[guard].feeds &&
                   reading_rate_counts(run, reading) && fabs(reading->value) <= reading->band;
    for (int i = 0; applies && i < RETRIES && direction * reading->value < 0 && run->t < to; i++) {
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
    if (reading->value == 0 || fabs(reading->value) > NOISE * reading->band) {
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
    *arrival = (Arrival){
        located_by, guard, direction, false, NULL, residual, .owed_time = run->detection.owed_time};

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

/* Whether the locator has come near enough to the guard for its point to be judged. What it has
 * missed by then counts as an error of the instant's time. */
static bool allow_for_residual(Run *run, const Passage *passage) {
    const Reading *reading = &run->stage->readings[passage->guard];
    double residual = fabs(reading->value - passage->level);
    if (run->locator.locator->info.traits & SALTUS_LOCATOR_STEP_END) {
        return false;
    }
    if (residual <= reading->band || residual <= fabs(passage->level)) {
        return true;
    }
    double lag = residual / fabs(reading->rate);
    if (!(lag <= run->settings.rtol * (run->t - run->settings.from) +
                     ROUNDINGS * run_time_grain(run, run->t))) {
        return residual <= NOISE * reading->band;
    }
    run->accuracy.lag = 2 * lag;
    reading_refresh(run);
    return true;
}

/* Most crossings are far from zero at both ends of their bracket, and need no closer look. */
static Verdict judge_crossing(Run *run, const Passage *passage) {
    const Reading *reading = &run->stage->readings[passage->guard];
    double margin = larger(passage->margin, run->accuracy.resolution * reading->band);
    Verdict verdict = VERDICT_BELIEVE;
    if (!(fabs(passage->g_right) > margin && fabs(passage->g_left) > margin &&
          reading->rate * passage->direction > SIGNIFICANCE * reading->rate_band)) {
        Course course = detect_course(run, passage->guard, run->t);
        course.beyond = fabs(passage->g_right);
        verdict = doubt_crossing(run, passage, course);
    }
    return verdict == VERDICT_BELIEVE ? order_judge(run, passage->guard) : verdict;
}

/* Returns from a visit that has not led to an instant. */
static Progression decline(Run *run, Verdict verdict, double from, const Passage *passage,
                           double to) {
    double t = run->t;
    retreat(run, from);
    if (verdict == VERDICT_GO_BACK || (run->stage->may_strand && algebraic_step_strays(run))) {
        crossing_take_back(run);
        return PROGRESSION_BACK;
    }
    detect_resume(run, passage->guard, t, to);
    return PROGRESSION_NONE;
}

static Progression examine_approach(Run *run, const Passage *passage, double to) {
    stopwatch_detect(run);
    /* A reading takes in all guards, and of many there is always one that is about to cross. */
    if (passage->right >= to &&
        doubt_is_resolved(run, passage->guard, detect_course(run, passage->guard, to))) {
        return PROGRESSION_NONE;
    }
    step_state(&run->step, run->stage->problem.size, passage->right, run->stage->located);
    double from = visit(run, passage->right);
    if (!run_goes_on(run)) {
        stay(run, from);
        return PROGRESSION_NONE;
    }
    Verdict verdict = doubt_approach(run, passage->guard,
                                     detect_course(run, passage->guard, run->t), run->t < to);
    return decline(run, verdict, from, passage, to);
}

static Progression arrive_at_crossing(Run *run, const Passage *passage, double to,
                                      Arrival *arrival) {
    double t;
    const char *method;
    stopwatch_locate(run);
    bool located = locate(run, passage, to, &t, &method);
    stopwatch_stop(run);
    if (!located) {
        return PROGRESSION_NONE;
    }
    /* Every locator, the solver's own too, is followed by this reading, so it is not timed. */
    double from = visit(run, t);
    stopwatch_detect(run);
    bool judged = run_goes_on(run) && allow_for_residual(run, passage);
    Verdict verdict = judged ? judge_crossing(run, passage) : VERDICT_BELIEVE;
    if (verdict != VERDICT_BELIEVE) {
        return decline(run, verdict, from, passage, to);
    }
    stopwatch_stop(run);
    stay(run, from);
    if (!run_goes_on(run) || (joins_schedule(run, passage->guard, to) && !move_and_read(run, to))) {
        return PROGRESSION_NONE;
    }
    stopwatch_locate(run);
    double owed = repay_time(run, passage, from, to);
    stopwatch_stop(run);
    bool arrived = arrive_across(run, passage->guard, passage->direction, method, arrival);
    arrival->judged = judged;
    arrival->owed_time = owed;
    return arrived ? PROGRESSION_ARRIVED : PROGRESSION_NONE;
}

Progression arrival_at_passage(Run *run, const Passage *passage, double to, Arrival *arrival) {
    if (passage->kind == PASSAGE_JUMP) {
        return arrive_at_jump(run, passage, to, arrival) ? PROGRESSION_ARRIVED : PROGRESSION_NONE;
    }
    return passage->kind == PASSAGE_APPROACH ? examine_approach(run, passage, to)
                                             : arrive_at_crossing(run, passage, to, arrival);
}

bool arrival_on_schedule(Run *run, Arrival *arrival) {
    *arrival = (Arrival){"clock", -1, .owed_time = run->detection.owed_time};
    return reading_take(run) && order_judge(run, -1) == VERDICT_BELIEVE;
}

bool arrival_overdue(Run *run, int guard, Arrival *arrival) {
    int direction = run->stage->readings[guard].value > 0 ? 1 : -1;
    return reading_take(run) && arrive_across(run, guard, direction, "boundary", arrival);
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

static bool may_stall_at(Run *run, int guard, Stall stall) {
    const Reading *reading = &run->stage->readings[guard];
    double side = run->frame[run->stage->mode->guards[guard].side];
    double reach = NOISE * reading->band;
    if (side * reading->rate < 0) {
        reach += PATIENCE * run_time_grain(run, run->t) * fabs(reading->rate);
    }
    bool departing = side * reading->rate > 0 || run_guard_state(run, guard)->peak <= reading->band;
    bool is_there = stall == STALL_SINGULAR
                        ? side * reading->rate < 0 && reading_is_zero_but_for_rounding(run, guard)
                        : side * reading->value <= reach;
    return fabs(side) == 1 && is_there && !departing &&
           run->stage->mode->guards[guard].matters[side < 0];
}

/* Of several guards that run out together, a trigger goes first: a switch could stop its motion
 * just short of zero. -1 if none is there. */
static int stalled_guard(Run *run, Stall stall) {
    int found = -1;
    for (int i = 0; i < run->stage->mode->guard_count; i++) {
        if (!may_stall_at(run, i, stall)) {
            continue;
        }
        bool at_edge = departure_meets_domain_edge(run, i);
        if (at_edge && run->stage->mode->guards[i].triggers) {
            return i;
        }
        found = found < 0 && (at_edge || stall != STALL_SLOW) ? i : found;
    }
    return found;
}

bool arrival_at_stall(Run *run, Stall stall, Arrival *arrival) {
    if (run->detection.stalled_at == run->t || !reading_take(run)) {
        return false;
    }
    int guard = stalled_guard(run, stall);
    if (guard < 0) {
        return false;
    }
    run->detection.stalled_at = run->t;
    detect_forget(run);
    return arrive_across(run, guard, (int)-run->frame[run->stage->mode->guards[guard].side],
                         "boundary", arrival);
}
