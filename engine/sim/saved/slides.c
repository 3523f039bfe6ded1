/* The members for a run that slides, or is about to on a relay. */
#include "sim/saved/layout.h"

#include "model/freeze.h"

static const char *const SIDE_KEYS[] = {[NEAR] = "near", [FAR] = "far"};

/* One of the automaton's own, which any mode's list begins with. */
static bool layout_surface(Codec *codec, const char *key, int *surface) {
    codec_name(codec, key, &codec->surfaces, surface);
    return codec_require(codec, *surface >= 0 && *surface < codec->run->automaton->surfaces.count,
                         key, "is not a guard of the scenario");
}

static bool watches(const CompiledMode *mode, int surface) {
    for (int i = 0; i < mode->guard_count; i++) {
        if (mode->guards[i].surface == surface) {
            return true;
        }
    }
    return false;
}

/* A held variable, the side of a guard, or the count of a stair. */
static void layout_slot(Codec *codec, Node *slot) {
    const Automaton *automaton = codec->run->automaton;
    int variable = *slot < automaton->scenario->variable_count ? *slot : -1;
    codec_name(codec, "variable", &codec->variables, &variable);
    if (variable >= 0) {
        codec_require(codec, !graph_moves(automaton->graph, variable), "variable", "is not held");
        *slot = variable;
        return;
    }
    int surface = codec->reads ? -1 : node_map_get(&automaton->slot_owners, *slot);
    if (layout_surface(codec, "guard", &surface)) {
        const Surface *own = &automaton->surfaces.items[surface];
        bool counts = *slot != own->side;
        codec_flag(codec, "segment", &counts);
        if (codec_require(codec, !counts || own->stair >= 0, "guard", "has no segments")) {
            *slot = counts ? automaton->stairs.items[own->stair].count : own->side;
        }
    }
}

static Contrast *layout_contrasts(Codec *codec, Arena *arena, const Contrast *old, int *count) {
    *count = codec_enter_list(codec, "differences", *count);
    Contrast *contrasts = codec->reads ? ARENA_NEW(arena, Contrast, *count)
                                       : arena_copy(codec->arena, old, (size_t)*count, sizeof *old);
    for (int i = 0; i < *count; i++) {
        codec_enter(codec, NULL);
        layout_slot(codec, &contrasts[i].slot);
        for (int side = NEAR; side <= FAR; side++) {
            codec_value(codec, SIDE_KEYS[side], &contrasts[i].values[side]);
        }
        codec_leave(codec);
    }
    codec_leave(codec);
    return contrasts;
}

/* Returns whether the mode is known, and has the event if there is one. */
static bool layout_switch(Codec *codec, int *mode, int *id) {
    codec_name(codec, "mode", &codec->modes, mode);
    codec_name(codec, "event", &codec->events, id);
    return codec_require(codec, *mode >= 0, "mode", "is missing") &&
           codec_require(codec,
                         *id < 0 || mode_find_event(codec->run->automaton->modes[*mode], *id),
                         "event", "is not in that mode");
}

static void layout_flow(Codec *codec, Switch *request, int side) {
    codec_enter(codec, SIDE_KEYS[side]);
    if (layout_switch(codec, &request->modes[side], &request->switch_ids[side]) &&
        request->switch_ids[side] >= 0) {
        layout_slot(codec, &request->firing_slots[side]);
        codec_side(codec, "fires_on", &request->firing_sides[side]);
    }
    codec_leave(codec);
}

static void layout_one(Codec *codec, Switch *own, int mode) {
    const Automaton *automaton = codec->run->automaton;
    if (!layout_surface(codec, "guard", &own->surface)) {
        return;
    }
    Grip *grip = &codec->run->sliding.grips[own->surface];
    bool redundant = grip->on && !grip->basic;
    bool unlogged = grip->on && !grip->logged;
    codec_require(codec, !codec->reads || !grip->on, "guard", "slides twice");
    codec_integer(codec, "near_side", &own->region, -1, 1);
    codec_require(codec, own->region != 0, "near_side", "is not -1 or 1");
    codec_integer(codec, "least_order", &own->least_order, 0, JET_ORDER);
    codec_flag(codec, "redundant", &redundant);
    codec_within(codec, "level", &grip->level, 0, -1, 1);
    codec_size(codec, "leeway", &grip->leeway);
    codec_flag(codec, "unlogged", &unlogged);
    *grip = (Grip){true, !redundant, !unlogged, grip->level, grip->leeway, 0};
    layout_flow(codec, own, NEAR);
    layout_flow(codec, own, FAR);
    own->contrasts = layout_contrasts(codec, codec->arena, own->contrasts, &own->contrast_count);
    codec_require(codec, own->modes[NEAR] == mode, "near", "is not in the run's mode");
    codec_require(codec, codec->fault || watches(automaton->modes[mode], own->surface), "guard",
                  "is not in the near mode");
}

