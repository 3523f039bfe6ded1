#include "sim/local/gather.h"

#include "sim/local/watch.h"
#include "sim/rehearsal.h"
#include "sim/sides/order.h"
#include "sim/sides/reading.h"

/* -1 for a clock or a timer. */
static int guard_of(const Local *local, int item) {
    return item >= guard_item(local, 0) && item < event_item(local, 0) ? item - guard_item(local, 0)
                                                                       : -1;
}

static bool is_scheduled(const Local *local, int item) {
    int guard = guard_of(local, item);
    return guard < 0 ? item >= event_item(local, 0)
                     : local->mode->guards[guard].shape == GUARD_CLOCK;
}

static bool is_exact(const Local *local, int guard) {
    const Guard *own = &local->mode->guards[guard];
    for (int k = 0; k < guard_input_count(own); k++) {
        if (guard_input(own, k) >= 0 && local->mode->degrees[guard_input(own, k)] > LOW_DEGREE) {
            return false;
        }
    }
    return !local->method->lent || reading_is_exact(local->run, guard);
}

static double rounding_time(const Local *local, int guard) {
    return local->watches[guard].unsure * (ROUNDINGS * DBL_EPSILON / TIGHTEST_RTOL);
}

/* The time by which a crossing would be unsure in any run. */
static double least_time(const Local *local, int guard) {
    const Run *run = local->run;
    double time = is_exact(local, guard) ? rounding_time(local, guard)
                                         : 2 * NOISE * NOISE * local->watches[guard].unsure;
    return smaller(time, SIMULTANEOUS * (run->t - run->settings.from));
}

/* Likewise in this run, if a replay could do better; else 0. */
static double error_time(const Local *local, int guard) {
    bool counts = guard >= 0 && local->coarseness > 1 && rehearsal_can_replay(local->run) &&
                  !is_exact(local, guard);
    return counts ? 2 * watch_noise(local, local->watches[guard].unsure) : 0;
}

static bool fires(const Local *local, int guard) {
    const Guard *own = &local->mode->guards[guard];
    return own->matters[local->run->frame[own->side] < 0];
}

/* A switch, or the end of a condition, must not come early: that would lose a narrow pulse. */
static bool joins(const Local *local, int guard, double gap, int first) {
    const Run *run = local->run;
    double rounding = smaller(rounding_time(local, guard), SIMULTANEOUS * fabs(run->t));
    return gap <= larger(ROUNDINGS * run_time_grain(run, run->t), rounding) ||
           (!local->mode->guards[guard].feeds && fires(local, guard) &&
            gap <= least_time(local, guard) + (first < 0 ? 0 : least_time(local, first)));
}

/* The queue only knows of crossings up to the end of a clock, so those that are about to end go
 * on now. Returns what is in doubt. */
static const char *look_beyond(Local *local, double limit) {
    heap_list(&local->queue, limit, local->arena, &local->near);
    for (int i = 0; i < local->near.count; i++) {
        int item = local->near.items[i];
        int guard = guard_of(local, item);
        Ahead ahead = guard < 0 ? AHEAD_CROSSING : local->watches[guard].ahead;
        if (item < local->clock_count && !local->method->step(local, item)) {
            return "a flow has no series";
        }
        if (ahead == AHEAD_GRAZE && local->method->quantised) {
            watch_note_graze(local, guard);
        } else if (ahead != AHEAD_CROSSING) {
            return ahead == AHEAD_GRAZE ? "a guard turns or creeps near zero"
                                        : "a guard jumps, or leaves zero";
        }
    }
    watch_search_listed(local);
    return NULL;
}

static void find_time(const Local *local, int first, Gathering *gathering) {
    const Run *run = local->run;
    double t = run->delayed.count > 0 ? run->delayed.items[0].due : INFINITY;
    for (int i = 0; i < local->near.count; i++) {
        int item = local->near.items[i];
        t = is_scheduled(local, item) ? smaller(heap_key(&local->queue, item), t) : t;
    }
    if (t == INFINITY) {
        return;
    }
    double gap = t - run->t;
    gathering->scheduled =
        gap <= larger(run_time_grain(run, t), first < 0 ? 0 : least_time(local, first));
    gathering->t = gathering->scheduled ? larger(t, run->t) : run->t;
    if (!gathering->scheduled && gap < error_time(local, first)) {
        gathering->doubt = "the order of a crossing and a scheduled time is in doubt";
    }
}

static bool belongs(const Local *local, int item, int first, Gathering *gathering) {
    const Run *run = local->run;
    int guard = guard_of(local, item);
    double gap = heap_key(&local->queue, item) - gathering->t;
    if (is_scheduled(local, item) || guard < 0) {
        return item >= local->clock_count && gap <= run_time_grain(run, gathering->t);
    }
    if (local->watches[guard].ahead != AHEAD_CROSSING) {
        return false;
    }
    if (guard == first || joins(local, guard, gap, first)) {
        return true;
    }
    if (local->mode->guards[guard].triggers && fires(local, guard) &&
        gap < error_time(local, guard) + error_time(local, first)) {
        gathering->doubt = "the order of two crossings is in doubt";
    }
    return false;
}

Gathering gather_instant(Local *local) {
    Run *run = local->run;
    double grain = run_time_grain(run, run->t);
    double so_far = run->t - run->settings.from;
    double window = larger(2 * ROUNDINGS * grain, 2 * SIMULTANEOUS * so_far);
    Gathering gathering = {run->t, false, look_beyond(local, run->t + window)};
    const HeapEntry *top = local->queue.entries;
    int first = heap_least(&local->queue) <= run->t + grain && !is_scheduled(local, top->item)
                    ? guard_of(local, top->item)
                    : -1;
    if (local->coarseness > 1 && rehearsal_can_replay(run)) {
        window += watch_noise(local, SIGNIFICANCE * TIGHTEST_RTOL * so_far);
    }
    heap_list(&local->queue, run->t + window, local->arena, &local->near);
    find_time(local, first, &gathering);
    int count = 0;
    for (int i = 0; i < local->near.count; i++) {
        int item = local->near.items[i];
        local->near.items[count] = item;
        count += belongs(local, item, first, &gathering);
    }
    local->near.count = count;
    if (count + gathering.scheduled > 0 &&
        gathering.t - run->instant.progress.opened_at <= ROUNDINGS * grain &&
        run->instant.progress.count > 0) {
        gathering.doubt = "instants follow each other with no time between them";
    }
    double near_end =
        error_time(local, first) > 0 ? error_time(local, first) + order_phase_error(run) : 0;
    if (run->t + window >= local->horizon || run->t + near_end > run->settings.until) {
        gathering.doubt = "a crossing is near the end of the step or of the run";
    }
    return gathering;
}
