/* The events and the shown values of a sliding form. */
#include "model/contacts.h"
#include "model/sliding/blend.h"

#include <limits.h>

/* The condition that the event which ends a flow would no longer fire on the surface. */
static Node is_disabled(Blend *blend, int which, int side) {
    Graph *graph = blend->graph;
    const Switch *own = &blend->switches[which];
    const EventPlan *event = blend_relay_event(blend, which, side);
    Node enabled = graph_constant(graph, 1);
    if (event && event->source->trigger == TRIGGER_WHEN) {
        NodeMap firing = {.arena = blend->scratch};
        node_map_put(&firing, own->firing_slots[side],
                     graph_constant(graph, own->firing_sides[side]));
        enabled = rewrite(rewriter_for_map(blend->scratch, graph, &firing), event->trigger);
    }
    if (event && event->condition != NO_NODE) {
        enabled = graph_binary(graph, OP_AND, enabled, rewrite(blend->freezer, event->condition));
    }
    return graph_unary(graph, OP_NOT, branch_of(blend, enabled, which, side));
}

/* The relay that an event is half of, or -1. */
static int relay_of(const Blend *blend, int id) {
    for (int i = 0; i < blend->count; i++) {
        if (blend->switches[i].switch_ids[NEAR] == id || blend->switches[i].switch_ids[FAR] == id) {
            return i;
        }
    }
    return -1;
}

/* Chattering would visit both modes of a relay, so the events of both stay active. */
static void merge_events(Blend *blend, ModePlan *plan) {
    const ModePlan *near = blend->plans[NEAR];
    const ModePlan *far = blend->plans[FAR];
    EventPlan *events =
        ARENA_NEW(blend->automaton.arena, EventPlan, near->event_count + far->event_count);
    int count = 0;
    for (int i = 0, k = 0; i < near->event_count || k < far->event_count;) {
        int near_id = i < near->event_count ? near->events[i].source->id : INT_MAX;
        int far_id = k < far->event_count ? far->events[k].source->id : INT_MAX;
        EventPlan next = near_id <= far_id ? near->events[i] : far->events[k];
        int relay = relay_of(blend, next.source->id);
        i += near_id <= far_id;
        k += far_id <= near_id;
        if (relay >= 0 && next.source->trigger == TRIGGER_WHEN) {
            Node off = graph_unary(blend->graph, OP_NOT, blend->holds[relay].on);
            next.trigger = graph_binary(blend->graph, OP_AND, next.trigger, off);
        }
        if (relay < 0 || !switch_joins_modes(&blend->switches[relay])) {
            events[count++] = next;
        }
    }
    plan->events = events;
    plan->event_count = count;
}

typedef struct {
    Blend *blend;
    Node (*change)(void *context, Node node);
    void *context;
} Mapping;

static Node map_node(const Mapping *mapping, Node node) {
    return node == NO_NODE ? NO_NODE : mapping->change(mapping->context, node);
}

static const Node *map_nodes(const Mapping *mapping, const Node *nodes, int count) {
    Node *changed = ARENA_NEW(mapping->blend->automaton.arena, Node, count);
    for (int i = 0; i < count; i++) {
        changed[i] = map_node(mapping, nodes[i]);
    }
    return changed;
}

static const ContactPlan *map_contacts(const Mapping *mapping, ContactPlan plan) {
    Arena *arena = mapping->blend->automaton.arena;
    int count = ROWS_PER_CONTACT * plan.set->count;
    ContactRow *rows = arena_copy(arena, plan.rows, (size_t)count, sizeof *rows);
    for (ContactRow *row = rows; row < rows + count; row++) {
        row->acceleration = map_node(mapping, row->acceleration);
    }
    plan.rows = rows;
    return arena_copy(arena, &plan, 1, sizeof plan);
}

