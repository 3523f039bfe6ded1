#include "sim/instant/schedule.h"

#include "sim/contacts/contacts.h"
#include "sim/instant/kept.h"
#include "sim/status.h"

double schedule_clock_time(const Run *run, const Guard *guard) {
    double weight = run->frame[guard->time_weight];
    return run->frame[guard->side] * weight < 0 ? -run->frame[guard->offset] / weight : INFINITY;
}

/* The earliest time that a timer may still have: now, unless it has just fired. */
static double earliest_for(const Run *run, const CompiledEvent *event) {
    double grain = run_time_grain(run, run->t);
    return larger(run->t - grain, nextafter(run->timers[event->id].fired + grain, INFINITY));
}

static bool fail_timer(Run *run, const CompiledEvent *event, const char *fault, double value) {
    const Event *source = event->plan->source;
    if (!run->prepared) {
        return status_refuse(run, &source->where, "event '%s' has %s %g", source->name, fault,
                             value);
    }
    return status_end(run, SALTUS_FAILED, "event '%s' has %s %g", source->name, fault, value);
}

static double next_listed(const Run *run, const CompiledEvent *event, double earliest) {
    double next = INFINITY;
    for (int i = 0; i < event->plan->source->time_count; i++) {
        double time = run->frame[event->plan->times[i]];
        if (time >= earliest && time < next) {
            next = time;
        }
    }
    return next;
}

static double next_tick(const Run *run, const CompiledEvent *event, double earliest) {
    double period = run->frame[event->plan->trigger];
    bool has_origin = event->plan->source->time_count > 0;
    double origin = has_origin ? run->frame[event->plan->times[0]] : run->settings.from;
    double count = larger(!has_origin, floor((earliest - origin) / period));
    /* The sum rounds at the size of its terms, which may be far above that of the result. */
    double doubt = 2 * DBL_EPSILON * fabs(origin);
    bool just_fired = earliest > run->t;
    for (int tries = 0; tries < 4; tries++) {
        if (origin + count * period >= earliest + (just_fired ? doubt : -doubt)) {
            break;
        }
        count++;
    }
    return origin + count * period;
}

static bool is_awake(const Run *run, const CompiledEvent *event) {
    return event->plan->awake == NO_NODE || run->frame[event->plan->awake] != 0;
}

bool schedule_timer(Run *run, const CompiledEvent *event) {
    double *due = &run->timers[event->id].due;
    double earliest = earliest_for(run, event);
    if (!is_awake(run, event)) {
        *due = INFINITY;
        return true;
    }
    for (int i = 0; i < event->plan->source->time_count; i++) {
        if (isnan(run->frame[event->plan->times[i]])) {
            return fail_timer(run, event, "a time of", NAN);
        }
    }
    if (event->trigger == TRIGGER_AT) {
        *due = next_listed(run, event, earliest);
        return true;
    }
    double period = run->frame[event->plan->trigger];
    if (!(period > 0)) {
        return fail_timer(run, event, "a period that is not positive:", period);
    }
    if (period <= 2 * run_time_grain(run, run->t)) {
        return fail_timer(run, event, "a period too short to tell its times apart:", period);
    }
    *due = next_tick(run, event, earliest);
    return true;
}

bool schedule_timers(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    for (int i = 0; mode->has_timers && i < mode->plan.event_count; i++) {
        if (schedule_is_timer(&mode->events[i]) && !schedule_timer(run, &mode->events[i])) {
            return false;
        }
    }
    return true;
}

void schedule_put_back(Run *run, Delayed entry) {
    Delayed *heap = run->delayed.items;
    int at = run->delayed.count++;
    for (; at > 0 && heap[(at - 1) / 2].due > entry.due; at = (at - 1) / 2) {
        heap[at] = heap[(at - 1) / 2];
    }
    heap[at] = entry;
}

bool schedule_delay(Run *run, const CompiledEvent *event, double delay) {
    const char *name = event->plan->source->name;
    if (!(delay >= 0)) {
        return status_end(run, SALTUS_FAILED, "the delay of event '%s' is %g", name, delay);
    }
    if (isinf(run->t + delay)) {
        return true;
    }
    if (run->delayed.count >= MOST_SAVED_DELAYED &&
        run->t + delay > run->settings.until + run_time_grain(run, run->settings.until)) {
        run->instant.dropped_delays = true;
        return true;
    }
    if (run->delayed.count >= MOST_DELAYED) {
        return status_end(run, SALTUS_FAILED,
                          "event '%s' is delayed while %d actions are waiting already, which is "
                          "the limit",
                          name, MOST_DELAYED);
    }
    run->delayed.items = arena_reserve(run->workspace, run->delayed.items, &run->delayed.capacity,
                                       run->delayed.count + 1, sizeof(Delayed));
    int mark = event->plan->source->keeps_values ? kept_take(run, event) : 0;
    schedule_put_back(run, (Delayed){run->t + delay, event->id, mark});
    return true;
}

bool schedule_take_delayed(Run *run, Delayed *taken) {
    Delayed *heap = run->delayed.items;
    if (run->delayed.count == 0 || heap[0].due > run->t + run_time_grain(run, run->t)) {
        return false;
    }
    *taken = heap[0];
    int count = --run->delayed.count;
    int at = 0;
    for (int child = 1; child < count; child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1].due < heap[child].due;
        if (heap[child].due >= heap[count].due) {
            break;
        }
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = heap[count];
    return true;
}

void schedule_cancel(Run *run, int id) {
    const CompiledMode *mode = run->stage->mode;
    int waiting = run->delayed.count;
    run->delayed.count = 0;
    for (int i = 0; i < waiting; i++) {
        const CompiledEvent *event = mode_find_event(mode, run->delayed.items[i].id);
        if (event && event->id != id && is_awake(run, event)) {
            schedule_put_back(run, run->delayed.items[i]);
        }
    }
}

void schedule_update(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    double due = run->delayed.count ? run->delayed.items[0].due : INFINITY;
    for (int i = 0; mode->has_timers && i < mode->plan.event_count; i++) {
        if (schedule_is_timer(&mode->events[i])) {
            due = smaller(run->timers[mode->events[i].id].due, due);
        }
    }
    for (int i = 0; mode->clock_count > 0 && i < mode->guard_count; i++) {
        if (mode->guards[i].shape == GUARD_CLOCK) {
            due = smaller(schedule_clock_time(run, &mode->guards[i]), due);
        }
    }
    if (mode->contacts) {
        due = smaller(contacts_due_time(run), due);
    }
    double until = run->settings.until;
    run->due = due < until - run_time_grain(run, until) ? larger(due, run->t) : until;
}
