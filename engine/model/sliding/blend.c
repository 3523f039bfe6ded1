/* Setting out a mode's flows, unknowns and switches for blending. */
#include "model/sliding/blend.h"

#include "expr/derive.h"
#include "model/parts.h"

/* The depth of a recursion, and its steps for each node of the mode and besides. */
enum { DEEPEST = 5000, WORK_PER_NODE = 50, FREE_WORK = 500000 };

bool blend_descend(Blend *blend) {
    if (blend->depth >= DEEPEST ||
        ++blend->work > FREE_WORK + (long)WORK_PER_NODE * blend->seed_count) {
        blend_fail(blend, "the sliding flow is too large");
    }
    blend->depth += !blend->fault;
    return !blend->fault;
}

static Automaton copy_automaton(Arena *arena, const Automaton *original) {
    Automaton copy = *original;
    copy.arena = arena;
    copy.graph = graph_clone(arena, original->graph);
    copy.surfaces.items =
        arena_copy(arena, copy.surfaces.items, (size_t)copy.surfaces.count, sizeof(Surface));
    copy.surfaces.capacity = copy.surfaces.count;
    copy.stairs.capacity = copy.stairs.count;
    copy.slot_owners.arena = arena;
    copy.slot_owners.entries =
        arena_copy(arena, copy.slot_owners.entries, (size_t)copy.slot_owners.capacity,
                   sizeof *copy.slot_owners.entries);
    return copy;
}

const EventPlan *blend_relay_event(const Blend *blend, int which, int side) {
    const Switch *own = &blend->switches[which];
    const CompiledEvent *event =
        mode_find_event(blend->automaton.modes[own->modes[side]], own->switch_ids[side]);
    return event ? event->plan : NULL;
}

static Rewriter *constants_of(Blend *blend, const Switch *own, int side) {
    NodeMap *constants = ARENA_NEW(blend->scratch, NodeMap, 1);
    constants->arena = blend->scratch;
    for (int i = 0; i < own->contrast_count; i++) {
        node_map_put(constants, own->contrasts[i].slot,
                     graph_constant(blend->graph, own->contrasts[i].values[side]));
    }
    return rewriter_for_map(blend->scratch, blend->graph, constants);
}

/* Under each flow of a relay a slot holds what the other side's event has just put there, from
 * that side's values. That event fires all the time, so the slot follows its expression. */
static Node value_under(Blend *blend, int which, Contrast contrast, int side) {
    const Switch *own = &blend->switches[which];
    const EventPlan *event = blend_relay_event(blend, which, !side);
    for (int i = 0; event && i < event->source->action.set_count; i++) {
        if (event->source->action.set[i].variable == contrast.slot) {
            Node value = rewrite(constants_of(blend, own, !side), event->values[i]);
            return rewrite(constants_of(blend, own, side), rewrite(blend->freezer, value));
        }
    }
    Node value = graph_constant(blend->graph, contrast.values[side]);
    return slot_role(blend->graph, contrast.slot) == SLOT_COUNT
               ? graph_binary(blend->graph, OP_ADD, branch_free_slot(blend, contrast.slot), value)
               : value;
}

static void add_member(Blend *blend, Node slot, Member member) {
    if (node_map_get(&blend->member_places, slot) >= 0) {
        blend_fail(blend, "two switches change the same value");
    }
    node_map_put(&blend->member_places, slot, blend->members.count);
    LIST_PUSH(blend->scratch, blend->members, member);
}

static void note_vanishing(Blend *blend, int which, int surface) {
    const Surface *own = &blend->automaton.surfaces.items[surface];
    Term term = *graph_term(blend->graph, own->value);
    node_map_put(&blend->steering, own->side, surface);
    node_map_put(&blend->vanishing, own->value, which);
    if (term.op == OP_SUB) {
        node_map_put(&blend->vanishing,
                     graph_binary(blend->graph, OP_SUB, term.args[1], term.args[0]), which);
    }
}

