#include "sim/instant/action.h"

#include "sim/algebraic/algebraic.h"
#include "sim/contacts/contacts.h"
#include "sim/instant/queue.h"
#include "sim/instant/schedule.h"
#include "sim/integrate/constraints.h"
#include "sim/record.h"
#include "sim/sides/crossing.h"
#include "sim/sides/reading.h"
#include "sim/sides/sides.h"
#include "sim/sliding/relay.h"
#include "sim/sliding/sliding.h"
#include "sim/stage.h"
#include "sim/status.h"
#include "sim/variation/variation.h"
#include "sim/zeno/zeno.h"

#include <string.h>

bool action_is_allowed(Run *run, const CompiledEvent *event) {
    double truth = 1;
    if (event->condition) {
        run_program(run, event->condition, run->t, run->stage->y, &truth);
    }
    if (isnan(truth)) {
        return status_end(run, SALTUS_FAILED, "the `if` of event '%s' compares a NaN",
                          event->plan->source->name);
    }
    return truth != 0;
}

/* The right sides, in Stage.assigned. */
static bool evaluate(Run *run, const CompiledEvent *event, const CompiledAction *action) {
    const Action *source = action->source;
    double *values = run->stage->assigned;
    if (source->set_count > 0 && action == &event->action && event->plan->source->keeps_values) {
        memcpy(values, run->kept.items + run->instant.mark,
               (size_t)source->set_count * sizeof *values);
    } else if (source->set_count > 0) {
        run_program(run, action->values, run->t, run->stage->y, values);
    }
    for (int i = 0; i < source->set_count; i++) {
        if (!isfinite(values[i])) {
            return status_end(run, SALTUS_FAILED, "event '%s' would set '%s' to %s",
                              event->plan->source->name,
                              run->scenario->variables[source->set[i].variable].name,
                              isnan(values[i]) ? "NaN" : "infinity");
        }
    }
    return true;
}

/* Returns whether it set anything but unknowns. */
static bool assign(Run *run, const Action *action, const double *values) {
    bool sets_held = false;
    for (int i = 0; i < action->set_count; i++) {
        run->frame[action->set[i].variable] = values[i];
        sets_held |= !graph_moves(run->automaton->graph, action->set[i].variable);
    }
    return sets_held;
}

static bool apply(Run *run, const CompiledEvent *event, const Action *action,
                  const double *values) {
    Stage *stage = run->stage;
    bool moves = action->target != event->plan->mode;
    Stage *next = moves ? stage_for_mode(run, action->target) : stage;
    if (!next) {
        return false;
    }
    if (action->classes == 0 && !action->set_count) {
        return true;
    }
    VARIATION(assign, run, event, action);
    if (moves) {
        stage_prepare_entry(run, next);
    }
    stage_store(run);
    run->instant.acted = true;
    if (action->switches) {
        queue_leave_part_mode(run, action->switches);
    } else if (stage->algebraic && !moves && action->classes) {
        algebraic_note_action(run, action, values);
    }
    bool sets_held = assign(run, action, values);
    if (moves) {
        stage_enter(run, next);
        sides_guess(run);
    } else {
        stage_load(run);
        if (sets_held) {
            run_prelude(run);
        }
        if (stage->algebraic && action->classes) {
            constraints_adopt(run);
        }
    }
    run->instant.moved |= action->classes != 0;

    if (action->classes & (CLASS_P | CLASS_D | CLASS_M)) {
        schedule_timers(run);
    }
    return run_goes_on(run) &&
           ((action->classes == 0 && !stage->mode->guards_read_outputs) || sides_settle(run)) &&
           (!run->stage->algebraic || action->classes == 0 || constraints_confirm(run));
}

static void log_and_stop(Run *run, const char *name, const Action *action, int from) {
    if (action->classes && run_goes_on(run)) {
        contacts_settle(run);
    }
    record_event(run, name, action->classes, from, action->classes || action->set_count);
    if (action->followers.count > 0) {
        queue_followers(run, &action->followers);
    }
    if (action->stop) {
        status_end(run, SALTUS_STOPPED, "stopped by event '%s'", name);
    }
}

/* A sliding form gives way to the event's own mode, which has its own copy of the event. The right
 * sides are those of the form, and are left in Stage.assigned. */
static const CompiledEvent *evaluate_in_own_mode(Run *run, const CompiledEvent *event,
                                                 const CompiledAction *action) {
    Owed owed = {action == &event->action ? OWED_ACTION : OWED_ZENO, event->id};
    const double *values = run->stage->assigned;
    if (!evaluate(run, event, action)) {
        return NULL;
    }
    if (run->stage->slide) {
        sliding_make_way(run, event, action->source);
        event = mode_find_event(run->stage->mode, event->id);
        memmove(run->stage->assigned, values, (size_t)action->source->set_count * sizeof *values);
    }
    if (!run_goes_on(run)) {
        run->instant.owed = owed;
    }
    return run_goes_on(run) ? event : NULL;
}

