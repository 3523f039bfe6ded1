#include "sim/local/local.h"

#include "sim/detect/detect.h"
#include "sim/instant/queue.h"
#include "sim/instant/schedule.h"
#include "sim/integrate/accuracy.h"
#include "sim/integrate/driver.h"
#include "sim/integrate/step.h"
#include "sim/invariants.h"
#include "sim/journal.h"
#include "sim/local/gather.h"
#include "sim/local/moment.h"
#include "sim/local/watch.h"
#include "sim/record.h"
#include "sim/sides/reading.h"
#include "sim/status.h"
#include "sim/zeno/zeno.h"

/* Work is counted in states renewed and guards searched. An instant of the whole model costs as
 * much as this part of them, and a step this part of that. The clocks may be so many instants in
 * debt, or ahead. */
static const double INSTANT_WORK = 0.25, STEP_WORK = 0.5, FIRST_CREDIT = 64, MOST_CREDIT = 1024;

void local_reset(Local *local) {
    local->active = false;
    local->wait = local->patience = local->skips = 0;
}

/* ---- Giving the run back ---- */

void local_load(const Local *local, const Program *program, double t) {
    if (local->active) {
        watch_load(local, program, t);
    }
}

static void write_states(const Local *local) {
    Run *run = local->run;
    Stage *stage = run->stage;
    watch_load_states(local);
    for (int i = 0; i < stage->problem.size; i++) {
        const Track *track = &local->tracks[i];
        Scale *scale = &stage->scales[i];
        scale->peak = larger(larger(scale->peak, fabs(stage->y[i])),
                             track->peak == track->small ? 0 : track->peak);
        scale->speed = fabs(track->terms[1]) / track->scale;
        scale->inexact |= local->method->quantised && scale->speed > 0;
    }
    schedule_update(run);
}

/* The wait before the next try doubles while the clocks get nowhere. */
static void wait_for_next_try(Local *local, bool got_somewhere) {
    local->active = false;
    local->wait = local->patience = got_somewhere ? 1 : 2 * local->patience + 1;
}

static void give_back(Local *local, const char *why) {
    Run *run = local->run;
    if (why) {
        JOURNAL_DECISION(run, -1, "leave local clocks", "%s", why);
    }
    if (local->method->lent) {
        lend_return_step(local);
        return;
    }
    write_states(local);
    wait_for_next_try(local, local->chosen ? run->t > local->started_at
                                           : local->instants >= RETRIES && local->credit > 0);
    if (local->coarseness == 1) {
        run->accuracy.tight_until = run->t;
    }
    run->accuracy.outdated = true;
    run->stage->settled = false;
    detect_forget(run);
    step_restart(run);
}

void local_release(Run *run) {
    if (run->stage && run->stage->local && run->stage->local->active) {
        give_back(run->stage->local, NULL);
    }
}

/* ---- Taking it over ---- */

bool local_may_start(const Local *local) {
    const Run *run = local->run;
    for (int i = 0; i < local->mode->guard_count; i++) {
        const Guard *guard = &local->mode->guards[i];
        const GuardState *state = run_guard_state(run, i);
        double side = run->frame[guard->side];
        bool waits = guard_is_postponed(state) && run->t < state->clear_at;
        if (isnan(side) || state->after_break || (waits && guard->decisive && side != 0)) {
            return false;
        }
    }
    return !zeno_is_following(run);
}

/* `tight` if they have no more error than the tightest tolerances would leave. */
void local_read_states(Local *local, bool tight) {
    const Run *run = local->run;
    const Stage *stage = run->stage;
    double rtol = accuracy_rtol(run);
    local->coarseness = tight ? 1 : larger(rtol / TIGHTEST_RTOL, 1 + DBL_EPSILON);
    for (int i = 0; i < stage->problem.size; i++) {
        Track *track = &local->tracks[i];
        double small = stage->user_atol[i] / rtol;
        double least = tight || accuracy_has_default_atol(stage, i) ? 0 : small;
        *track = (Track){.origin = run->t,
                         .scale = 1,
                         .peak = larger(stage->scales[i].peak, least),
                         .small = small,
                         .clock = track->clock,
                         .terms = track->series};
        track->terms[0] = stage->y[i];
        if (local->method->quantised) {
            track->shown[0] = stage->y[i];
            track->shown_at = run->t;
            track->shown_until = INFINITY;
        }
    }
}

void local_fill_queue(Local *local) {
    Run *run = local->run;
    const CompiledMode *mode = local->mode;
    run_prelude(run);
    queue_catch_up(run);
    heap_clear(&local->queue);
    local->searches.count = 0;
    for (int i = 0; i < mode->guard_count; i++) {
        GuardState *state = run_guard_state(run, i);
        state->crossed = state->reversals = 0;
        state->passed_at = NAN;
        local->watches[i] = (Watch){.reading = local->watches[i].reading, .near_since = NAN};
        local_list_guard(local, i);
    }
    for (int i = 0; i < mode->plan.event_count; i++) {
        if (schedule_is_timer(&mode->events[i])) {
            heap_set(&local->queue, event_item(local, i), run->timers[mode->events[i].id].due);
        }
    }
}

