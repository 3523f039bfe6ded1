#include "sim/local/moment.h"

#include "sim/instant/action.h"
#include "sim/instant/queue.h"
#include "sim/instant/schedule.h"
#include "sim/journal.h"
#include "sim/local/watch.h"
#include "sim/record.h"
#include "sim/zeno/zeno.h"

#include <limits.h>

Moment *moment_create(Local *local) {
    Moment *moment = ARENA_NEW(local->arena, Moment, 1);
    moment->outdated = heap_create(local->arena, local->mode->prelude->length);
    return moment;
}

/* ---- Triggers ---- */

static void keep_flags(Local *local, int id) {
    LIST_PUSH(local->arena, local->moment->flags, (KeptFlags){id, local->run->agenda.flags[id]});
}

static void trigger(Local *local, const CompiledEvent *event) {
    keep_flags(local, event->id);
    agenda_trigger(&local->run->agenda, event->plan->source);
}

static void cross(Local *local, int guard) {
    Node side = local->mode->guards[guard].side;
    FOR_READERS(local, side) {
        const CompiledEvent *event = &local->mode->events[reader->index];
        if (reader->kind == READER_EVENT && crossing_fires(event, (int)-local->run->frame[side])) {
            trigger(local, event);
        }
    }
    change_cross(local, guard);
}

static void see_condition(Local *local, const CompiledEvent *event) {
    Run *run = local->run;
    double truth = run->frame[event->plan->trigger];
    bool begins = truth != 0 && !run->agenda.flags[event->id].holds;
    if (isnan(truth)) {
        moment_doubt(local->moment, "a condition has no value");
    }
    for (int i = 0; begins && local->moment->switched && i < event->guard_count; i++) {
        const GuardState *state = run_guard_state(run, event->guards[i]);
        if (state->crossed && state->reversals > 0) {
            moment_doubt(local->moment, "events may switch back and forth across a surface");
        }
    }
    keep_flags(local, event->id);
    if (agenda_see_condition(&run->agenda, event->plan->source, truth != 0)) {
        LIST_PUSH(local->arena, local->moment->postponed, (Postponed){event->id, 0, NAN});
    }
}

static void see_timer(Local *local, int index, bool moved) {
    Run *run = local->run;
    const CompiledEvent *event = &local->mode->events[index];
    Timer *timer = &run->timers[event->id];
    change_keep(local, &timer->due);
    change_keep(local, &timer->fired);
    if ((!moved || schedule_timer(run, event)) &&
        timer->due <= run->t + run_time_grain(run, run->t)) {
        timer->fired = run->t;
        trigger(local, event);
        schedule_timer(run, event);
    }
    heap_set(&local->queue, event_item(local, index), timer->due);
}

/* ---- The executor ---- */

static const CompiledEvent *compiled(const Local *local, int id) {
    return mode_find_event(local->mode, id);
}

static const Event *event_by_id(void *local, int id) {
    return compiled(local, id)->plan->source;
}

static bool review(void *context) {
    Local *local = context;
    Run *run = local->run;
    Moment *moment = local->moment;
    change_settle(local);
    for (int i = 0; i < moment->events.count; i++) {
        const CompiledEvent *event = &local->mode->events[moment->events.items[i]];
        if (event->trigger == TRIGGER_WHEN) {
            see_condition(local, event);
        } else if (schedule_is_timer(event)) {
            see_timer(local, moment->events.items[i], true);
        }
    }
    moment->events.count = 0;
    return !moment->doubt && (run_goes_on(run) || moment_doubt(moment, "the run fails")) &&
           ++moment->reviews < moment->most_reviews;
}

static bool idle(void *local) {
    (void)local;
    return false;
}

static void evaluate(const Local *local, const Program *program, double *out) {
    Run *run = local->run;
    watch_load(local, program, run->t);
    program_interpret(program, run->frame, run->t, run->stage->y, out);
}

static bool allows(void *context, const Event *source) {
    Local *local = context;
    const CompiledEvent *event = compiled(local, source->id);
    if (event->condition) {
        watch_load(local, event->condition, local->run->t);
    }
    return action_is_allowed(local->run, event);
}

static void postpone(void *context, const Event *event) {
    Local *local = context;
    Run *run = local->run;
    Moment *moment = local->moment;
    double delay;
    evaluate(local, compiled(local, event->id)->delay, &delay);
    bool at_once = run->t + delay <= run->t + run_time_grain(run, run->t);
    if (!(delay >= 0) || (at_once && event->keeps_values)) {
        moment_doubt(moment,
                     delay >= 0 ? "an event keeps its values for no time" : "the run fails");
    } else if (at_once) {
        agenda_resume(&run->agenda, event, 0);
    } else {
        LIST_PUSH(local->arena, moment->postponed,
                  (Postponed){event->id, moment->values.count, delay});
    }
    if (event->keeps_values) {
        evaluate(local, compiled(local, event->id)->action.values, run->stage->assigned);
        for (int i = 0; i < event->action.set_count; i++) {
            LIST_PUSH(local->arena, moment->values, run->stage->assigned[i]);
        }
    }
}

