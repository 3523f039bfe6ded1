#include "sim/instant/queue.h"

#include "sim/instant/schedule.h"
#include "sim/zeno/zeno.h"

static void enqueue(Run *run, const CompiledEvent *event, bool delayed) {
    EventMemory *memory = &run->memories[event->id];
    if (delayed || !memory->pending) {
        memory->pending |= !delayed;
        LIST_PUSH(run->workshop, run->instant.queue,
                  (Pending){event->id, event->priority, run->instant.round + 1, delayed});
    }
}

void queue_catch_up(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    run->conditions_stale = false;
    if (mode->reads_sides) {
        run_prelude(run);
    }
    for (int i = 0; mode->has_whens && i < mode->plan.event_count; i++) {
        const CompiledEvent *event = &mode->events[i];
        if (event->trigger == TRIGGER_WHEN && run->frame[event->plan->trigger] == 0) {
            run->memories[event->id].holds = false;
        }
    }
}

void queue_crossings(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    for (int i = 0; i < mode->guard_count; i++) {
        int crossed = run_watch(run, i)->crossed;
        if (crossed && mode->guards[i].matters[crossed > 0]) {
            zeno_note_crossing(run, i);
        }
    }
    for (int i = 0; i < mode->plan.event_count; i++) {
        const CompiledEvent *event = &mode->events[i];
        if (event->trigger == TRIGGER_CROSSING && event->guard_count > 0) {
            int crossed = run_watch(run, event->guards[0])->crossed * event->plan->orientation;
            if (crossed && crossed * event->plan->source->direction >= 0) {
                enqueue(run, event, false);
            }
        }
    }
}

static void check_condition(Run *run, const CompiledEvent *event) {
    EventMemory *memory = &run->memories[event->id];
    double truth = run->frame[event->plan->trigger];
    if (truth != 0 && !memory->holds && !isnan(truth)) {
        enqueue(run, event, false);
    }
    memory->holds = truth != 0 && !isnan(truth);
}

static void check_timer(Run *run, const CompiledEvent *event) {
    EventMemory *memory = &run->memories[event->id];
    if (memory->due <= run->t + run_time_grain(run, run->t)) {
        memory->fired = run->t;
        enqueue(run, event, false);
        zeno_note_timer(run, event->id);
        schedule_timer(run, event);
    }
}

void queue_triggers(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    for (int i = 0; (mode->has_whens || mode->has_timers) && i < mode->plan.event_count; i++) {
        const CompiledEvent *event = &mode->events[i];
        if (event->trigger == TRIGGER_WHEN) {
            check_condition(run, event);
        } else if (event->trigger != TRIGGER_CROSSING) {
            check_timer(run, event);
        }
    }
    for (int id; run->delayed.count > 0 && (id = schedule_take_delayed(run)) >= 0;) {
        enqueue(run, mode_find_event(mode, id), true);
        zeno_note_timer(run, id);
    }
}

Pending queue_take(Run *run) {
    Pending *queue = run->instant.queue.items;
    Pending *first = queue;
    for (int i = 1; i < run->instant.queue.count; i++) {
        if (queue[i].priority != first->priority ? queue[i].priority > first->priority
                                                 : queue[i].id < first->id) {
            first = &queue[i];
        }
    }
    Pending taken = *first;
    *first = queue[--run->instant.queue.count];
    run->memories[taken.id].pending &= taken.delayed;
    return taken;
}

void queue_clear(Run *run) {
    while (run->instant.queue.count > 0) {
        queue_take(run);
    }
}

void queue_withdraw(Run *run, int id) {
    Pending *queue = run->instant.queue.items;
    for (int i = run->instant.queue.count - 1; i >= 0; i--) {
        if (queue[i].id == id) {
            queue[i] = queue[--run->instant.queue.count];
        }
    }
    run->memories[id].pending = false;
}