static bool take_over(Local *local) {
    Run *run = local->run;
    double span = run->settings.until - run->settings.from;
    if (run->due - run->t <= run_time_grain(run, run->due) || !local_may_start(local)) {
        return false;
    }
    local->method = local->own;
    local->horizon = INFINITY;
    local_read_states(local,
                      !local->method->quantised && run->t - run->accuracy.tight_until <=
                                                       ROUNDINGS * run_time_grain(run, run->t));
    local_fill_queue(local);
    for (int i = 0; i < local->clock_count; i++) {
        Clock *clock = &local->clocks[i];
        *clock = (Clock){clock->shape, clock->reads, .reach = span / ROUNDINGS};
        if (!local->method->restart(local, i)) {
            return false;
        }
    }
    JOURNAL_DECISION(run, -1, "use local clocks", "the mode has %d groups of states",
                     local->clock_count);
    driver_note_use(run, local->method->name);
    run->result.native |= run->native;
    if (local->method->quantised) {
        run->origin.count = 0; /* a replay would take a hundred times as long */
    }
    run->result.restarts += run->stepping.restart && run->t > run->settings.from;
    const ModePlan *plan = &local->mode->plan;
    local->work = INSTANT_WORK * (plan->size + larger(local->mode->guard_count, plan->event_count));
    local->credit = FIRST_CREDIT * local->work;
    run->due = run->settings.until;
    local->started_at = local->stepped_at = run->t;
    local->instants = 0;
    return local->active = true;
}

/* ---- A turn ---- */

static void move_to(Local *local, double t) {
    Run *run = local->run;
    if (record_wants_rows(run)) {
        record_until(run, t, NULL);
    }
    run->t = larger(t, run->t);
}

static void check_invariants(const Local *local) {
    Run *run = local->run;
    if (run->settings.assertions != 0) {
        watch_load_states(local);
        reading_refresh(run);
        invariants_check(run);
    }
}

static void earn(Local *local, double instants) {
    local->credit = smaller(local->credit + instants * local->work, MOST_CREDIT * local->work);
}

/* The whole model would step as often as its busiest group, though at looser tolerances. A group
 * that goes on and on may be stiff, and there the whole model has a better solver. */
static bool step_clock(Local *local, int index) {
    Clock *clock = &local->clocks[index];
    double t = local->run->t;
    if (!local->chosen && clock->steps < PATIENCE) {
        double length = t - local->tracks[clock->reads[0]].origin;
        earn(local, smaller((t - local->stepped_at) / length, 1) * STEP_WORK);
        clock->steps++;
        local->stepped_at = t;
    }
    return local->method->step(local, index);
}

static const char *play_instant(Local *local) {
    Run *run = local->run;
    Gathering gathering = gather_instant(local);
    if (gathering.doubt || (local->near.count == 0 && !gathering.scheduled)) {
        return gathering.doubt;
    }
    move_to(local, gathering.t);
    int64_t events = run->result.events;
    const char *doubt = moment_play(local, gathering.scheduled ? "clock" : "halley");
    local->instants++;
    earn(local, larger(1, (double)(run->result.events - events)));
    if (!doubt) {
        check_invariants(local);
    }
    return doubt;
}

static const char *take_turn(Local *local, double pause) {
    Run *run = local->run;
    double end = smaller(local->horizon, run->settings.until);
    watch_search_listed(local);
    double delayed = run->delayed.count > 0 ? run->delayed.items[0].due : INFINITY;
    double t = smaller(smaller(heap_least(&local->queue), delayed), end);
    move_to(local, smaller(t, pause));
    if (t > pause + ROUNDINGS * run_time_grain(run, pause)) {
        return NULL;
    }
    end = smaller(end, pause);
    if (t >= end - ROUNDINGS * run_time_grain(run, end)) {
        return end == local->horizon ? "the step is at its end" : "the run is at its end";
    }
    if (t == delayed || local->queue.entries[0].item >= local->clock_count) {
        return play_instant(local);
    }
    if ((double)++run->result.steps > run->settings.max_steps * local->clock_count) {
        status_end(run, SALTUS_FAILED, "the limit of %.0f steps is reached",
                   run->settings.max_steps);
    }
    return step_clock(local, local->queue.entries[0].item) ? NULL : "a flow has no series";
}

bool local_turn(Local *local, double pause) {
    Run *run = local->run;
    if (!local->active && (!local->own || local->wait > 0)) {
        local->wait--;
        return false;
    }
    if (!local->active && !take_over(local)) {
        wait_for_next_try(local, false);
        return false;
    }
    const char *why = take_turn(local, pause);
    if (!why && local->credit < 0 && !local->chosen && !local->method->lent) {
        why = "stepping all states together costs less";
    }
    if (!why &&
        (double)(run->instant.progress.count - run->result.events) > run_inner_budget(run)) {
        why = "the run is at its limit";
    }
    if (why || !run_goes_on(run)) {
        give_back(local, why);
    }
    return true;
}
