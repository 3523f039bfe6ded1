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

static void layout_flow(Codec *codec, SlideRequest *request, int side) {
    codec_enter(codec, SIDE_KEYS[side]);
    if (layout_switch(codec, &request->modes[side], &request->switch_ids[side]) &&
        request->switch_ids[side] >= 0) {
        layout_slot(codec, &request->firing_slots[side]);
        codec_side(codec, "fires_on", &request->firing_sides[side]);
    }
    codec_leave(codec);
}

bool layout_slide(Codec *codec, SlideRequest *request) {
    const Automaton *automaton = codec->run->automaton;
    bool slides = codec_enter(codec, "sliding");
    if (slides) {
        codec->surfaces = names_of_surfaces(codec->arena, automaton, automaton->modes[0],
                                            automaton->surfaces.count);
        layout_surface(codec, "guard", &request->surface);
        codec_integer(codec, "near_side", &request->region, -1, 1);
        codec_require(codec, request->region != 0, "near_side", "is not -1 or 1");
        layout_flow(codec, request, NEAR);
        layout_flow(codec, request, FAR);
        request->contrasts =
            layout_contrasts(codec, codec->arena, request->contrasts, &request->contrast_count);
        codec_require(codec,
                      codec->fault ||
                          watches(automaton->modes[request->modes[NEAR]], request->surface),
                      "guard", "is not in the near mode");
    }
    codec_leave(codec);
    return slides && !codec->fault;
}

/* The far flow has algebraic unknowns of its own. */
void layout_far_values(Codec *codec, const Stage *stage) {
    const ModePlan *plan = &stage->mode->plan;
    codec_enter(codec, "far_values");
    for (int i = plan->differential; i < plan->size; i++) {
        if (plan->unknowns[i] != stage->variables[i]) {
            codec_value(codec, codec->variables.texts.items[stage->variables[i]],
                        &codec->run->frame[plan->unknowns[i]]);
        }
    }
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
