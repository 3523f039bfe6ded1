/* The members for what a run knows of its errors, events, guards and present instant. */
#include "sim/saved/layout.h"

#include "sim/instant/schedule.h"
#include "sim/sides/stairs.h"

#include <limits.h>

static void layout_scale(Codec *codec, int variable) {
    Run *run = codec->run;
    Scale *scale = &run->scales[variable];
    Node allowance = run->automaton->allowances ? run->automaton->allowances[variable] : 0;
    codec_size(codec, "peak", &scale->peak);
    codec_size(codec, "foreseen", &run->foreseen[variable]);
    codec_size(codec, "depth", &run->depths[variable].atol);
    codec_flag(codec, "underflows", &scale->underflows);
    codec_number(codec, "speed", &scale->speed, 0);
    codec_size(codec, "atol", &scale->focus);
    codec_size(codec, "noise", &scale->noise);
    codec_size(codec, "allowance", allowance ? &run->frame[allowance] : &(double){0});
    codec_flag(codec, "drowned", &scale->drowned);
    codec_flag(codec, "left_zero", &scale->unsized);
    codec_flag(codec, "inexact", &scale->inexact);
}

void layout_accuracy(Codec *codec) {
    Run *run = codec->run;
    Accuracy *accuracy = &run->accuracy;
    codec_enter(codec, "sizes");
    for (int i = 1; i < run->scenario->variable_count; i++) {
        codec_enter(codec, codec->variables.texts.items[i]);
        layout_scale(codec, i);
        codec_leave(codec);
    }
    codec_leave(codec);
    codec_enter(codec, "accuracy");
    codec_within(codec, "tightened_by", &accuracy->level, 1, DBL_MIN, 1);
    codec_within(codec, "rtol", &accuracy->focus, INFINITY, DBL_MIN, INFINITY);
    codec_within(codec, "error", &accuracy->error_bands, NOISE, NOISE, DBL_MAX);
    codec_size(codec, "lag", &accuracy->lag);
    codec_time(codec, "changed_at", &accuracy->moved_at, run->settings.from);
    codec_flag(codec, "focused", &accuracy->focused);
    codec_leave(codec);
}

/* ---- Events ---- */

static void layout_events(Codec *codec) {
    Run *run = codec->run;
    codec_enter(codec, "events");
    for (int id = 0; id < codec->events.texts.count; id++) {
        codec_enter(codec, codec->events.texts.items[id]);
        codec_flag(codec, "holds", &run->agenda.flags[id].holds);
        codec_time(codec, "fired", &run->timers[id].fired, -INFINITY);
        codec_require(codec, run->timers[id].fired <= run->t, "fired", "is not in the past");
        codec_leave(codec);
    }
    codec_leave(codec);
}

/* Returns the present mode's event, or NULL if there is none. */
static const Event *layout_event(Codec *codec, const char *key, int *id) {
    codec_name(codec, key, &codec->events, id);
    const CompiledEvent *event = *id < 0 ? NULL : mode_find_event(codec->run->stage->mode, *id);
    codec_require(codec, event || *id < 0, key, "is not in the mode");
    return event ? event->plan->source : NULL;
}

static void layout_kept(Codec *codec) {
    Run *run = codec->run;
    int count = codec_enter_list(codec, "kept", run->kept.count);
    for (int i = 0; i < count; i++) {
        if (codec->reads) {
            LIST_PUSH(run->workspace, run->kept, 0);
        }
        codec_value(codec, NULL, &run->kept.items[i]);
    }
    codec_leave(codec);
}

static void layout_mark(Codec *codec, const Event *event, int *mark) {
    if (event && event->keeps_values && event->action.set_count > 0) {
        int last = codec->run->kept.count - event->action.set_count;
        codec_integer(codec, "kept_at", mark, 0, INT_MAX);
        codec_require(codec, *mark <= last, "kept_at", "is beyond the kept values");
    }
}

static void layout_delayed(Codec *codec) {
    Run *run = codec->run;
    int count = codec_enter_list(codec, "delayed", run->delayed.count);
    for (int i = 0; i < count; i++) {
        Delayed entry = codec->reads ? (Delayed){0} : run->delayed.items[i];
        codec_enter(codec, NULL);
        const Event *event = layout_event(codec, "event", &entry.id);
        layout_mark(codec, event, &entry.mark);
        codec_time(codec, "at", &entry.due, NAN);
        codec_require(codec, entry.due >= run->t - run_time_grain(run, run->t), "at",
                      "is not ahead");
        if (codec_require(codec, event && event->delay != NO_NODE, "event", "has no delay") &&
            codec->reads) {
            schedule_put_back(run, entry);
        }
        codec_leave(codec);
    }
    codec_leave(codec);
}

static void layout_queue(Codec *codec) {
    Agenda *agenda = &codec->run->agenda;
    int count = codec_enter_list(codec, "queue", agenda->queue.count);
    for (int i = 0; i < count; i++) {
        Turn turn = codec->reads ? (Turn){0} : agenda->queue.items[i];
        bool delayed = turn.delay != NOT_DELAYED;
        codec_enter(codec, NULL);
        const Event *event = layout_event(codec, "event", &turn.id);
        codec_flag(codec, "delay_over", &delayed);
        layout_mark(codec, delayed ? event : NULL, &turn.delay);
        codec_integer(codec, "round", &turn.round, 0, 2 * AGENDA_LONGEST_CHAIN);
        if (codec_require(codec, event, "event", "is missing") && codec->reads && event) {
            agenda->flags[turn.id].queued |= !delayed;
            agenda_enqueue(agenda, event, turn.round, delayed ? turn.delay : NOT_DELAYED);
        }
        codec_leave(codec);
    }
    codec_leave(codec);
}

