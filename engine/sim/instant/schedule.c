#include "sim/instant/schedule.h"

#include "sim/contacts/contacts.h"
#include "sim/instant/kept.h"
#include "sim/instant/timetable.h"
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
    double listed = timetable_next(run, event, earliest);
    if (isnan(listed)) {
        return fail_timer(run, event, "a time of", NAN);
    }
    if (event->trigger == TRIGGER_AT) {
        *due = listed;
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

static void put_delayed(Run *run, int at, Delayed entry) {
    run->delayed.items[at] = entry;
    if (run->instant.has_cancelled) {
        run->timers[entry.id].place = at;
    }
}

/* Fills a hole in the heap of delayed actions. */
static void place_delayed(Run *run, int at, Delayed entry) {
    Delayed *heap = run->delayed.items;
    int count = run->delayed.count;
    for (; at > 0 && heap[(at - 1) / 2].due > entry.due; at = (at - 1) / 2) {
        put_delayed(run, at, heap[(at - 1) / 2]);
    }
    for (int child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && heap[child + 1].due < heap[child].due;
        if (heap[child].due >= entry.due) {
            break;
        }
        put_delayed(run, at, heap[child]);
    }
    put_delayed(run, at, entry);
}

static void remove_delayed(Run *run, int at) {
    run->timers[run->delayed.items[at].id].waiting--;
    if (at < --run->delayed.count) {
        place_delayed(run, at, run->delayed.items[run->delayed.count]);
    }
}

void schedule_put_back(Run *run, Delayed entry) {
    run->delayed.items = arena_reserve(run->workspace, run->delayed.items, &run->delayed.capacity,
                                       run->delayed.count + 1, sizeof(Delayed));
    run->timers[entry.id].waiting++;
    place_delayed(run, run->delayed.count++, entry);
}

bool schedule_delay_with(Run *run, const CompiledEvent *event, double delay, const double *values) {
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
    int mark = event->plan->source->keeps_values ? kept_take(run, event, values) : 0;
    schedule_put_back(run, (Delayed){run->t + delay, event->id, mark});
    return true;
}

bool schedule_take_delayed(Run *run, Delayed *taken) {
    Delayed *heap = run->delayed.items;
    if (run->delayed.count == 0 || heap[0].due > run->t + run_time_grain(run, run->t)) {
        return false;
    }
    *taken = heap[0];
    remove_delayed(run, 0);
    return true;
}

static bool is_active(const Run *run, int id) {
    const CompiledEvent *event = mode_find_event(run->stage->mode, id);
    return event && is_awake(run, event);
}

void schedule_cancel(Run *run, int id) {
    const Timer *timer = &run->timers[id];
    run->instant.has_cancelled = true;
    while (timer->waiting > 0) {
        if (timer->place >= run->delayed.count || run->delayed.items[timer->place].id != id) {
            for (int i = 0; i < run->delayed.count; i++) {
                put_delayed(run, i, run->delayed.items[i]);
            }
        }
        remove_delayed(run, timer->place);
    }
}

/* From the end, since the entry that fills a hole may only bring an earlier one down into it. */
void schedule_drop_inactive(Run *run) {
    for (int i = run->delayed.count - 1; i >= 0; i--) {
        while (i < run->delayed.count && !is_active(run, run->delayed.items[i].id)) {
            remove_delayed(run, i);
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
