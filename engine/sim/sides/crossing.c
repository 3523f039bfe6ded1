#include "sim/sides/crossing.h"

#include "sim/contacts/contacts.h"
#include "sim/instant/schedule.h"
#include "sim/sides/departure.h"
#include "sim/sides/order.h"
#include "sim/sides/reading.h"
#include "sim/sides/stairs.h"

static double branch_of(const Run *run, int guard) {
    const CompiledMode *mode = run->stage->mode;
    int stair = stair_of(mode, guard);
    return run->frame[stair < 0 ? mode->guards[guard].side : mode->stairs[stair].count];
}

bool crossing_changed_flow(const Run *run) {
    const CompiledMode *mode = run->stage->mode;
    for (int i = 0; i < mode->guard_count; i++) {
        const GuardState *state = run_guard_state(run, i);
        if (mode->guards[i].steers && (state->crossed || state->flipped ||
                                       !same_side(branch_of(run, i), state->arrival_branch))) {
            return true;
        }
    }
    return false;
}

static void reset_all(Run *run) {
    const Stage *stage = run->stage;
    for (int i = 0; i < stage->mode->guard_count; i++) {
        const Reading *reading = &stage->readings[i];
        GuardState *state = run_guard_state(run, i);
        double side = run->frame[stage->mode->guards[i].side];
        if (run->t >= state->clear_at || side * reading->value > state->slack) {
            state->slack = 0;
        }
        /* A guard whose crossing is postponed is still on its side, and has that crossing to make.
         */
        bool postponed = guard_is_postponed(state);
        state->postponed_at = postponed ? run->t : NAN;
        state->clear_at = INFINITY;
        state->passed_at = NAN;
        state->arrival_value = reading->value;
        state->arrival_rate = reading->rate;
        state->arrival_branch = branch_of(run, i);
        state->crossed = state->reversals = 0;
        state->on_boundary = side == 0 || (state->slack > 0 && !postponed);
        state->unknown = isnan(side) || isnan(reading->value);
        state->flipped = false;
        state->rebounded &= state->on_boundary;
        run->settling.postponing |= postponed;
        run->settling.unsettled |= isnan(side) != isnan(reading->value);
    }
}

static void cross(Run *run, int guard, int direction) {
    const Guard *own = &run->stage->mode->guards[guard];
    GuardState *state = run_guard_state(run, guard);
    state->crossed = run->frame[own->side] == 0 ? 0 : direction;
    state->on_boundary = true;
    state->postponed_at = NAN;
    state->peak = 0;
    state->slack = larger(0, -direction * state->arrival_value);
    run->frame[own->side] = direction;
    run->settling.unsettled |= own->feeds;
}

