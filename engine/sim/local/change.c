/* Following a change to just the values, clocks, guards and triggers that read it. */
#include "sim/local/moment.h"
#include "sim/local/watch.h"
#include "sim/sides/stairs.h"

void change_keep(Local *local, double *address) {
    LIST_PUSH(local->arena, local->moment->writes, (Write){address, *address});
}

static GuardState *state_to_change(Local *local, int guard) {
    GuardState *state = run_guard_state(local->run, guard);
    LIST_PUSH(local->arena, local->moment->guards, (KeptGuard){guard, *state});
    local_list_guard(local, guard);
    return state;
}

static void outdate_guard(Local *local, int guard) {
    Watch *watch = &local->watches[guard];
    local_list_guard(local, guard);
    if (!watch->stale) {
        watch->stale = true;
        LIST_PUSH(local->arena, local->moment->stale, guard);
    }
}

static void outdate_clock(Local *local, int index) {
    Clock *clock = &local->clocks[index];
    if (!clock->changed) {
        clock->changed = true;
        LIST_PUSH(local->arena, local->moment->clocks, index);
    }
    for (int i = 0; i < clock->shape->size; i++) {
        FOR_READERS(local, local->mode->plan.unknowns[clock->reads[i]]) {
            if (reader->kind == READER_GUARD) {
                outdate_guard(local, reader->index);
            }
        }
    }
}

static void tell_readers(Local *local, Node node) {
    Moment *moment = local->moment;
    FOR_READERS(local, node) {
        if (reader->kind == READER_PRELUDE) {
            heap_set(&moment->outdated, reader->index, reader->index);
        } else if (reader->kind == READER_GUARD) {
            outdate_guard(local, reader->index);
        } else if (reader->kind == READER_CLOCK) {
            outdate_clock(local, reader->index);
        } else if (moment->events.count == 0 ||
                   moment->events.items[moment->events.count - 1] != (int)reader->index) {
            LIST_PUSH(local->arena, moment->events, reader->index);
        }
    }
}

static void set_held(Local *local, Node node, double value) {
    double *slot = &local->run->frame[node];
    if (!same_side(*slot, value) || signbit(*slot) != signbit(value)) {
        change_keep(local, slot);
        *slot = value;
        tell_readers(local, node);
    }
}

void change_set(Local *local, int variable, double value) {
    int unknown = local->unknowns[variable];
    if (unknown < 0) {
        set_held(local, variable, value);
        return;
    }
    Track *track = &local->tracks[unknown];
    track_pin(track, local->run->t);
    change_keep(local, track->terms);
    track->terms[0] = value;
    local->clocks[track->clock].jumped = true;
    outdate_clock(local, track->clock);
    tell_readers(local, variable);
}

/* In the prelude's own order, so that each instruction runs once. */
static void update_prelude(Local *local) {
    Heap *outdated = &local->moment->outdated;
    const Program *prelude = local->mode->prelude;
    const double *frame = local->run->frame;
    while (outdated->count > 0) {
        const Instruction *step = &prelude->code[outdated->entries[0].item];
        const double x[3] = {frame[step->a], frame[step->b], frame[step->c]};
        heap_set(outdated, outdated->entries[0].item, INFINITY);
        set_held(local, step->result,
                 op_reads_table(step->op)
                     ? graph_apply(prelude->graph, graph_term(prelude->graph, step->result), x)
                     : op_apply(step->op, x[0], x[1], x[2]));
    }
}

/* ---- Sides ---- */

static void climb(Local *local, int guard, double value) {
    const CompiledMode *mode = local->mode;
    const Stair *stair = &mode->stairs[stair_of(mode, guard)];
    int twin =
        guard > 0 && stair_of(mode, guard - 1) == stair_of(mode, guard) ? guard - 1 : guard + 1;
    const Node slots[] = {stair->count, mode->guards[guard].side, mode->guards[twin].side};
    double count = local->run->frame[stair->count];
    state_to_change(local, twin);
    for (int i = 0; i < 3; i++) {
        change_keep(local, &local->run->frame[slots[i]]);
    }
    stairs_climb_at(local->run, guard, value);
    for (int i = 0; i < 3 && local->run->frame[stair->count] != count; i++) {
        tell_readers(local, slots[i]);
    }
}

static void take_side(Local *local, int guard, double side, double value) {
    set_held(local, local->mode->guards[guard].side, side);
    if (stair_of(local->mode, guard) >= 0) {
        climb(local, guard, value);
    }
}

/* The slope of a quantised state jumps about, so a guard that has crossed must go back by more than
 * its noise. That may only delay what fires nothing. */
