/* The members from which an accumulation of instants is recognised. */
#include "sim/saved/layout.h"
#include "sim/zeno/limit.h"
#include "sim/zeno/state.h"

#include <limits.h>

static void layout_recurrence(Codec *codec, const char *key, Recurrence *recurrence, int which) {
    Accumulation *state = &codec->run->zeno->state;
    bool followed = state->followed == which;
    codec_enter(codec, key);
    codec_time(codec, "last", &recurrence->time, NAN);
    codec_require(codec, isfinite(recurrence->time), "last", "is not a time");
    codec_number(codec, "interval", &recurrence->interval, 0);
    codec_number(codec, "excursion", &recurrence->size, 0);
    codec_number(codec, "excursion_before", &recurrence->last_size, 0);
    codec_size(codec, "count", &recurrence->count);
    codec_flag(codec, "converges", &recurrence->converges);
    codec_flag(codec, "followed", &followed);
    state->followed = followed ? which : state->followed;
    int marks = codec_enter_list(codec, "halvings", recurrence->mark_count);
    recurrence->mark_count = marks < 3 ? marks : 3;
    for (int i = 0; i < recurrence->mark_count; i++) {
        codec_enter(codec, NULL);
        codec_time(codec, "t", &recurrence->marks[i].time, NAN);
        codec_number(codec, "interval", &recurrence->marks[i].interval, 0);
        codec_size(codec, "count", &recurrence->marks[i].count);
        codec_leave(codec);
    }
    codec_leave(codec);
    codec_leave(codec);
}

static void layout_kind(Codec *codec, const char *key, int index) {
    Zeno *zeno = codec->run->zeno;
    InstantKind *kind = &zeno->kinds[index];
    if (codec_enter(codec, key) && (codec->reads || kind->epoch == zeno->state.epoch)) {
        kind->epoch = zeno->state.epoch;
        layout_recurrence(codec, "each", &kind->every, 2 * index);
        layout_recurrence(codec, "strides", &kind->strided, 2 * index + 1);
        codec_integer(codec, "into_stride", &kind->count, 0, PATTERN_STRIDE - 1);
        codec_number(codec, "stride_excursion", &kind->stride_size, 0);
        codec_integer(codec, "unresolved", &kind->unresolved, 0, INT_MAX / 2);
        codec_flag(codec, "has_converged", &kind->has_converged);
    }
    codec_leave(codec);
}

static void layout_kinds(Codec *codec) {
    const Run *run = codec->run;
    codec_enter(codec, "timers");
    for (int id = 0; id < run->scenario->event_id_count; id++) {
        layout_kind(codec, codec->events.texts.items[id], id);
    }
    codec_leave(codec);
    for (int rising = 0; rising < 2; rising++) {
        codec_enter(codec, rising ? "rising" : "falling");
        for (int i = 0; i < codec->surfaces.texts.count; i++) {
            layout_kind(codec, codec->surfaces.texts.items[i], kind_of_surface(run, i) + rising);
        }
        codec_pass_over_rest(codec);
        codec_leave(codec);
    }
}

static void layout_points(Codec *codec) {
    Zeno *zeno = codec->run->zeno;
    codec_integer(codec, "points", &zeno->state.points, 0, LIMIT_POINTS);
    codec_enter(codec, "values");
    for (int i = 0; i < codec->variables.texts.count; i++) {
        codec_enter_list(codec, codec->variables.texts.items[i], 0);
        for (int k = 0; i > 0 && k < zeno->state.points; k++) {
            codec_value(codec, NULL, &zeno->history[LIMIT_POINTS * i + k]);
        }
        codec_leave(codec);
    }
    codec_leave(codec);
    codec_flag(codec, "reached", &zeno->state.reached);
    codec_enter(codec, "limits");
    for (int i = 1; zeno->state.reached && i < codec->variables.texts.count; i++) {
        codec_number(codec, codec->variables.texts.items[i], &zeno->limits[i], NAN);
    }
    codec_leave(codec);
}

static void layout_actor(Codec *codec, Accumulation *state) {
    codec_name(codec, "actor", &codec->events, &state->actor);
    if (state->actor >= 0) {
        codec_name(codec, "actor_mode", &codec->modes, &state->actor_mode);
        codec_time(codec, "acted_at", &state->actor_time, NAN);
        codec_require(
            codec,
            state->actor_mode >= 0 &&
                mode_find_event(codec->run->automaton->modes[state->actor_mode], state->actor),
            "actor", "is not in that mode");
    }
}

void layout_zeno(Codec *codec) {
    Accumulation *state = &codec->run->zeno->state;
    codec_enter(codec, "zeno");
    layout_kinds(codec);
    layout_points(codec);
    layout_actor(codec, state);
    codec_time(codec, "limit", &state->time, 0);
    codec_number(codec, "interval", &state->interval, 0);
    codec_time(codec, "noted_at", &state->noted_at, 0);
    codec_time(codec, "noted_before", &state->noted_before, 0);
    codec_time(codec, "expires", &state->expires, -INFINITY);
    codec_time(codec, "near_until", &state->near_until, -INFINITY);
    codec_time(codec, "handled_at", &state->handler_time, -INFINITY);
    codec_integer(codec, "waited", &state->waited, 0, INT_MAX / 2);
    codec_leave(codec);
}