/* Whether the guard is past zero already, or no run could tell its crossing from this instant. */
static bool reaches_zero(const Run *run, int index, double side, double unsure) {
    const Guard *guard = &run->stage->mode->guards[index];
    const Reading *reading = &run->stage->readings[index];
    double room = side * reading->value + run_guard_state(run, index)->slack;
    if (!(side * reading->rate < 0)) {
        return false;
    }
    if (room < -reading->band || !reading_rate_counts(run, reading)) {
        return room < -reading->band;
    }
    /* One that creeps towards a limit on zero is within rounding of it for good. */
    if (room <= 0 || reading_is_zero_but_for_rounding(run, index)) {
        return reading_rounding(run, index, reading->band) <=
               fabs(reading->rate) * LAST_STRETCH * (run->settings.until - run->settings.from);
    }
    /* A switch, or the end of a condition, must not come early: that would lose a narrow pulse. */
    return !guard->feeds && guard->matters[side < 0] &&
           room <= fabs(reading->rate) * (unsure + order_least_time(run, index));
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

static bool joins(const Run *run, int index, double unsure) {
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
    return !run_solver_finds_roots(run) && reaches_zero(run, index, side, unsure) &&
           !(guard->shape == GUARD_CURVED && side * run->stage->readings[index].value > 0 &&
             departure_turns_short(run, index));
}

/* `unsure` is the time by which the instant itself may be off. */
static void gather(Run *run, double unsure) {
    const Stage *stage = run->stage;
    bool any = false;
    for (int i = 0; i < stage->mode->guard_count; i++) {
        if (joins(run, i, unsure)) {
            cross(run, i, (int)-run->frame[stage->mode->guards[i].side]);
            any = true;
        }
    }
    for (int k = 0; k < stage->passage_count && run->detection.scanned; k++) {
        if (is_here(run, &stage->passages[k])) {
            cross(run, stage->passages[k].guard, stage->passages[k].direction);
            any = true;
        }
    }
    /* Their passages are spent. */
    run->settling.revised |= any;
}

/* The solver reports no crossings in a direction that fires nothing; the values show those. */
static void catch_up_sides(Run *run) {
    const Stage *stage = run->stage;
    for (int i = 0; i < stage->mode->guard_count; i++) {
        const Guard *guard = &stage->mode->guards[i];
        double *side = &run->frame[guard->side];
        if (*side * stage->readings[i].value < -stage->readings[i].band &&
            !guard->matters[*side < 0]) {
            *side = -*side;
            run->settling.conditions_stale = true;
        }
    }
}

void crossing_catch_up(Run *run, const Arrival *arrival) {
    const Stage *stage = run->stage;
    if (run_solver_finds_roots(run) && arrival->guard < 0) {
        catch_up_sides(run);
    }
    for (int k = 0; arrival->roots && k < stage->problem.root_count; k++) {
        if (arrival->roots[k] && stage->problem.root_directions[k]) {
            run->frame[stage->mode->guards[stage->root_guards[k]].side] = -arrival->roots[k];
            run->settling.conditions_stale = true;
        }
    }
}

static void cross_roots(Run *run, const int *roots) {
    const Stage *stage = run->stage;
    for (int k = 0; k < stage->problem.root_count; k++) {
        int guard = stage->root_guards[k];
        if (roots[k] && run->frame[stage->mode->guards[guard].side] != roots[k]) {
            cross(run, guard, roots[k]);
        }
    }
}

static void cross_several(Run *run, const int *directions) {
    for (int i = 0; i < run->stage->mode->guard_count; i++) {
        if (directions[i]) {
            cross(run, i, directions[i]);
        }
    }
}

void crossing_begin(Run *run, const Arrival *arrival) {
    int guard = arrival->guard;
    run->settling = (Settling){.attracting = -1, .witnessed = arrival->judged ? guard : -1};
    double unsure =
        arrival->judged && run->stage->mode->guard_count > 1 ? order_least_time(run, guard) : 0;
    reset_all(run);
    if (arrival->roots) {
        cross_roots(run, arrival->roots);
    } else if (arrival->directions) {
        cross_several(run, arrival->directions);
    } else if (arrival->direction) {
        const Reading *reading = &run->stage->readings[guard];
        cross(run, guard, arrival->direction);
        /* It may have come to rest on zero, and not gone through. */
        run->settling.unsettled |= reading->value == 0 && reading->rate == 0 &&
                                   run->stage->mode->guards[guard].shape == GUARD_AFFINE;
    } else if (guard >= 0) {
        run_guard_state(run, guard)->unknown = run->settling.unsettled = true;
    }
    if (!arrival->judged || run->stage->mode->guard_count > 1) {
        gather(run, unsure);
    }
    if (run->stage->mode->contacts) {
        contacts_arrive(run);
    }
}

void crossing_pass(Run *run, int guard, int direction) {
    GuardState *state = run_guard_state(run, guard);
    run->frame[run->stage->mode->guards[guard].side] = direction;
    state->slack = state->peak = 0;
    state->clear_at = INFINITY;
    state->passed_at = run->t;
    run->settling.conditions_stale = true;
}

void crossing_take_back(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    for (int i = 0; i < mode->guard_count; i++) {
        GuardState *state = run_guard_state(run, i);
        if (state->passed_at == run->t) {
            run->frame[mode->guards[i].side] *= -1;
            state->passed_at = NAN;
        }
        state->clear_at = state->clear_at > run->t ? INFINITY : state->clear_at;
    }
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
                cross(run, i, (int)-side);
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