static void add_switch(Blend *blend, int which) {
    const Switch *own = &blend->switches[which];
    Graph *graph = blend->graph;
    Hold *hold = &blend->holds[which];
    Node *slots[] = {&hold->on, &hold->basic, &hold->level, &hold->push, &hold->leeway};
    for (size_t i = 0; i < sizeof slots / sizeof *slots; i++) {
        *slots[i] = slot_new(graph, READS_HELD);
    }
    blend->multipliers[which] = slot_new(graph, READS_STATE);
    for (int i = 0; i < own->contrast_count; i++) {
        Contrast contrast = own->contrasts[i];
        Node near = value_under(blend, which, contrast, NEAR);
        add_member(blend, contrast.slot,
                   (Member){which, {near, value_under(blend, which, contrast, FAR)}});
        if (slot_role(graph, contrast.slot) == SLOT_SIDE) {
            note_vanishing(blend, which,
                           node_map_get(&blend->automaton.slot_owners, contrast.slot));
        }
    }
}

static void add_unknowns(Blend *blend, int relay, int side, Node is_near) {
    const ModePlan *plan = blend->plans[side];
    for (int i = plan->differential; i < plan->size; i++) {
        Unknown *shared = blend_unknown(blend, plan->unknowns[i]);
        if (shared) {
            shared->which = -1;
            shared->residual = graph_if(blend->graph, is_near, shared->residual, plan->flows[i]);
            continue;
        }
        blend_add_unknown(blend, (Unknown){.node = plan->unknowns[i],
                                           .guess = plan->guesses[i - plan->differential],
                                           .variable = plan->unknowns[i],
                                           .origin = NO_NODE,
                                           .which = relay,
                                           .branch = side,
                                           .residual = plan->flows[i]});
    }
}

/* Two modes become one in which a slot selects, as a parameter does in any other relay. */
static void join_modes(Blend *blend, int relay) {
    Graph *graph = blend->graph;
    const ModePlan *near = blend->plans[NEAR];
    const ModePlan *far = blend->plans[FAR];
    Node is_near = slot_new(graph, READS_HELD);
    Node one = graph_constant(graph, 1);
    add_member(blend, is_near, (Member){relay, {one, graph_constant(graph, 0)}});
    NodeMap far_flows = {.arena = blend->scratch};
    for (int i = 0; i < far->differential; i++) {
        node_map_put(&far_flows, far->unknowns[i], far->flows[i]);
    }
    for (int i = 0; i < near->differential; i++) {
        Node other = node_map_get(&far_flows, near->unknowns[i]);
        if (other == NO_NODE) {
            break;
        }
        blend->flows[i] =
            other == near->flows[i] ? other : graph_if(graph, is_near, near->flows[i], other);
        node_map_put(&far_flows, near->unknowns[i], NO_NODE);
    }
    bool same = near->differential == far->differential;
    for (int i = 0; i < far->differential; i++) {
        same &= node_map_get(&far_flows, far->unknowns[i]) == NO_NODE;
    }
    if (!same) {
        blend_fail(blend, "the two modes have different states");
    }
    add_unknowns(blend, relay, NEAR, is_near);
    add_unknowns(blend, relay, FAR, is_near);
}

static void note_steering(Blend *blend, const CompiledMode *mode) {
    for (int i = 0; i < mode->guard_count; i++) {
        if (mode->guards[i].steers) {
            node_map_put(&blend->steering, mode->guards[i].side, mode->guards[i].surface);
        }
    }
}

static void set_out_flows(Blend *blend, int mode) {
    const CompiledMode *const *modes = blend->automaton.modes;
    int relay = -1;
    for (int i = 0; i < blend->count; i++) {
        if (switch_joins_modes(&blend->switches[i]) && relay >= 0) {
            blend_fail(blend, "two relays change the mode");
        }
        relay = switch_joins_modes(&blend->switches[i]) ? i : relay;
    }
    int far = relay < 0 ? mode : blend->switches[relay].modes[FAR];
    const ModePlan *plan = blend->plans[NEAR] = &modes[mode]->plan;
    blend->plans[FAR] = &modes[far]->plan;
    blend->flows =
        arena_copy(blend->scratch, plan->flows, (size_t)plan->differential, sizeof(Node));
    note_steering(blend, modes[mode]);
    note_steering(blend, modes[far]);
    if (relay < 0) {
        add_unknowns(blend, -1, NEAR, NO_NODE);
    } else {
        join_modes(blend, relay);
    }
}

