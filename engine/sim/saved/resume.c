/* Going on from a saved state: it is put back as it was, and then changed as by an action. */
#include "sim/contacts/contacts.h"
#include "sim/instant/instant.h"
#include "sim/instant/queue.h"
#include "sim/instant/schedule.h"
#include "sim/integrate/constraints.h"
#include "sim/rehearsal.h"
#include "sim/saved/layout.h"
#include "sim/sides/crossing.h"
#include "sim/sides/reading.h"
#include "sim/sides/sides.h"
#include "sim/sliding/drift.h"
#include "sim/sliding/form.h"
#include "sim/sliding/grip.h"
#include "sim/sliding/log.h"
#include "sim/stage.h"
#include "sim/status.h"

#include <string.h>

/* ---- The values ---- */

/* A parameter that still equals its expression goes on following the parameters in that. */
static void find_followers(Run *run, bool *follows) {
    const Saved *saved = run->saved;
    walk_reset(run->walk);
    for (int i = 1; i < run->scenario->variable_count; i++) {
        const Variable *variable = &run->scenario->variables[i];
        follows[i] =
            variable->kind == VARIABLE_PARAMETER && isnan(saved->given[i]) &&
            walk_evaluate_further(run->walk, variable->initial, saved->values) == saved->values[i];
    }
    walk_reset(run->walk);
}

bool saved_merge_values(Run *run) {
    const Saved *saved = run->saved;
    Arena *scratch = arena_child(run->arena);
    bool *follows = ARENA_NEW(scratch, bool, run->scenario->variable_count);
    find_followers(run, follows);
    for (int i = 1; i < run->scenario->variable_count; i++) {
        const Variable *variable = &run->scenario->variables[i];
        bool changed = layout_is_given(run, i) && run->initial[i] != saved->given[i];
        double *wanted = &saved->wanted[i];
        *wanted = saved->values[i];
        if (changed || follows[i]) {
            *wanted = run->given[i]
                          ? run->initial[i]
                          : walk_evaluate_further(run->walk, variable->initial, saved->wanted);
            if (isnan(*wanted)) {
                status_refuse(run, &variable->where, "the value of '%s' is not a number",
                              variable->name);
            }
        }
        if (variable->kind == VARIABLE_PARAMETER && !run->given[i]) {
            run->initial[i] = *wanted;
        }
    }
    arena_destroy(scratch);
    return run_goes_on(run);
}

/* Returns whether there were any. */
static bool apply_changes(Run *run) {
    const Saved *saved = run->saved;
    bool any = false;
    stage_store(run);
    for (int i = 1; i < run->scenario->variable_count; i++) {
        if (!same_side(saved->wanted[i], saved->values[i])) {
            run->frame[i] = saved->wanted[i];
            any = true;
        }
    }
    stage_load(run);
    run_prelude(run);
    constraints_adopt(run);
    return any;
}

/* ---- Putting the state back ---- */

static Stage *find_stage(Codec *codec) {
    Run *run = codec->run;
    const char *reason = NULL;
    SwitchList on = layout_slides(codec, run->saved->mode);
    if (codec->fault || on.count == 0) {
        return codec->fault ? NULL : stage_for_mode(run, run->saved->mode);
    }
    Stage *stage = form_find(run, run->saved->mode, on, &reason);
    codec_require(codec, !reason, "sliding", "is no motion of this mode");
    return stage;
}

static void restore(Codec *codec) {
    Run *run = codec->run;
    layout_head(codec, run->saved);
    Stage *stage = find_stage(codec);
    if (!stage) {
        return;
    }
    stage_prepare_entry(run, stage);
    memcpy(run->frame + 1, run->saved->values + 1,
           (size_t)(run->scenario->variable_count - 1) * sizeof *run->frame);
    layout_far_values(codec, stage);
    layout_accuracy(codec);
    stage_enter(run, stage);
    for (int i = 0; i < stage->problem.size; i++) {
        codec_require(codec, isfinite(stage->y[i]), status_unknown_name(run, i), "is not finite");
    }
    layout_memory(codec);
    codec_leave(codec);
    schedule_drop_inactive(run);
}

