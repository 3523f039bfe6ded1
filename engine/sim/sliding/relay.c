#include "sim/sliding/relay.h"

#include "sim/sides/reading.h"
#include "sim/sliding/sliding.h"
#include "sim/stage.h"
#include "sim/zeno/zeno.h"

static int boundary_guard(const Run *run, const CompiledEvent *event) {
    int found = -1;
    /* A crossing in both directions that undoes itself is a reflection, and no relay. */
    bool one_way = event->trigger == TRIGGER_WHEN ||
                   (event->trigger == TRIGGER_CROSSING && event->plan->source->direction != 0);
    for (int i = 0; one_way && !event->delay && i < event->guard_count; i++) {
        const GuardState *state = run_guard_state(run, event->guards[i]);
        if (state->on_boundary && (found < 0 || state->flipped)) {
            found = event->guards[i];
        }
    }
    return found;
}

/* Whether an assignment changes anything that a flow can read. The unknowns are in the frame. */
static bool alters(const Run *run, const Action *action, const double *values, int i) {
    int variable = action->set[i].variable;
    return run->scenario->variables[variable].kind != VARIABLE_OUTPUT &&
           values[i] != run->frame[variable];
}

void relay_note_move(Run *run, const CompiledEvent *event, const double *values) {
    const Action *action = event->action.source;
    Move *move = &run->move;
    int guard = boundary_guard(run, event);
    move->valid = guard >= 0 && action->classes != CLASS_S &&
                  run->stage->mode->guards[guard].surface < run->automaton->surfaces.count;
    if (!move->valid) {
        return;
    }
    move->id = event->id;
    move->mode = run->stage->mode->plan.index;
    move->surface = run->stage->mode->guards[guard].surface;
    move->reading = run->stage->readings[guard];
    move->side = run->frame[run->stage->mode->guards[guard].side];
    move->changes.count = 0;
    stage_store(run);
    for (int i = 0; i < action->set_count; i++) {
        Node variable = action->set[i].variable;
        if (alters(run, action, values, i)) {
            move->valid &= !graph_moves(run->automaton->graph, variable);
            LIST_PUSH(run->workspace, move->changes,
                      (Contrast){variable, {values[i], run->frame[variable]}});
        }
    }
}

static bool undoes_move(const Run *run, const Action *action, const double *values) {
    const Move *move = &run->move;
    int restored = 0;
    stage_store(run);
    for (int i = 0; i < action->set_count; i++) {
        if (!alters(run, action, values, i)) {
            continue;
        }
        const Contrast *change = move->changes.items;
        const Contrast *end = change + move->changes.count;
        while (change < end && change->slot != action->set[i].variable) {
            change++;
        }
        if (change == end || change->values[FAR] != values[i]) {
            return false;
        }
        restored++;
    }
    return restored == move->changes.count && action->target == move->mode && !action->stop;
}

/* Else the two events merely take back a graze, or go on to prove themselves endless. */
static bool flows_oppose(const Run *run, int guard) {
    const Move *move = &run->move;
    const Reading *near = &run->stage->readings[guard];
    bool near_counts = reading_rate_counts(run, near);
    bool far_counts = reading_rate_counts(run, &move->reading);
    if (run->stage->mode->guards[guard].surface != move->surface) {
        return near_counts || far_counts;
    }
    return fabs(near->rate - move->reading.rate) > SIGNIFICANCE * near->rate_band &&
           !(near_counts && far_counts && (near->rate > 0) == (move->reading.rate > 0));
}

const CompiledEvent *relay_crossing_back(const Run *run) {
    const CompiledMode *mode = run->stage->mode;
    const Move *move = &run->move;
    for (int i = 0; i < mode->plan.event_count; i++) {
        const CompiledEvent *event = &mode->events[i];
        int index = event->trigger == TRIGGER_CROSSING ? boundary_guard(run, event) : -1;
        if (index >= 0 && event->id != move->id && event->action.source->classes &&
            mode->guards[index].surface == move->surface &&
            run->frame[mode->guards[index].side] * event->plan->orientation ==
                event->plan->source->direction) {
            return event;
        }
    }
    return NULL;
}

bool relay_slides_instead(Run *run, const CompiledEvent *event, const double *values) {
    Move *move = &run->move;
    int guard = move->valid ? boundary_guard(run, event) : -1;
    if (guard < 0 || !undoes_move(run, event->action.source, values)) {
        return false;
    }
    const Guard *own = &run->stage->mode->guards[guard];
    double side = run->frame[own->side];
    if (fabs(side) != 1 ||
        (own->surface == move->surface && !run_guard_state(run, guard)->flipped)) {
        return false;
    }
    if ((!flows_oppose(run, guard) && run->agenda.round < RETRIES) || zeno_is_near(run)) {
        return false;
    }
    LIST_PUSH(run->workspace, move->changes, (Contrast){own->side, {-side, side}});
    Switch relay = {.surface = own->surface,
                    .modes = {run->stage->mode->plan.index, move->mode},
                    .region = (int)-side,
                    .switch_ids = {event->id, move->id},
                    .firing_slots = {own->side, run->automaton->surfaces.items[move->surface].side},
                    .firing_sides = {side, move->side},
                    .contrast_count = move->changes.count,
                    .contrasts = move->changes.items};
    sliding_begin_on_relay(run, relay, guard);
    return true;
}