/* ---- Guards ---- */

/* Without what the search has done ahead of the run, and what only awaits a slide. */
static double side_to_save(const Run *run, int guard) {
    const GuardState *state = run_guard_state(run, guard);
    double side = run->frame[run->stage->mode->guards[guard].side];
    if (!run->instant.over && run->settling.attracting >= 0 && state->flipped) {
        return -run->stage->wanted_sides[guard];
    }
    return state->passed_at == run->t ? -side : side;
}

static void layout_guard(Codec *codec, int guard) {
    Run *run = codec->run;
    const CompiledMode *mode = run->stage->mode;
    GuardState state = *run_guard_state(run, guard);
    double side = side_to_save(run, guard);
    int stair = stair_of(mode, guard);
    state.slack = run->t >= state.clear_at ? 0 : state.slack;
    state.postponed_at = guard_is_postponed(&state) ? state.postponed_at : NAN;
    codec_value(codec, "side", &side);
    codec_require(codec, same_side(side, sign_of(side)), "side", "is not -1, 0 or 1");
    if (stair >= 0) {
        double *count = &run->frame[mode->stairs[stair].count];
        codec_value(codec, "segment", count);
        codec_require(codec, same_side(*count, floor(*count)), "segment", "is not a whole number");
    }
    codec_within(codec, "slack", &state.slack, 0, 0, INFINITY);
    codec_time(codec, "postponed_at", &state.postponed_at, NAN);
    codec_number(codec, "peak", &state.peak, 0);
    codec_time(codec, "peak_at", &state.peak_at, run->settings.from);
    codec_flag(codec, "past_break", &state.after_break);
    if (codec->reads) {
        state.unknown = false;
        *run_guard_state(run, guard) = state;
        run->frame[mode->guards[guard].side] = side;
    }
}

/* Once an instant is over, a change at its time needs only to know which guards are on zero. */
static void layout_guard_in_instant(Codec *codec, int guard) {
    Run *run = codec->run;
    GuardState *state = run_guard_state(run, guard);
    bool at_instant = run->t == run->instant.progress.opened_at || run->t == run->history.last;
    if (codec->reads || at_instant || !run->instant.over) {
        codec_flag(codec, "on_zero", &state->on_boundary);
    }
    if (!run->instant.over) {
        codec_integer(codec, "crossed", &state->crossed, -1, 1);
        codec_number(codec, "arrival_rate", &state->arrival_rate, 0);
        codec_side(codec, "struck_from", &state->struck_side);
        codec_flag(codec, "rebounded", &state->rebounded);
        codec_flag(codec, "flipped", &state->flipped);
        codec_flag(codec, "jumped", &state->unknown);
    }
}

/* Another release or another input may give the mode other guards. One that the file lacks keeps
 * its NaN for a side, and is later settled as a new one. */
static void layout_guards(Codec *codec) {
    const CompiledMode *mode = codec->run->stage->mode;
    codec_enter(codec, "guards");
    for (int i = 0; i < mode->guard_count; i++) {
        if (mode->guards[i].surface >= codec->surfaces.texts.count) {
            continue; /* a sliding form's own */
        }
        if (codec_enter(codec, codec->surfaces.texts.items[mode->guards[i].surface])) {
            layout_guard(codec, i);
            layout_guard_in_instant(codec, i);
        }
        codec_leave(codec);
    }
    codec_pass_over_rest(codec);
    codec_leave(codec);
}

/* ---- An instant that the end of the run has cut short ---- */

static void layout_owed(Codec *codec, const char *key, Owed owed) {
    Instant *instant = &codec->run->instant;
    owed.id = instant->owed.kind == owed.kind ? instant->owed.id : -1;
    if (layout_event(codec, key, &owed.id) &&
        codec_require(codec, owed.id < codec->run->scenario->event_id_count, key,
                      "has no action")) {
        instant->owed = owed;
    }
}

static void layout_instant(Codec *codec) {
    Run *run = codec->run;
    bool unsettled = run->settling.attracting >= 0;
    bool open = !run->instant.over;
    codec_enter(codec, "instant");
    codec_flag(codec, "open", &open);
    run->instant.over = !open;
    if (open) {
        layout_queue(codec);
        layout_owed(codec, "action", (Owed){.kind = OWED_ACTION});
        if (run->instant.owed.kind == OWED_ACTION && !codec->fault) {
            const CompiledEvent *owed = mode_find_event(run->stage->mode, run->instant.owed.id);
            layout_mark(codec, owed->plan->source, &run->instant.mark);
        }
        layout_owed(codec, "zeno_action", (Owed){.kind = OWED_ZENO});
        codec_name(codec, "spent", &codec->events, &run->instant.spent);
        codec_require(codec, run->instant.spent < run->scenario->event_id_count, "spent",
                      "has no action");
        codec_number(codec, "rate_error", &run->settling.rate_doubt, 0);
        codec_flag(codec, "unsettled", &unsettled);
        run->settling.unsettled |= codec->reads && unsettled;
        run->settling.contacts_due |= codec->reads;
        layout_move(codec);
    }
    codec_leave(codec);
}

void layout_memory(Codec *codec) {
    layout_events(codec);
    layout_kept(codec);
    layout_delayed(codec);
    layout_instant(codec);
    layout_guards(codec);
    layout_zeno(codec);
}
