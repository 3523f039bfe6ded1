#include "model/slide.h"

#include "expr/derive.h"
#include "model/compile.h"

#include <limits.h>

typedef struct {
    Automaton automaton; /* a copy that can grow */
    Arena *scratch;
    const SlideRequest *request;
    int user_surfaces; /* those that the automaton had before */
    const ModePlan *plans[2];
    NodeMap replacements[2];
    Rewriter *freezer;
    Rewriter *sides[2]; /* an expression as it is under each flow */
    Node *flows[2];     /* of the states, both in the near mode's order */
    Node rates[2];      /* of the surface, positive away from it */
} Blend;

static Automaton copy_automaton(Arena *arena, const Automaton *original) {
    Automaton copy = *original;
    copy.arena = arena;
    copy.graph = graph_clone(arena, original->graph);
    copy.surfaces.capacity = copy.surfaces.count;
    copy.stairs.capacity = copy.stairs.count;
    copy.slot_owners.arena = arena;
    copy.slot_owners.entries =
        arena_copy(arena, copy.slot_owners.entries, (size_t)copy.slot_owners.capacity,
                   sizeof *copy.slot_owners.entries);
    return copy;
}

/* A switch that reads a replaced value is another switch under each flow. Surfaces are numbered
 * from the inside out, so each is replaced before anything that reads it is rewritten. */
static void replace_dependent_switches(Blend *blend, int side) {
    Automaton *automaton = &blend->automaton;
    NodeMap *replacements = &blend->replacements[side];
    for (int i = 0; i < blend->user_surfaces; i++) {
        Surface surface = automaton->surfaces.items[i];
        Stair stair = surface.stair < 0 ? (Stair){surface.value, surface.side, -1, i, i}
                                        : automaton->stairs.items[surface.stair];
        if (i != stair.lower || node_map_get(replacements, stair.count) != NO_NODE) {
            continue;
        }
        Node argument = rewrite(blend->sides[side], stair.argument);
        if (argument != stair.argument) {
            node_map_put(replacements, stair.count,
                         surface.stair < 0 ? freeze_surface(automaton, argument)
                                           : freeze_stair(automaton, argument, stair.table));
        }
    }
}

static const EventPlan *switch_event(const Blend *blend, int side) {
    const CompiledMode *mode = blend->automaton.modes[blend->request->modes[side]];
    const CompiledEvent *event = mode_find_event(mode, blend->request->switch_ids[side]);
    return event ? event->plan : NULL;
}

/* Under each flow a slot holds what the other side's event has just put there, from that side's
 * values. That event fires all the time, so the slot follows its expression. */
static void follow_assignments(Blend *blend, int side) {
    const EventPlan *event = switch_event(blend, 1 - side);
    Graph *graph = blend->automaton.graph;
    NodeMap constants = {.arena = blend->scratch};
    for (int i = 0; i < blend->request->contrast_count; i++) {
        const Contrast *contrast = &blend->request->contrasts[i];
        node_map_put(&constants, contrast->slot, graph_constant(graph, contrast->values[1 - side]));
    }
    Rewriter *before = rewriter_for_map(blend->scratch, graph, &constants);
    for (int i = 0; event && i < event->source->action.set_count; i++) {
        Node slot = event->source->action.set[i].variable;
        if (node_map_get(&constants, slot) != NO_NODE) {
            node_map_put(&blend->replacements[side], slot,
                         rewrite(blend->freezer, rewrite(before, event->values[i])));
        }
    }
}

/* Each flow gets its own values of the contrasting slots, and the far one its own algebraic
 * unknowns as well. */
