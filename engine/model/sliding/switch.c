/* Describing a switch. */
#include "model/sliding/slide.h"

bool switch_contrasts(const Switch *own, Node slot) {
    for (int i = 0; i < own->contrast_count; i++) {
        if (own->contrasts[i].slot == slot) {
            return true;
        }
    }
    return false;
}

int switch_side_of(const Switch *own, PartModeId id) {
    for (int i = 0; id.part && i < own->contrast_count; i++) {
        const Contrast *contrast = &own->contrasts[i];
        if (contrast->slot == id.part) {
            return contrast->values[NEAR] == id.mode  ? NEAR
                   : contrast->values[FAR] == id.mode ? FAR
                                                      : -1;
        }
    }
    return -1;
}

bool switch_equals(const Switch *a, const Switch *b) {
    bool same = a->surface == b->surface && a->region == b->region &&
                a->least_order == b->least_order && a->contrast_count == b->contrast_count;
    for (int side = NEAR; side <= FAR; side++) {
        same = same && a->modes[side] == b->modes[side] &&
               a->switch_ids[side] == b->switch_ids[side] &&
               a->firing_slots[side] == b->firing_slots[side] &&
               a->firing_sides[side] == b->firing_sides[side];
        for (int i = 0; same && i < a->contrast_count; i++) {
            same = a->contrasts[i].slot == b->contrasts[i].slot &&
                   a->contrasts[i].values[side] == b->contrasts[i].values[side];
        }
    }
    return same;
}

static bool overlap(const Switch *a, const Switch *b) {
    bool shared = a->surface == b->surface;
    for (int i = 0; i < a->contrast_count; i++) {
        shared |= switch_contrasts(b, a->contrasts[i].slot);
    }
    return shared;
}

bool switch_overlaps_any(const Switch *own, const Switch *others, int count) {
    for (int i = 0; i < count; i++) {
        if (overlap(own, &others[i])) {
            return true;
        }
    }
    return false;
}

/* A stair that rests on an edge has that edge as its lower one. */
Contrast contrast_across(const Automaton *automaton, int surface, int orientation) {
    const Surface *own = &automaton->surfaces.items[surface];
    if (own->stair < 0) {
        return (Contrast){own->side, {orientation, -orientation}};
    }
    return (Contrast){automaton->stairs.items[own->stair].count,
                      {-(orientation < 0), -(orientation > 0)}};
}

Switch switch_at(Arena *arena, const Automaton *automaton, int mode, int surface) {
    Contrast contrast = contrast_across(automaton, surface, 1);
    return (Switch){.modes = {mode, mode},
                    .surface = node_map_get(&automaton->slot_owners, contrast.slot),
                    .region = 1,
                    .switch_ids = {-1, -1},
                    .contrast_count = 1,
                    .contrasts = arena_copy(arena, &contrast, 1, sizeof contrast)};
}