static double slack_after(const Local *local, int guard, double side, Reading reading) {
    bool blurs = local->method->quantised && !local->mode->guards[guard].matters[side < 0];
    return larger(blurs ? watch_noise(local, reading.band) : 0, -side * reading.value);
}

void change_cross(Local *local, int guard) {
    double side = -local->run->frame[local->mode->guards[guard].side];
    Reading reading = watch_glance(local, guard);
    GuardState *state = state_to_change(local, guard);
    state->crossed = (int)side;
    state->arrival_value = reading.value;
    state->on_boundary = true;
    state->postponed_at = NAN;
    state->clear_at = INFINITY;
    state->peak = 0;
    state->slack = slack_after(local, guard, side, reading);
    take_side(local, guard, side, reading.value);
}

static bool is_awaited(const Local *local, int guard, int direction) {
    FOR_READERS(local, local->mode->guards[guard].side) {
        if (reader->kind == READER_EVENT &&
            crossing_fires(&local->mode->events[reader->index], direction)) {
            return true;
        }
    }
    return false;
}

/* An action may turn back, once, a guard that has just crossed. Anything more may be sliding. */
static bool may_turn(const Local *local, int guard, double side) {
    const GuardState *state = run_guard_state(local->run, guard);
    const Moment *moment = local->moment;
    return state->crossed == -side && state->reversals == 0 && moment->acted &&
           !local->mode->guards[guard].feeds &&
           !(moment->switched && is_awaited(local, guard, (int)side));
}

/* For a guard on zero: the side that its rate gives it, or NaN. */
static double departure_side(Local *local, int guard, bool was_there) {
    const Guard *own = &local->mode->guards[guard];
    double side = local->run->frame[own->side];
    Reading reading = watch_read(local, guard);
    if (reading.rate == 0 && reading.rate_band == 0) {
        bool may_leave = local->method->lent && graph_moves(local->mode->graph, own->rate);
        return (was_there || reading.value == 0) && !may_leave ? 0 : NAN;
    }
    if (was_there && side != 0 && !own->decisive) {
        return side;
    }
    if (!(fabs(reading.rate) > watch_noise(local, reading.rate_band))) {
        bool waits = local->method->quantised && was_there && side != 0 &&
                     !own->matters[side < 0] && !own->reflects && !local->moment->may_collapse;
        return waits ? side : NAN;
    }
    double leaves = sign_of(reading.rate);
    if (was_there) {
        return leaves != -side || may_turn(local, guard, leaves) ? leaves : NAN;
    }
    /* Had the flow brought it this near, it would have joined the instant. So it has been put here.
     */
    double grain = run_time_grain(local->run, local->run->t);
    return fabs(reading.value) <= ROUNDINGS * grain * fabs(reading.rate) ? leaves : NAN;
}

static void settle_guard(Local *local, int guard) {
    const Run *run = local->run;
    const GuardState *old = run_guard_state(run, guard);
    double side = run->frame[local->mode->guards[guard].side];
    Reading reading = watch_glance(local, guard);
    double slack = run->t >= old->clear_at ? 0 : old->slack;
    double residual = old->crossed ? larger(slack, fabs(old->arrival_value)) : slack;
    double noise = local->method->quantised ? reading.band : watch_noise(local, reading.band);
    bool on_zero = !(fabs(reading.value) > residual + noise);
    double wanted = on_zero ? departure_side(local, guard, old->crossed || slack > 0 || side == 0)
                            : sign_of(reading.value);
    if (isnan(wanted) || isnan(reading.value) || old->reversals > SIGNIFICANCE) {
        moment_doubt(local->moment,
                     "a guard is left on zero, and its rate does not settle its side");
        return;
    }
    local->watches[guard].near_since =
        local->moment->acted ? NAN : local->watches[guard].near_since;
    if (wanted == side && (on_zero || slack == 0)) {
        return;
    }
    GuardState *state = state_to_change(local, guard);
    state->on_boundary = on_zero;
    state->reversals += on_zero || stair_of(local->mode, guard) >= 0;
    state->slack = wanted == 0 ? fabs(reading.value) : larger(0, -wanted * reading.value);
    state->postponed_at = NAN;
    state->clear_at = INFINITY;
    take_side(local, guard, wanted, reading.value);
}

void change_settle(Local *local) {
    Moment *moment = local->moment;
    update_prelude(local);
    for (int i = 0; i < moment->stale.count; i++) {
        int guard = moment->stale.items[i];
        local->watches[guard].stale = false;
        if (!moment->doubt) {
            settle_guard(local, guard);
            update_prelude(local);
        }
    }
    moment->stale.count = 0;
}