static void prepare_side(Blend *blend, int side) {
    Graph *graph = blend->automaton.graph;
    const ModePlan *plan = blend->plans[side];
    NodeMap *replacements = &blend->replacements[side];
    replacements->arena = blend->scratch;
    for (int i = 0; i < blend->request->contrast_count; i++) {
        const Contrast *contrast = &blend->request->contrasts[i];
        node_map_put(replacements, contrast->slot, graph_constant(graph, contrast->values[side]));
    }
    for (int i = plan->differential; side == FAR && i < plan->size; i++) {
        node_map_put(replacements, plan->unknowns[i],
                     slot_for(graph, SLOT_TWIN, plan->unknowns[i]));
    }
    follow_assignments(blend, side);
    blend->sides[side] = rewriter_for_map(blend->scratch, graph, replacements);
    replace_dependent_switches(blend, side);
}

/* False if the two modes have different states, or the surface reads an algebraic unknown. */
static bool derive_side(Blend *blend, int side, Node surface) {
    Graph *graph = blend->automaton.graph;
    const ModePlan *near = blend->plans[NEAR];
    const ModePlan *plan = blend->plans[side];
    NodeMap rates = {.arena = blend->scratch};
    node_map_put(&rates, TIME_NODE, graph_constant(graph, 1));
    for (int i = 0; i < plan->differential; i++) {
        node_map_put(&rates, plan->unknowns[i], rewrite(blend->sides[side], plan->flows[i]));
    }
    Walk *walk = walk_create(blend->scratch, graph);
    walk_visit(walk, surface, READS_MOVING);
    bool fits = plan->differential == near->differential;
    blend->flows[side] = ARENA_NEW(blend->scratch, Node, near->differential);
    for (int i = 0; i < near->size; i++) {
        if (i < near->differential) {
            blend->flows[side][i] = node_map_get(&rates, near->unknowns[i]);
            fits = fits && blend->flows[side][i] != NO_NODE;
        } else {
            fits = fits && node_map_get(&walk->seen, near->unknowns[i]) == NO_NODE;
        }
    }
    derive_along(graph, walk, &rates);
    Node away =
        graph_constant(graph, side == NEAR ? blend->request->region : -blend->request->region);
    blend->rates[side] = derive_product(graph, away, node_map_get(&rates, surface));
    return fits;
}

/* Filippov's flow: the one between the two along which the surface's rate is zero. */
static void blend_flows(Blend *blend, ModePlan *plan) {
    Graph *graph = blend->automaton.graph;
    Arena *arena = blend->automaton.arena;
    int states = plan->differential;
    int size = blend->plans[NEAR]->size + blend->plans[FAR]->size - states;
    Node *unknowns = ARENA_NEW(arena, Node, size);
    Node *flows = ARENA_NEW(arena, Node, size);
    Node *guesses = ARENA_NEW(arena, Node, size - states);
    Node total = graph_binary(graph, OP_ADD, blend->rates[NEAR], blend->rates[FAR]);
    Node far_share = graph_binary(graph, OP_DIV, blend->rates[NEAR], total);
    for (int i = 0; i < states; i++) {
        Node near = blend->flows[NEAR][i];
        Node gap = graph_binary(graph, OP_SUB, blend->flows[FAR][i], near);
        unknowns[i] = plan->unknowns[i];
        flows[i] = near == blend->flows[FAR][i]
                       ? near
                       : graph_binary(graph, OP_ADD, near, derive_product(graph, far_share, gap));
    }
    for (int side = NEAR, at = states; side <= FAR; side++) {
        const ModePlan *own = blend->plans[side];
        for (int i = states; i < own->size; i++, at++) {
            unknowns[at] = rewrite(blend->sides[side], own->unknowns[i]);
            flows[at] = rewrite(blend->sides[side], own->flows[i]);
            guesses[at - states] = own->guesses[i - states];
        }
    }
    plan->size = size;
    plan->unknowns = unknowns;
    plan->flows = flows;
    plan->guesses = guesses;
}