Blend *blend_create(Arena *arena, Arena *scratch, const Automaton *automaton, int mode,
                    SwitchList switches) {
    Blend *blend = ARENA_NEW(scratch, Blend, 1);
    const NodeMap empty = {.arena = scratch};
    *blend = (Blend){.automaton = copy_automaton(arena, automaton),
                     .scratch = scratch,
                     .count = switches.count,
                     .switches = switches.items,
                     .holds = ARENA_NEW(arena, Hold, switches.count),
                     .multipliers = ARENA_NEW(scratch, Node, switches.count),
                     .member_places = empty,
                     .unknown_places = empty,
                     .vanishing = empty,
                     .steering = empty,
                     .branches = empty,
                     .means = empty,
                     .readings = {empty, empty},
                     .tests = empty,
                     .rates = empty};
    blend->graph = blend->automaton.graph;
    blend->freezer = freezer_create(scratch, &blend->automaton);
    blend->flow_walk = walk_create(scratch, blend->graph);
    blend->rate_walk = walk_create(scratch, blend->graph);
    for (int i = 0; i < switches.count; i++) {
        for (int k = 0; k < switches.items[i].contrast_count; k++) {
            unmute_surfaces(&blend->automaton, switches.items[i].contrasts[k].slot);
        }
        add_switch(blend, i);
    }
    set_out_flows(blend, mode);
    for (int i = 0; i < blend->plans[NEAR]->differential; i++) {
        walk_visit(blend->flow_walk, blend->flows[i], 0);
    }
    for (int i = 0; i < blend->unknowns.count; i++) {
        walk_visit(blend->flow_walk, blend->unknowns.items[i].residual, 0);
    }
    reach_prepare(blend);
    return blend;
}

Node blend_surface(Blend *blend, int which) {
    Surface surface = blend->automaton.surfaces.items[blend->switches[which].surface];
    return surface.stair < 0 ? surface.value : branch_of(blend, surface.value, which, FREE);
}

/* ---- The switches that a mode's form has from the start ---- */

/* One of an algebraic unknown may read anything. */
static Node plain_rate(Blend *blend, Node value, bool *algebraic) {
    Walk *walk = blend->rate_walk;
    walk_reset(walk);
    walk_visit(walk, value, READS_MOVING);
    for (int i = 0; i < walk->order.count; i++) {
        *algebraic |= blend_unknown(blend, walk->order.items[i]) != NULL;
    }
    derive_along(blend->graph, walk, &blend->rates);
    return node_map_get(&blend->rates, value);
}

SwitchList slide_find_switches(Arena *arena, const Automaton *automaton, int mode) {
    const CompiledMode *own = automaton->modes[mode];
    Arena *scratch = arena_child(arena);
    SwitchList all = {0};
    SwitchList found = {0};
    for (int i = 0; i < own->guard_count; i++) {
        const Guard *guard = &own->guards[i];
        Switch next = switch_at(scratch, automaton, mode, guard->surface);
        if (guard->steers && guard->decisive && guard->shape != GUARD_CLOCK &&
            next.surface == guard->surface) {
            LIST_PUSH(scratch, all, next);
        }
    }
    Blend *blend = blend_create(scratch, scratch, automaton, mode, all);
    for (int i = 0; i < own->plan.differential; i++) {
        node_map_put(&blend->rates, own->plan.unknowns[i], own->plan.flows[i]);
    }
    for (int i = 0; i < all.count && !blend->fault; i++) {
        bool algebraic = false;
        Node value = blend_surface(blend, i);
        Node rate = plain_rate(blend, value, &algebraic);
        if ((algebraic || reach_has(reach_of(blend, rate), i)) &&
            reach_of_jumps(blend, value).count == 0) {
            LIST_PUSH(arena, found, switch_at(arena, automaton, mode, all.items[i].surface));
        }
    }
    arena_destroy(scratch);
    return found;
}
