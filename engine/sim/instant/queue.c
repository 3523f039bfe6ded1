#include "sim/instant/queue.h"

#include "sim/instant/schedule.h"
#include "sim/zeno/zeno.h"

static void see_condition(Run *run, const CompiledEvent *event, bool holds) {
    if (agenda_see_condition(&run->agenda, event->plan->source, holds)) {
        schedule_cancel(run, event->id);
    }
}

void queue_catch_up(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    if (mode->reads_sides) {
        run_prelude(run);
    }
    for (int i = 0; mode->has_whens && i < mode->plan.event_count; i++) {
        const CompiledEvent *event = &mode->events[i];
        if (event->trigger == TRIGGER_WHEN && run->frame[event->plan->trigger] == 0) {
            see_condition(run, event, false);
        }
    }
}

void queue_crossings(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    for (int i = 0; i < mode->guard_count; i++) {
        int crossed = run_guard_state(run, i)->crossed;
        if (crossed && mode->guards[i].matters[crossed > 0] && mode->guards[i].limit < 0) {
            zeno_note_crossing(run, i);
        }
    }
    for (int i = 0; i < mode->plan.event_count; i++) {
        const CompiledEvent *event = &mode->events[i];
        if (event->trigger == TRIGGER_CROSSING && event->guard_count > 0) {
            int crossed =
                run_guard_state(run, event->guards[0])->crossed * event->plan->orientation;
            if (crossed && crossed * event->plan->source->direction >= 0) {
                agenda_trigger(&run->agenda, event->plan->source);
            }
        }
    }
}

void queue_withdraw_touches(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    for (int i = 0; i < mode->plan.event_count; i++) {
        const CompiledEvent *event = &mode->events[i];
        if (event->trigger == TRIGGER_CROSSING && event->guard_count > 0) {
            const Guard *guard = &mode->guards[event->guards[0]];
            if (guard->nested &&
                run->frame[guard->side] * run->guard_states[guard->surface].crossed < 0) {
                agenda_withdraw(&run->agenda, event->id);
            }
        }
    }
}

static void check_timer(Run *run, const CompiledEvent *event) {
    Timer *timer = &run->timers[event->id];
    if (timer->due <= run->t + run_time_grain(run, run->t)) {
        timer->fired = run->t;
        agenda_trigger(&run->agenda, event->plan->source);
        zeno_note_timer(run, event->id);
        schedule_timer(run, event);
    }
}

/* A guard that has just bounced is carried across again if another impact turns it once more. */
static void check_rebound(Run *run, const CompiledEvent *event) {
    const Guard *guard = &run->stage->mode->guards[event->guards[0]];
    GuardState *state = &run->guard_states[guard->surface];
    if (state->rebounded && !state->unknown && run->frame[guard->side] == state->struck_side) {
        state->rebounded = false;
        agenda_trigger(&run->agenda, event->plan->source);
    }
}

void queue_triggers(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    for (int i = 0; i < mode->plan.event_count; i++) {
        const CompiledEvent *event = &mode->events[i];
        if (event->trigger == TRIGGER_WHEN) {
            double truth = run->frame[event->plan->trigger];
            see_condition(run, event, truth != 0 && !isnan(truth));
        } else if (event->trigger != TRIGGER_CROSSING) {
            check_timer(run, event);
        } else if (event->reflects) {
            check_rebound(run, event);
        }
    }
    for (Delayed due; run->delayed.count > 0 && schedule_take_delayed(run, &due);) {
        agenda_resume(&run->agenda, mode_find_event(mode, due.id)->plan->source, due.mark);
        zeno_note_timer(run, due.id);
    }
}

void queue_followers(Run *run, const Followers *followers) {
    for (int i = 0; i < followers->count; i++) {
        const CompiledEvent *event = mode_find_event(run->stage->mode, followers->items[i]);
        if (event) {
            agenda_follow(&run->agenda, event->plan->source);
        }
    }
}

void queue_leave_part_mode(Run *run, const PartSwitch *change) {
    if (run->frame[change->to.part] == change->to.mode) {
        return;
    }
    for (int id = change->first_event; id < change->first_event + change->event_count; id++) {
        const CompiledEvent *event = mode_find_event(run->stage->mode, id);
        agenda_deactivate(&run->agenda, id);
        if (event && event->delay) {
            schedule_cancel(run, id);
        }
    }
}