/* The condition that the event which ends a flow would no longer fire on the surface. */
static Node is_disabled(Blend *blend, int side) {
    Graph *graph = blend->automaton.graph;
    const EventPlan *event = switch_event(blend, side);
    Node enabled = graph_constant(graph, 1);
    if (event && event->source->trigger == TRIGGER_WHEN) {
        NodeMap firing = {.arena = blend->scratch};
        node_map_put(&firing, blend->request->firing_slots[side],
                     graph_constant(graph, blend->request->firing_sides[side]));
        enabled = rewrite(rewriter_for_map(blend->scratch, graph, &firing), event->trigger);
    }
    if (event && event->condition != NO_NODE) {
        enabled = graph_binary(graph, OP_AND, enabled, rewrite(blend->freezer, event->condition));
    }
    return graph_unary(graph, OP_NOT, rewrite(blend->sides[side], enabled));
}

static EventPlan plan_exit(Blend *blend, int side) {
    Automaton *automaton = &blend->automaton;
    Graph *graph = automaton->graph;
    Event *event = ARENA_NEW(automaton->arena, Event, 1);
    *event = (Event){.name = "slide.end",
                     .id = automaton->scenario->event_id_count + side,
                     .trigger = TRIGGER_WHEN,
                     .condition = NO_NODE,
                     .delay = NO_NODE,
                     .priority = -INFINITY,
                     .rank = NO_NODE,
                     .action = {.target = blend->request->modes[side], .classes = CLASS_D}};
    Node sign = freeze_surface(automaton, blend->rates[side]);
    Node lets_go = graph_binary(graph, OP_LESS, graph_constant(graph, 0), sign);
    return (EventPlan){.source = event,
                       .mode = blend->request->modes[NEAR],
                       .trigger = graph_binary(graph, OP_OR, lets_go, is_disabled(blend, side)),
                       .condition = NO_NODE,
                       .delay = NO_NODE};
}

/* Chattering would visit both modes, so the events of both stay active. */
static void merge_events(Blend *blend, ModePlan *plan) {
    const ModePlan *near = blend->plans[NEAR];
    const ModePlan *far = blend->plans[FAR];
    const int *switches = blend->request->switch_ids;
    EventPlan *events =
        ARENA_NEW(blend->automaton.arena, EventPlan, near->event_count + far->event_count + 2);
    int count = 0;
    for (int i = 0, k = 0; i < near->event_count || k < far->event_count;) {
        int near_id = i < near->event_count ? near->events[i].source->id : INT_MAX;
        int far_id = k < far->event_count ? far->events[k].source->id : INT_MAX;
        const EventPlan *next = near_id <= far_id ? &near->events[i] : &far->events[k];
        i += near_id <= far_id;
        k += far_id <= near_id;
        if (next->source->id != switches[0] && next->source->id != switches[1]) {
            events[count++] = *next;
        }
    }
    events[count++] = plan_exit(blend, NEAR);
    events[count++] = plan_exit(blend, FAR);
    plan->events = events;
    plan->event_count = count;
}

/* A contrasting side that is not the surface's own belongs to a guard that coincides with it. */
static void watch_companions(Blend *blend, ModePlan *plan) {
    const Automaton *automaton = &blend->automaton;
    for (int i = 0; i < blend->request->contrast_count; i++) {
        Node slot = blend->request->contrasts[i].slot;
        if (node_map_get(&automaton->slot_owners, slot) != NO_NODE) {
            LIST_PUSH(automaton->arena, plan->watched, slot);
        }
    }
}

static Node *plan_drift(Blend *blend, Node surface, int states) {
    Graph *graph = blend->automaton.graph;
    Node *outputs = ARENA_NEW(blend->scratch, Node, states + 2);
    Node total = graph_binary(graph, OP_ADD, blend->rates[NEAR], blend->rates[FAR]);
    outputs[0] = surface;
    outputs[1] = derive_product(graph, graph_constant(graph, blend->request->region), total);
    for (int i = 0; i < states; i++) {
        outputs[i + 2] = graph_binary(graph, OP_SUB, blend->flows[NEAR][i], blend->flows[FAR][i]);
    }
    return outputs;
}