/* Those that have let go at this instant, which the log does not say yet. */
static void layout_ended(Codec *codec) {
    Sliding *sliding = &codec->run->sliding;
    int surfaces = codec->run->automaton->surfaces.count;
    int *ended = ARENA_NEW(codec->arena, int, surfaces);
    int count = 0;
    for (int i = 0; i < surfaces; i++) {
        if (sliding->grips[i].logged && !sliding->grips[i].on) {
            ended[count++] = i;
        }
    }
    count = codec_enter_list(codec, "ended", count);
    for (int i = 0; i < count; i++) {
        int surface = codec->reads ? -1 : ended[i];
        codec_enter(codec, NULL);
        if (layout_surface(codec, "guard", &surface)) {
            sliding->grips[surface].logged = true;
        }
        codec_leave(codec);
    }
    codec_leave(codec);
    sliding->unlogged |= codec->reads;
}

SwitchList layout_slides(Codec *codec, int mode) {
    const Run *run = codec->run;
    const Slide *slide = codec->reads ? NULL : run->stage->slide;
    SwitchList on = {0};
    codec->surfaces = names_of_surfaces(codec->arena, run->automaton);
    for (int i = 0; slide && i < slide->count; i++) {
        if (run->sliding.grips[slide->switches[i].surface].on) {
            LIST_PUSH(codec->arena, on, slide->switches[i]);
        }
    }
    if (codec_enter(codec, "sliding") && codec->reads) {
        LIST_PUSH(codec->arena, on, (Switch){0});
    }
    if (on.count > 0) {
        layout_one(codec, &on.items[0], mode);
    }
    codec_leave(codec);
    int more = codec_enter_list(codec, "also_sliding", on.count > 1 ? on.count - 1 : 0);
    codec_require(codec, more == 0 || on.count > 0, "also_sliding", "comes without 'sliding'");
    for (int i = 0; i < more && !codec->fault; i++) {
        Switch next = i + 1 < on.count ? on.items[i + 1] : (Switch){0};
        codec_enter(codec, NULL);
        layout_one(codec, &next, mode);
        codec_leave(codec);
        if (codec->reads) {
            LIST_PUSH(codec->arena, on, next);
        }
    }
    codec_leave(codec);
    layout_ended(codec);
    return on;
}

/* Each side of a switch has algebraic unknowns of its own, where its equations are not linear. They
 * are only guesses, so those that another form lacks do no harm. */
void layout_far_values(Codec *codec, const Stage *stage) {
    const ModePlan *plan = &stage->mode->plan;
    int *seen = ARENA_NEW(codec->arena, int, codec->run->scenario->variable_count);
    codec_enter(codec, "far_values");
    for (int i = plan->differential; i < plan->size; i++) {
        int variable = stage->variables[i];
        if (variable && plan->unknowns[i] != variable) {
            const char *name = codec->variables.texts.items[variable];
            codec_number(codec, arena_format(codec->arena, "%s #%d", name, ++seen[variable]),
                         &codec->run->frame[plan->unknowns[i]], NAN);
        }
    }
    codec_pass_over_rest(codec);
    codec_leave(codec);
}

void layout_move(Codec *codec) {
    Run *run = codec->run;
    Move *move = &run->move;
    if (codec_enter(codec, "last_switch") && (codec->reads || move->valid)) {
        layout_switch(codec, &move->mode, &move->id);
        codec_require(codec, move->id >= 0, "event", "is missing");
        layout_surface(codec, "guard", &move->surface);
        codec_side(codec, "fires_on", &move->side);
        codec_number(codec, "value", &move->reading.value, 0);
        codec_number(codec, "value_error", &move->reading.band, 0);
        codec_number(codec, "rate", &move->reading.rate, 0);
        codec_number(codec, "rate_error", &move->reading.rate_band, 0);
        Contrast *changes =
            layout_contrasts(codec, run->workspace, move->changes.items, &move->changes.count);
        if (codec->reads) {
            move->changes.items = changes;
            move->changes.capacity = move->changes.count;
            move->valid = true;
        }
    }
    codec_leave(codec);
}
