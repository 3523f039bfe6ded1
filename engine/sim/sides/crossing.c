#include "sim/sides/crossing.h"

#include "sim/instant/schedule.h"
#include "sim/sides/reading.h"
#include "sim/sides/stairs.h"

void crossing_reset_all(Run *run) {
    const Stage *stage = run->stage;
    for (int i = 0; i < stage->mode->guard_count; i++) {
        const Reading *reading = &stage->readings[i];
        const GuardState *old = run_guard_state(run, i);
        double side = run->frame[stage->mode->guards[i].side];
        bool cleared = run->t >= old->clear_at || side * reading->value > old->slack;
        double slack = cleared ? 0 : old->slack;
        *run_guard_state(run, i) = (GuardState){
            .slack = slack,
            .clear_at = INFINITY,
            .after_break = old->after_break,
            .arrival_value = reading->value,
            .arrival_rate = reading->rate,
            .on_boundary = side == 0 || slack > 0,
            .unknown = isnan(side) || isnan(reading->value),
        };
        run->instant.unsettled |= isnan(side) != isnan(reading->value);
    }
}

void crossing_mark(Run *run, int guard, int direction) {
    const Guard *own = &run->stage->mode->guards[guard];
    GuardState *state = run_guard_state(run, guard);
    state->crossed = run->frame[own->side] == 0 ? 0 : direction;
    state->on_boundary = true;
    state->slack = larger(0, -direction * state->arrival_value);
    run->frame[own->side] = direction;
    run->stepping.restart |= own->steers;
    run->instant.unsettled |= own->feeds;
}

/* Whether the guard is past zero already, or is as good as there and heading for it. */
static bool reaches_zero(const Run *run, int index, double side) {
    const Guard *guard = &run->stage->mode->guards[index];
    const Reading *reading = &run->stage->readings[index];
    double room = side * reading->value + run_guard_state(run, index)->slack;
    if (room > reading->band || !(side * reading->rate < 0)) {
        return false;
    }
    if (room < -reading->band || !reading_rate_counts(run, reading)) {
        return room < -reading->band;
    }
    /* A switch, or the end of a condition, must not come early: that would lose a narrow pulse. */
    double share = guard->feeds || !guard->matters[side < 0]
                       ? 0
                       : smaller(10 * run->settings.rtol, SIMULTANEOUS);
    return room <= fabs(reading->rate) * share * (run->t - run->settings.from) ||
           reading_is_zero_but_for_rounding(run, reading);
}

static bool is_here(const Run *run, const Passage *passage) {
    const Reading *reading = &run->stage->readings[passage->guard];
    double grain = run_time_grain(run, run->t);
    double side = run->frame[run->stage->mode->guards[passage->guard].side];
    return passage->kind == PASSAGE_CROSSING && side != passage->direction &&
           passage->early <= run->t + grain &&
           passage->late <=
               run->t + (fabs(reading->value) <= reading->band ? ROUNDINGS : 1) * grain;
}

static bool joins(const Run *run, int index) {
    const Guard *guard = &run->stage->mode->guards[index];
    double side = run->frame[guard->side];
    /* Beyond a pole or a cut it has changed sides without passing zero. */
    if (run_guard_state(run, index)->crossed || run_guard_state(run, index)->after_break ||
        fabs(side) != 1) {
        return false;
    }
    if (guard->shape == GUARD_CLOCK) {
        return schedule_clock_time(run, guard) <= run->t + run_time_grain(run, run->t);
    }
    return !run_solver_finds_roots(run) && reaches_zero(run, index, side);
}

void crossing_gather(Run *run) {
    const Stage *stage = run->stage;
    bool any = false;
    for (int i = 0; i < stage->mode->guard_count; i++) {
        if (joins(run, i)) {
            crossing_mark(run, i, (int)-run->frame[stage->mode->guards[i].side]);
            any = true;
        }
    }
    for (int k = 0; k < stage->passage_count && run->stepping.scanned; k++) {
        if (is_here(run, &stage->passages[k])) {
            crossing_mark(run, stage->passages[k].guard, stage->passages[k].direction);
            any = true;
        }
    }
    /* Their passages are spent. */
    run->stepping.scanned &= !any;
}

void crossing_follow_leap(Run *run) {
    const Stage *stage = run->stage;
    for (int i = 0; i < stage->mode->guard_count; i++) {
        const Reading *reading = &stage->readings[i];
        GuardState *state = run_guard_state(run, i);
        double side = run->frame[stage->mode->guards[i].side];
        state->crossed = 0;
        state->arrival_value = reading->value;
        if (!state->on_boundary && side * reading->value < 0) {
            state->on_boundary = true;
            if (side * reading->rate < 0) {
                crossing_mark(run, i, (int)-side);
            }
        }
    }
}

void crossing_take_effect(Run *run) {
    if (run->stage->mode->has_stairs) {
        stairs_climb(run);
    }
    run_prelude(run);
}