/* The events of all its modes start afresh. */
static void leave_part_mode(Local *local, const PartSwitch *change) {
    Moment *moment = local->moment;
    for (int id = change->first_event; id < change->first_event + change->event_count; id++) {
        const CompiledEvent *event = compiled(local, id);
        keep_flags(local, id);
        agenda_deactivate(&local->run->agenda, id);
        if (event) {
            LIST_PUSH(local->arena, moment->events, (int)(event - local->mode->events));
        }
        if (event && event->delay) {
            LIST_PUSH(local->arena, moment->postponed, (Postponed){id, 0, NAN});
        }
    }
}

static void act(void *context, const Event *event, int delay) {
    Local *local = context;
    Run *run = local->run;
    Moment *moment = local->moment;
    const Action *action = &event->action;
    const CompiledEvent *own = compiled(local, event->id);
    const double *values = run->stage->assigned;
    int first = moment->writes.count;
    if (action->stop || action->target != local->mode->plan.index ||
        (double)(run->result.events + moment->firings.count + 1) >= run->settings.max_events) {
        moment_doubt(moment, "an event ends the run or its mode");
        return;
    }
    if (moment->partial && (own->reflects || event->zeno)) {
        moment_doubt(moment, "the whole model keeps the record of its bounces");
        return;
    }
    if (!event->keeps_values) {
        evaluate(local, own->action.values, run->stage->assigned);
    } else if (action->set_count > 0) {
        values = run->kept.items + delay;
    }
    if (action->switches && run->frame[action->switches->to.part] != action->switches->to.mode) {
        leave_part_mode(local, action->switches);
    }
    for (int i = 0; i < action->set_count && !moment->doubt; i++) {
        if (!isfinite(values[i])) {
            moment_doubt(moment, "the run fails");
        }
        change_set(local, action->set[i].variable, values[i]);
    }
    moment->acted |= action->classes || action->set_count;
    moment->switched |= action->classes & ~CLASS_S;
    moment->may_collapse |= event->zeno != NULL;
    change_settle(local);
    LIST_PUSH(local->arena, moment->firings, (Firing){event, first, moment->writes.count});
    queue_followers(run, &action->followers);
}

static void endless(void *local, const Event *event) {
    (void)event;
    moment_doubt(((Local *)local)->moment, "a chain of events does not end");
}

static double rank(void *context, const Event *event) {
    Local *local = context;
    double priority;
    evaluate(local, compiled(local, event->id)->rank, &priority);
    return isfinite(priority) || moment_doubt(local->moment, "the run fails") ? priority : NAN;
}

static const Executor ON_TRIAL = {review, idle, event_by_id, allows, postpone, act, endless, rank};

/* ---- The verdict ---- */

static void swap(Write *write) {
    double value = *write->address;
    *write->address = write->value;
    write->value = value;
}

static void rewind_writes(Moment *moment) {
    for (int i = moment->writes.count - 1; i >= 0; i--) {
        swap(&moment->writes.items[i]);
    }
}

static void take_back(Local *local) {
    Run *run = local->run;
    Moment *moment = local->moment;
    rewind_writes(moment);
    for (int i = moment->guards.count - 1; i >= 0; i--) {
        *run_guard_state(run, moment->guards.items[i].guard) = moment->guards.items[i].state;
    }
    for (int i = moment->flags.count - 1; i >= 0; i--) {
        run->agenda.flags[moment->flags.items[i].id] = moment->flags.items[i].flags;
    }
    for (int i = 0; i < moment->resumed.count; i++) {
        schedule_put_back(run, moment->resumed.items[i]);
    }
    for (int i = 0; i < moment->clocks.count; i++) {
        local->clocks[moment->clocks.items[i]].changed = false;
    }
    run->agenda.queue.count = 0;
    run->result.status = SALTUS_RUNNING;
    run->message[0] = '\0';
}

/* Listeners get the values around each action, so the writes are made once more for them. All of
 * the instant's events have happened, and are told even after a request to stop. */
static void tell_events(Local *local) {
    Run *run = local->run;
    Moment *moment = local->moment;
    int done = record_wants_events(run) ? 0 : moment->writes.count;
    if (done == 0) {
        rewind_writes(moment);
    }
    for (int i = 0; i < moment->firings.count; i++) {
        Firing firing = moment->firings.items[i];
        const Action *action = &firing.event->action;
        for (; done < firing.first; done++) {
            swap(&moment->writes.items[done]);
        }
        record_before(run);
        for (; done < firing.end; done++) {
            swap(&moment->writes.items[done]);
        }
        run->streams.silenced = false;
        record_event(run, firing.event->name, action->classes, local->mode->plan.index,
                     action->classes || action->set_count);
    }
    for (; done < moment->writes.count; done++) {
        swap(&moment->writes.items[done]);
    }
}

