/* Which switches each node reads: directly, through other switches, or through equations. */
#include "model/sliding/blend.h"

static bool is_any(Reach reach) {
    return reach.count > MOST_REACHED;
}

bool reach_has(Reach reach, int which) {
    bool has = is_any(reach);
    for (int i = 0; !has && i < reach.count; i++) {
        has = reach.switches[i] == which;
    }
    return has;
}

bool reach_overlaps(Reach a, Reach b) {
    bool overlaps = is_any(a) && b.count > 0;
    for (int i = 0; !is_any(a) && i < a.count; i++) {
        overlaps |= reach_has(b, a.switches[i]);
    }
    return overlaps;
}

static void add(Reach *reach, int which) {
    if (!reach_has(*reach, which) && reach->count++ < MOST_REACHED) {
        reach->switches[reach->count - 1] = which;
    }
}

static Reach united(Reach a, Reach b) {
    for (int i = 0; !is_any(b) && i < b.count; i++) {
        add(&a, b.switches[i]);
    }
    return is_any(b) ? b : a;
}

static Reach without(Reach reach, int which) {
    Reach rest = {0};
    for (int i = 0; !is_any(reach) && i < reach.count; i++) {
        if (reach.switches[i] != which) {
            add(&rest, reach.switches[i]);
        }
    }
    return is_any(reach) ? reach : rest;
}

Node blend_argument(const Blend *blend, Node slot) {
    const Automaton *automaton = &blend->automaton;
    int index = node_map_get(&automaton->slot_owners, slot);
    if (index < 0) {
        return NO_NODE;
    }
    const Surface *surface = &automaton->surfaces.items[index];
    if (surface->stair < 0) {
        return surface->value;
    }
    return slot == surface->side ? NO_NODE : automaton->stairs.items[surface->stair].argument;
}

/* A twin, or the slot of a switch under one branch of another, comes after what it is made from. */
static Reach of_variable(const Blend *blend, Node node) {
    if (node < blend->seed_count) {
        return blend->seeds[node];
    }
    const Unknown *twin = blend_unknown(blend, node);
    if (twin && twin->which >= 0) {
        return without(blend->reaches.items[twin->origin], twin->which);
    }
    Node argument = blend_argument(blend, node);
    return argument != NO_NODE && argument < node ? blend->reaches.items[argument] : (Reach){0};
}

Reach reach_of(Blend *blend, Node node) {
    for (Node next = blend->reaches.count; next <= node; next++) {
        const Term *term = graph_term(blend->graph, next);
        Reach reach = term->op == OP_VARIABLE ? of_variable(blend, next) : (Reach){0};
        bool is_free = term->op == OP_AT_LEAST && term->args[0] == term->args[1];
        for (int i = 0; !is_free && i < op_arity(term->op); i++) {
            reach = united(reach, blend->reaches.items[term->args[i]]);
        }
        LIST_PUSH(blend->scratch, blend->reaches, reach);
    }
    return blend->reaches.items[node];
}

Reach reach_of_jumps(Blend *blend, Node node) {
    Reach all = reach_of(blend, node);
    Reach jumps = all;
    for (int i = 0; !is_any(all) && i < all.count; i++) {
        int which = all.switches[i];
        if (branch_of(blend, node, which, NEAR) == branch_of(blend, node, which, FAR)) {
            jumps = without(jumps, which);
        }
    }
    return jumps;
}

static Reach next_seed(Blend *blend, Node node) {
    int member = node_map_get(&blend->member_places, node);
    const Unknown *unknown = blend_unknown(blend, node);
    if (member >= 0) {
        return (Reach){1, {blend->members.items[member].which}};
    }
    if (unknown) {
        Reach own = {unknown->which >= 0, {unknown->which}};
        return united(own, reach_of(blend, unknown->residual));
    }
    Node argument = blend_argument(blend, node);
    if (argument == NO_NODE) {
        return (Reach){0};
    }
    int surface = node_map_get(&blend->automaton.slot_owners, node);
    bool steers =
        node_map_get(&blend->steering, blend->automaton.surfaces.items[surface].side) >= 0;
    return steers ? reach_of_jumps(blend, argument) : (Reach){0};
}

/* Equations may form loops, so the seeds grow until they agree with what they are made from. */
void reach_prepare(Blend *blend) {
    blend->seed_count = blend->graph->terms.count;
    blend->seeds = ARENA_NEW(blend->scratch, Reach, blend->seed_count);
    for (bool grown = true; grown && !blend->fault;) {
        grown = false;
        blend->work = blend->reaches.count = 0;
        for (Node node = 0; node < blend->seed_count; node++) {
            if (graph_term(blend->graph, node)->op == OP_VARIABLE) {
                Reach seed = united(blend->seeds[node], next_seed(blend, node));
                grown |= seed.count != blend->seeds[node].count;
                blend->seeds[node] = seed;
            }
        }
    }
}