/* The far flow has twins for its algebraic unknowns, and no event reads those. */
static bool guards_suit(const Blend *blend, const CompiledMode *mode) {
    const ModePlan *far = blend->plans[FAR];
    Walk *walk = walk_create(blend->scratch, mode->graph);
    for (int i = 0; i < mode->guard_count; i++) {
        const Guard *guard = &mode->guards[i];
        if (guard->surface < blend->user_surfaces && !guard->steers && blend->plans[NEAR] != far) {
            walk_visit(walk, guard->value, READS_STATE);
        }
    }
    for (int i = far->differential; i < far->size; i++) {
        if (node_map_get(&walk->seen, far->unknowns[i]) != NO_NODE) {
            return false;
        }
    }
    return true;
}

static const char *compile_blend(Blend *blend, Slide *slide) {
    Automaton *automaton = &blend->automaton;
    Surface own = automaton->surfaces.items[blend->request->surface];
    blend->user_surfaces = automaton->surfaces.count;
    blend->freezer = freezer_create(blend->scratch, automaton);
    prepare_side(blend, NEAR);
    prepare_side(blend, FAR);
    Node surface = rewrite(blend->sides[NEAR], own.value);
    if (!derive_side(blend, NEAR, surface) || !derive_side(blend, FAR, surface)) {
        return "the two sides have different states, or the surface reads an algebraic unknown";
    }
    ModePlan plan = *blend->plans[NEAR];
    plan.ignored = own.side;
    blend_flows(blend, &plan);
    merge_events(blend, &plan);
    watch_companions(blend, &plan);
    LIST_PUSH(automaton->arena, plan.watched, surface);
    Compiler *compiler = compiler_create(blend->scratch, automaton);
    slide->mode = compile_mode(compiler, &plan);
    if (!slide->mode || (plan.size > plan.differential && !slide->mode->jacobian)) {
        return "the sliding flow is too large";
    }
    Node band = rewrite(compiler->bands, surface);
    Node *drift = plan_drift(blend, surface, plan.differential);
    slide->drift = compile_program(compiler, drift, plan.differential + 2);
    slide->band = compile_program(compiler, &band, 1);
    compiler->mode->prelude = program_build_prelude(&compiler->programs);
    slide->surface_count = automaton->surfaces.count;
    if (!guards_suit(blend, slide->mode)) {
        return "a guard reads an algebraic unknown, which has a value on each side";
    }
    return NULL;
}

const Slide *slide_compile(Arena *arena, const Automaton *automaton, const SlideRequest *request,
                           const char **reason) {
    Slide *slide = ARENA_NEW(arena, Slide, 1);
    slide->request = *request;
    slide->request.contrasts =
        arena_copy(arena, request->contrasts, (size_t)request->contrast_count, sizeof(Contrast));
    Blend blend = {.automaton = copy_automaton(arena, automaton),
                   .scratch = arena_child(arena),
                   .request = &slide->request,
                   .plans = {&automaton->modes[request->modes[NEAR]]->plan,
                             &automaton->modes[request->modes[FAR]]->plan}};
    *reason = compile_blend(&blend, slide);
    arena_destroy(blend.scratch);
    return *reason ? NULL : slide;
}

bool slide_contrasts(const Slide *slide, Node slot) {
    for (int i = 0; i < slide->request.contrast_count; i++) {
        if (slide->request.contrasts[i].slot == slot) {
            return true;
        }
    }
    return false;
}

bool slide_serves(const Slide *slide, const SlideRequest *request) {
    const SlideRequest *own = &slide->request;
    bool same = own->surface == request->surface && own->region == request->region &&
                own->contrast_count == request->contrast_count;
    for (int side = NEAR; side <= FAR; side++) {
        same = same && own->modes[side] == request->modes[side] &&
               own->switch_ids[side] == request->switch_ids[side] &&
               own->firing_slots[side] == request->firing_slots[side] &&
               own->firing_sides[side] == request->firing_sides[side];
        for (int i = 0; same && i < own->contrast_count; i++) {
            same = own->contrasts[i].slot == request->contrasts[i].slot &&
                   own->contrasts[i].values[side] == request->contrasts[i].values[side];
        }
    }
    return same;
}