static void map_shown(const Mapping *mapping, ModePlan *plan) {
    const Scenario *scenario = mapping->blend->automaton.scenario;
    plan->shown = map_nodes(mapping, plan->shown, scenario->modes[plan->index].shown_count);
    plan->contacts = plan->contacts ? map_contacts(mapping, *plan->contacts) : NULL;
}

static void map_actions(const Mapping *mapping, ModePlan *plan) {
    for (int i = 0; i < plan->event_count; i++) {
        EventPlan *event = (EventPlan *)&plan->events[i];
        const Event *source = event->source;
        event->condition = map_node(mapping, event->condition);
        event->rank = map_node(mapping, event->rank);
        event->delay = map_node(mapping, event->delay);
        event->values = map_nodes(mapping, event->values, source->action.set_count);
        if (source->zeno) {
            event->zeno_values = map_nodes(mapping, event->zeno_values, source->zeno->set_count);
        }
    }
}

void blend_map_events(Blend *blend, ModePlan *plan, Node (*change)(void *context, Node node),
                      void *context) {
    Mapping mapping = {blend, change, context};
    map_shown(&mapping, plan);
    map_actions(&mapping, plan);
}

typedef struct {
    Blend *blend;
    Rewriter *freezer;
    bool literal;
} Reader;

/* What reads no switch stays as it was written. */
static Node read_node(void *context, Node node) {
    const Reader *reader = context;
    const Scenario *scenario = reader->blend->automaton.scenario;
    if (node < scenario->variable_count && scenario->variables[node].mode_count > 0) {
        return node; /* there is no mean of a part's modes */
    }
    Node frozen = rewrite(reader->freezer, node);
    Node read = mean_reading(reader->blend, frozen, reader->literal);
    return read == frozen ? node : read;
}

static Node replace_node(void *rewriter, Node node) {
    return rewrite(rewriter, node);
}

/* While a relay holds a part between two modes, an event of either is awake. */
static void wake_in_both_modes(Blend *blend, EventPlan *event) {
    const Event *source = event->source;
    Node mode = source->home.part;
    for (int i = 0; source->home.part && i < blend->count; i++) {
        if (switch_side_of(&blend->switches[i], source->home) >= 0 &&
            relay_of(blend, source->id) != i) {
            mode = graph_if(blend->graph, blend->holds[i].on,
                            graph_constant(blend->graph, source->home.mode), mode);
        }
    }
    if (mode == source->home.part) {
        return;
    }
    NodeMap modes = {.arena = blend->scratch};
    node_map_put(&modes, source->home.part, mode);
    Mapping mapping = {blend, replace_node, rewriter_for_map(blend->scratch, blend->graph, &modes)};
    event->trigger = map_node(&mapping, event->trigger);
    event->awake = map_node(&mapping, event->awake);
    event->condition = map_node(&mapping, event->condition);
    event->times = map_nodes(&mapping, event->times, source->time_count);
}

void blend_read_events(Blend *blend, ModePlan *plan) {
    Reader reader = {
        blend, freezer_for_watched(blend->scratch, &blend->automaton, &blend->steering), false};
    Mapping mapping = {blend, read_node, &reader};
    freezer_read_clocks_literally(reader.freezer, true);
    merge_events(blend, plan);
    map_shown(&mapping, plan);
    reader.literal = true;
    map_actions(&mapping, plan);
    for (int i = 0; i < plan->event_count; i++) {
        EventPlan *event = (EventPlan *)&plan->events[i];
        if (event->source->trigger == TRIGGER_WHEN) {
            event->trigger = mean_reading(blend, event->trigger, true);
        }
        wake_in_both_modes(blend, event);
    }
    for (int i = 0; i < blend->count; i++) {
        for (int side = NEAR; side <= FAR; side++) {
            blend->holds[i].disabled[side] = is_disabled(blend, i, side);
            LIST_PUSH(blend->automaton.arena, plan->watched, blend->holds[i].disabled[side]);
        }
    }
}