/* What else would have happened on the way to the accumulation point happens there. */
static bool leap(Run *run) {
    run->instant.moved = run->instant.leapt = true;
    zeno_leap(run);
    if (!reading_take(run)) {
        return false;
    }
    crossing_follow_leap(run);
    crossing_take_effect(run);
    queue_crossings(run);
    return true;
}

void action_fire_zeno(Run *run, const CompiledEvent *event) {
    const Event *source = event->plan->source;
    if (!source->zeno) {
        zeno_end(run, source);
        return;
    }
    agenda_withdraw(&run->agenda, event->id);
    event = leap(run) ? evaluate_in_own_mode(run, event, &event->zeno) : NULL;
    if (!event) {
        return;
    }
    int from = run->stage->mode->plan.index;
    record_before(run);
    run->move.valid = false;
    /* Should the action leave the guard to be pushed through, the event fires again. */
    agenda_see_condition(&run->agenda, source, false);
    if (apply(run, event, source->zeno, run->stage->assigned) && schedule_timers(run) &&
        sides_settle(run)) {
        log_and_stop(run, zeno_event_name(run, source), source->zeno, from);
    }
}

/* Returns whether a bounce has left its guard too slow to tell from rest, and the flow is about to
 * carry it through. All further bounces then lie within the errors, at this same instant. */
static bool has_failed_to_rebound(Run *run, const CompiledEvent *event) {
    const Stage *stage = run->stage;
    for (int i = 0; i < event->guard_count; i++) {
        const Reading *reading = &stage->readings[event->guards[i]];
        GuardState *state = run_guard_state(run, event->guards[i]);
        double side = run->frame[stage->mode->guards[event->guards[i]].side];
        bool pushed_through = side != 0 && side == state->struck_side;
        if (!state->on_boundary || run->settling.attracting >= 0) {
            continue;
        }
        if (pushed_through && !reading_rate_counts(run, reading) &&
            (event->trigger == TRIGGER_CROSSING || run->frame[event->plan->trigger] != 0)) {
            return true;
        }
        state->rebounded = side == -state->struck_side;
        if (fabs(reading->rate) <= RESOLUTION * reading->rate_band &&
            (run->instant.spent < 0 || event->zeno.source)) {
            run->instant.spent = event->id;
        }
    }
    return false;
}

void action_fire(Run *run, const CompiledEvent *event) {
    const Action *action = event->action.source;
    event = evaluate_in_own_mode(run, event, &event->action);
    if (!event) {
        return;
    }
    Stage *stage = run->stage;
    if (action->classes) {
        if (event->trigger == TRIGGER_WHEN && relay_slides_instead(run, event, stage->assigned)) {
            return;
        }
        relay_note_move(run, event, stage->assigned);
    }
    for (int i = 0; i < event->guard_count; i++) {
        run_guard_state(run, event->guards[i])->struck_side =
            run->frame[stage->mode->guards[event->guards[i]].side];
    }
    zeno_note_firing(run, event->plan);
    record_before(run);
    /* An action that ends the run is logged all the same: it is what the user has to look at. */
    apply(run, event, action, stage->assigned);
    log_and_stop(run, event->plan->source->name, action, stage->mode->plan.index);
    bool bounces = event->reflects || (event->zeno.source && action->classes);
    if (bounces && run->stage == stage && has_failed_to_rebound(run, event)) {
        run->instant.owed = (Owed){OWED_ZENO, event->id};
        action_fire_owed(run);
    }
}

void action_intervene(Run *run, const Action *action, const double *values) {
    const Event source = {.name = "caller", .id = -1, .action = *action};
    const EventPlan plan = {.source = &source, .mode = action->target};
    const CompiledEvent event = {.plan = &plan, .id = -1, .action.source = action};
    if (run->stage->slide) {
        sliding_make_way(run, &event, action);
    }
    if (run_goes_on(run)) {
        record_row(run);
        apply(run, &event, action, values);
        record_change(run);
    }
}

void action_fire_owed(Run *run) {
    Owed owed = run->instant.owed;
    if (owed.kind == OWED_NOTHING || !run_goes_on(run)) {
        return;
    }
    const CompiledEvent *event = mode_find_event(run->stage->mode, owed.id);
    run->instant.owed.kind = OWED_NOTHING;
    if (owed.kind == OWED_ZENO) {
        zeno_declare_now(run);
        action_fire_zeno(run, event);
    } else {
        action_fire(run, event);
    }
}

bool action_completes_relay(Run *run) {
    const CompiledEvent *event = relay_crossing_back(run);
    return event && action_is_allowed(run, event) && evaluate(run, event, &event->action) &&
           relay_slides_instead(run, event, run->stage->assigned);
}

bool action_ends_collapse(Run *run) {
    const CompiledEvent *event = mode_find_event(run->stage->mode, run->instant.spent);
    run->instant.spent = -1;
    if (!event || !(zeno_is_near(run) || (event->zeno.source && run->agenda.round > RETRIES))) {
        return false;
    }
    zeno_declare_now(run);
    action_fire_zeno(run, event);
    return true;
}