/* Returns whether one of the instant's crossings or timers may be running into a Zeno point. */
static bool note_recurrences(Local *local) {
    Run *run = local->run;
    const CompiledMode *mode = local->mode;
    bool accumulates = false;
    for (int i = 0; i < local->near.count; i++) {
        int guard = local->near.items[i] - guard_item(local, 0);
        if (guard >= mode->guard_count) {
            accumulates |= zeno_foresee_timer(run, mode->events[guard - mode->guard_count].id);
            continue;
        }
        const Watch *watch = &local->watches[guard];
        JOURNAL_DECISION(run, guard, watch->rises ? "rises" : "falls", "found by %s",
                         run->instant.located_by);
        if (mode->guards[guard].matters[watch->rises]) {
            accumulates |= zeno_foresee_crossing(run, guard, watch->rises, 1 / watch->unsure);
        }
    }
    for (int i = 0; i < local->moment->resumed.count; i++) {
        accumulates |= zeno_foresee_timer(run, local->moment->resumed.items[i].id);
    }
    return accumulates;
}

static void publish(Local *local) {
    Run *run = local->run;
    Moment *moment = local->moment;
    tell_events(local);
    for (int i = 0; i < moment->postponed.count; i++) {
        Postponed entry = moment->postponed.items[i];
        if (isnan(entry.delay)) {
            schedule_cancel(run, entry.id);
        } else {
            schedule_delay_with(run, compiled(local, entry.id), entry.delay,
                                moment->values.items ? moment->values.items + entry.values : NULL);
        }
    }
}

static const char *let_stand(Local *local) {
    Run *run = local->run;
    Moment *moment = local->moment;
    const char *doubt = note_recurrences(local) ? "instants may accumulate" : NULL;
    publish(local);
    for (int i = 0; i < moment->guards.count; i++) {
        GuardState *state = run_guard_state(run, moment->guards.items[i].guard);
        state->crossed = state->reversals = 0;
        state->unknown = false;
    }
    run->instant.progress.opened_at = run->t;
    run->instant.progress.count++;
    if (moment->clocks.count > 0) {
        run->result.restarts++;
        run->accuracy.moved_at = run->t;
    }
    for (int i = 0; i < moment->clocks.count && !doubt; i++) {
        int index = moment->clocks.items[i];
        Clock *clock = &local->clocks[index];
        if (!(clock->jumped ? local->method->restart : local->method->renew)(local, index)) {
            doubt = "a flow has no series";
        }
        clock->changed = clock->jumped = false;
        clock->steps = 0;
    }
    return doubt;
}

static void begin(Moment *moment, bool partial, int most_reviews) {
    moment->partial = partial;
    moment->reviews = 0;
    moment->most_reviews = most_reviews;
    moment->doubt = NULL;
    moment->acted = moment->switched = moment->may_collapse = false;
    moment->writes.count = moment->guards.count = moment->flags.count = moment->resumed.count = 0;
    moment->events.count = moment->firings.count = moment->postponed.count = 0;
    moment->clocks.count = moment->values.count = 0;
}

static void queue_triggers_near(Local *local) {
    Run *run = local->run;
    for (int i = 0; i < local->near.count; i++) {
        int item = local->near.items[i];
        int guard = item - guard_item(local, 0);
        if (item >= event_item(local, 0)) {
            see_timer(local, item - event_item(local, 0), false);
        } else {
            local->watches[guard].rises = run->frame[local->mode->guards[guard].side] < 0;
            cross(local, guard);
        }
    }
    for (Delayed due; schedule_take_delayed(run, &due);) {
        LIST_PUSH(local->arena, local->moment->resumed, due);
        agenda_resume(&run->agenda, event_by_id(local, due.id), due.mark);
    }
}

const char *moment_play(Local *local, const char *located_by) {
    Run *run = local->run;
    run->instant.located_by = located_by;
    run->instant.residual = 0;
    begin(local->moment, false, INT_MAX);
    queue_triggers_near(local);
    agenda_play(&run->agenda, &ON_TRIAL, local);
    if (local->method->lent && local->moment->clocks.count > 0) {
        moment_doubt(local->moment, "the motion changes");
    }
    if (!local->moment->doubt) {
        return let_stand(local);
    }
    take_back(local);
    return local->moment->doubt;
}

/* A review follows each turn, so the last that has passed tells how far a second try may go. */
int moment_play_agenda(Local *local) {
    Agenda *agenda = &local->run->agenda;
    Moment *moment = local->moment;
    int round = agenda->round;
    moment->turns.count = 0;
    for (int i = 0; i < agenda->queue.count; i++) {
        LIST_PUSH(local->arena, moment->turns, agenda->queue.items[i]);
    }
    for (int most = INT_MAX; most > 1; most = moment->reviews) {
        begin(moment, true, most);
        for (int i = 0; i < agenda->queue.count; i++) {
            keep_flags(local, agenda->queue.items[i].id);
        }
        agenda_play(agenda, &ON_TRIAL, local);
        agenda->round = round;
        if (!moment->doubt) {
            publish(local);
            return moment->reviews - 1;
        }
        take_back(local);
        while (agenda->queue.count < moment->turns.count) {
            agenda->queue.items[agenda->queue.count] = moment->turns.items[agenda->queue.count];
            agenda->queue.count++;
        }
    }
    return 0;
}