/* Gives a side to the guards that the file has none for. Returns which those are. */
static bool *guess_sides(Run *run, Arena *scratch) {
    const CompiledMode *mode = run->stage->mode;
    bool *fresh = ARENA_NEW(scratch, bool, mode->guard_count);
    bool *jumped = ARENA_NEW(scratch, bool, mode->guard_count);
    for (int i = 0; i < mode->guard_count; i++) {
        GuardState *state = run_guard_state(run, i);
        jumped[i] = state->unknown;
        if (grip_holds_guard(run, i)) {
            run->frame[mode->guards[i].side] = 0;
        }
        state->unknown = fresh[i] = isnan(run->frame[mode->guards[i].side]);
    }
    run_prelude(run);
    sides_guess(run);
    for (int i = 0; i < mode->guard_count; i++) {
        run_guard_state(run, i)->unknown |= jumped[i];
    }
    return fresh;
}

/* Between instants, the saved time becomes one. It takes in a crossing that an interruption has
 * left unresolved. */
static void open_instant(Run *run, const bool *fresh, Arena *scratch) {
    const Arrival arrival = {"start", .guard = -1};
    int count = run->stage->mode->guard_count;
    bool *on_zero = ARENA_NEW(scratch, bool, count);
    for (int i = 0; i < count; i++) {
        on_zero[i] = run_guard_state(run, i)->on_boundary;
    }
    crossing_catch_up(run, &arrival);
    queue_catch_up(run);
    crossing_begin(run, &arrival);
    for (int i = 0; i < count; i++) {
        GuardState *state = run_guard_state(run, i);
        state->on_boundary |= on_zero[i];
        state->unknown |= fresh[i];
        state->crossed *= !fresh[i];
    }
    queue_crossings(run);
    crossing_take_effect(run);
    run->instant.over = false;
}

/* Other tolerances may have moved the point a little, and other bands go with them. */
static void review_guards(Run *run, const bool *fresh) {
    const Stage *stage = run->stage;
    for (int i = 0; i < stage->mode->guard_count; i++) {
        const Reading *reading = &stage->readings[i];
        GuardState *state = run_guard_state(run, i);
        double wrong_by = -run->frame[stage->mode->guards[i].side] * reading->value;
        state->arrival_value = reading->value;
        run->settling.postponing |= guard_is_postponed(state);
        run->settling.unsettled |=
            (fresh[i] && !isnan(reading->value)) || wrong_by > reading->band + state->slack;
    }
}

static void settle(Run *run, Arena *scratch) {
    const bool *fresh = guess_sides(run, scratch);
    for (int i = 0; i < run->automaton->surfaces.count; i++) {
        if (run->sliding.grips[i].logged) {
            sliding_report(run, i);
        }
    }
    if (!reading_take(run) || (run->stage->slide && drift_undo(run) && !reading_take(run))) {
        return;
    }
    if (run->instant.over) {
        open_instant(run, fresh, scratch);
    }
    review_guards(run, fresh);
    bool changed = apply_changes(run);
    if (run_goes_on(run) && schedule_timers(run) && (changed || run->settling.unsettled)) {
        sides_settle(run);
    }
    constraints_confirm(run);
}

void saved_enter(Run *run) {
    Arena *scratch = arena_child(run->arena);
    Codec *codec = codec_open(scratch, run, &run->saved->root, NULL);
    run->t = run->due = run_user_time(run, run->saved->t);
    run->stepping.paced_at = run->history.last = run->t;
    run->settling.attracting = -1;
    double rows = (run->t - run->settings.from) / run->settings.sample;
    run->streams.next_sample = (int64_t)larger(1, smaller(rows, (double)(INT64_MAX / 2)));
    restore(codec);
    if (codec->fault) {
        status_refuse(run, NULL, "%s", codec->fault);
        run->stage = NULL;
    } else if (run_goes_on(run)) {
        settle(run, scratch);
    }
    arena_destroy(scratch);
}

void saved_start(Run *run) {
    contacts_report(run);
    instant_finish(run);
    /* A snapshot cannot hold half an instant. */
    if (run_goes_on(run)) {
        rehearsal_set_origin(run);
    }
}
