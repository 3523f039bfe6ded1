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

#include <string.h>

/* Work is counted in states renewed. An instant of the whole model costs as much as renewing this
 * part of them, and the clocks may be so many times all of them in debt, or ahead. */
static const double INSTANT_WORK = 0.25, FIRST_CREDIT = 16, MOST_CREDIT = 256;

/* ---- Choosing ---- */

static const ClockMethod *method_named(const char *name) {
    return strcmp(name, "qss3") == 0     ? &QSS3_CLOCKS
           : strcmp(name, "liqss2") == 0 ? &LIQSS2_CLOCKS
                                         : &SERIES_CLOCKS;
}

/* Quantised states have no search for pulses, and an argument that follows a polynomial gives
 * their steps no reason to be short. */
static bool may_miss_pulse(const CompiledMode *mode) {
    for (int i = 0; i < mode->pulse_count; i++) {
        const JetTape *tape = mode->pulses[i].argument;
        for (int k = 0; k < tape->input_count; k++) {
            if (tape->inputs[k].unknown < 0 ||
                mode->degrees[tape->inputs[k].unknown] <= QUANTISED_ORDER) {
                return true;
            }
        }
    }
    return false;
}

const char *local_unmet_need(const Run *run, const saltus_solver *solver,
                             const CompiledMode *mode) {
    if (run->variation) {
        return "gives no derivatives; choose another solver";
    }
    if (!driver_locator_is_auto(run)) {
        return "locates crossings on its own polynomials; leave the locator at auto";
    }
    if (method_named(solver->info.name)->quantised && isinf(run->settings.max_step) &&
        may_miss_pulse(mode)) {
        return "could step over a pulse in a flow; give a --max-step that is shorter than any";
    }
    return NULL;
}

bool local_attach(Stage *stage) {
    Run *run = stage->run;
    const CompiledMode *mode = stage->mode;
    const saltus_solver *solver = run->solvers[mode->plan.index].solver;
    bool wanted = solver ? solver_is_queued(solver)
                         : driver_locator_is_auto(run) && mode->guard_count + mode->has_timers > 0;
    if (!wanted || stage->algebraic || mode->contacts || run->scenario->now || run->variation ||
        mode != run->automaton->modes[mode->plan.index]) {
        return true;
    }
    Arena *arena = arena_child(run->workspace);
    Local *local = ARENA_NEW(arena, Local, 1);
    const char *name = solver ? solver->info.name : "local";
    *local = (Local){run, mode, method_named(name), name, .chosen = solver, .arena = arena};
    if (!clocks_lay_out(local)) {
        arena_destroy(arena);
        return !solver || status_plugin_refused(run, stage, &solver->info,
                                                "its flows and guards each read too many states");
    }
    local->queue = heap_create(arena, event_item(local, mode->plan.event_count));
    local->moment = moment_create(local);
    watch_prepare(local);
    stage->local = local;
    return true;
}

void local_reset(Local *local) {
    local->active = false;
    local->wait = local->patience = 0;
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
    for (int i = 0; i < stage->problem.size; i++) {
        const Track *track = &local->tracks[i];
        Scale *scale = &stage->scales[i];
        stage->y[i] = track_value(track, run->t);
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

static bool guards_are_plain(const Local *local) {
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
    return true;
}

static void read_states(Local *local) {
    const Run *run = local->run;
    const Stage *stage = run->stage;
    double rtol = accuracy_rtol(run);
    bool tight = !local->method->quantised &&
                 run->t - run->accuracy.tight_until <= ROUNDINGS * run_time_grain(run, run->t);
    local->coarseness = tight ? 1 : larger(rtol / TIGHTEST_RTOL, 1 + DBL_EPSILON);
    for (int i = 0; i < stage->problem.size; i++) {
        Track *track = &local->tracks[i];
        double small = stage->user_atol[i] / rtol;
        double least = tight || accuracy_has_default_atol(stage, i) ? 0 : small;
        *track = (Track){.origin = run->t,
                         .scale = 1,
                         .peak = larger(stage->scales[i].peak, least),
                         .small = small,
                         .clock = track->clock};
        track->terms[0] = stage->y[i];
        if (local->method->quantised) {
            track->shown[0] = stage->y[i];
            track->shown_at = run->t;
        }
    }
}

static void fill_queue(Local *local) {
    Run *run = local->run;
    const CompiledMode *mode = local->mode;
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
    if (run->due - run->t <= run_time_grain(run, run->due) || zeno_is_following(run) ||
        !guards_are_plain(local)) {
        return false;
    }
    run_prelude(run);
    queue_catch_up(run);
    read_states(local);
    fill_queue(local);
    for (int i = 0; i < local->clock_count; i++) {
        Clock *clock = &local->clocks[i];
        *clock = (Clock){clock->shape, clock->reads, .reach = span / ROUNDINGS};
        if (!local->method->restart(local, i)) {
            return false;
        }
    }
    JOURNAL_DECISION(run, -1, "use local clocks", "the mode has %d groups of states",
                     local->clock_count);
    driver_note_use(run, local->name);
    if (local->method->quantised) {
        run->origin.count = 0; /* a replay would take a hundred times as long */
    }
    run->result.restarts += run->stepping.restart && run->t > run->settings.from;
    local->credit = FIRST_CREDIT * run->stage->problem.size;
    local->started_at = run->t;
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
    if (local->run->settings.assertions != 0) {
        write_states(local);
        reading_refresh(local->run);
        invariants_check(local->run);
    }
}

static const char *play_instant(Local *local) {
    Run *run = local->run;
    double size = run->stage->problem.size;
    Gathering gathering = gather_instant(local);
    if (gathering.doubt || (local->near.count == 0 && !gathering.scheduled)) {
        return gathering.doubt;
    }
    move_to(local, gathering.t);
    int64_t events = run->result.events;
    const char *doubt = moment_play(local, gathering.scheduled ? "clock" : "halley");
    local->instants++;
    local->credit += INSTANT_WORK * size * larger(1, (double)(run->result.events - events));
    local->credit = smaller(local->credit, MOST_CREDIT * size);
    if (!doubt) {
        check_invariants(local);
    }
    return doubt;
}

static const char *take_turn(Local *local, double pause) {
    Run *run = local->run;
    double end = smaller(pause, run->settings.until);
    watch_search_listed(local);
    double delayed = run->delayed.count > 0 ? run->delayed.items[0].due : INFINITY;
    double t = smaller(heap_least(&local->queue), delayed);
    move_to(local, smaller(t, end));
    if (t >= end - ROUNDINGS * run_time_grain(run, end)) {
        return "the run is at its end";
    }
    if (t == delayed || local->queue.entries[0].item >= local->clock_count) {
        return play_instant(local);
    }
    if ((double)++run->result.steps > run->settings.max_steps * local->clock_count) {
        status_end(run, SALTUS_FAILED, "the limit of %.0f steps is reached",
                   run->settings.max_steps);
    }
    return local->method->step(local, local->queue.entries[0].item) ? NULL : "a flow has no series";
}

bool local_turn(Local *local, double pause) {
    Run *run = local->run;
    if (!local->active && local->wait > 0) {
        local->wait--;
        return false;
    }
    if (!local->active && !take_over(local)) {
        wait_for_next_try(local, false);
        return false;
    }
    const char *why = take_turn(local, pause);
    if (!why && local->credit < 0 && !local->chosen) {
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
