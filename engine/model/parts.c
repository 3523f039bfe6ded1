#include "model/parts.h"

#include "model/freeze.h"

enum { NEVER = 0, ALWAYS = -1, MASK_BITS = 64 };

/* When a node is read: in some modes of one part, whose variable `part` is; or NEVER or ALWAYS. */
typedef struct {
    int part;
    uint64_t modes;
} Need;

typedef struct {
    Automaton *automaton;
    Arena *arena;
    Rewriter *freezer;
    LIST(Need) needs; /* by node */
    NodeList changed;
} Analysis;

/* 0 for any other variable, and for a part with more modes than a mask holds. */
static uint64_t all_modes(const Scenario *scenario, int variable) {
    int count = variable < scenario->variable_count ? scenario->variables[variable].mode_count : 0;
    return count < MASK_BITS ? (UINT64_C(1) << count) - 1 : 0;
}

static Need need_of(const Scenario *scenario, PartModeId home) {
    bool counts = home.part && all_modes(scenario, home.part);
    return counts ? (Need){home.part, UINT64_C(1) << home.mode} : (Need){ALWAYS, 0};
}

static void require(Analysis *analysis, Node node, Need need) {
    const Graph *graph = analysis->automaton->graph;
    if (node == NO_NODE || !(graph_term(graph, node)->reads & READS_HELD) ||
        (need.part != ALWAYS && !need.modes)) {
        return;
    }
    analysis->needs.items = arena_reserve(analysis->arena, analysis->needs.items,
                                          &analysis->needs.capacity, node + 1, sizeof(Need));
    Need *old = &analysis->needs.items[node];
    bool joins = need.part != ALWAYS && (old->part == NEVER || old->part == need.part);
    need = joins ? (Need){need.part, need.modes | old->modes} : (Need){ALWAYS, 0};
    if (need.part != old->part || need.modes != old->modes) {
        *old = need;
        LIST_PUSH(analysis->arena, analysis->changed, node);
    }
}

/* What actions and columns read has the sides of the surfaces that exist anyway. */
static void require_unfrozen(Analysis *analysis, const Node *nodes, int count, Need need) {
    for (int i = 0; i < count; i++) {
        require(analysis, rewrite(analysis->freezer, nodes[i]), need);
    }
}

static void require_plan(Analysis *analysis, const ModePlan *plan) {
    const Scenario *scenario = analysis->automaton->scenario;
    for (int i = 0; i < plan->size; i++) {
        require(analysis, plan->flows[i], (Need){ALWAYS, 0});
    }
    require_unfrozen(analysis, plan->shown, scenario->modes[plan->index].shown_count,
                     (Need){ALWAYS, 0});
    for (const EventPlan *event = plan->events; event < plan->events + plan->event_count; event++) {
        const Event *source = event->source;
        Need need = need_of(scenario, source->home);
        require(analysis, event->trigger, need);
        require_unfrozen(analysis, (Node[]){event->condition, event->delay, event->rank}, 3, need);
        require_unfrozen(analysis, event->values, source->action.set_count, need);
        require_unfrozen(analysis, event->zeno_values, source->zeno ? source->zeno->set_count : 0,
                         need);
    }
}

/* The mode that a choice tests for, if it does. */
static Need tested_mode(const Automaton *automaton, const Term *choice) {
    const Graph *graph = automaton->graph;
    const Term *test = choice->op == OP_IF ? graph_term(graph, choice->args[0]) : NULL;
    for (int i = 0; test && test->op == OP_EQUAL && i < 2; i++) {
        const Term *mode = graph_term(graph, test->args[!i]);
        if (mode->op == OP_CONSTANT && all_modes(automaton->scenario, test->args[i])) {
            return need_of(automaton->scenario, (PartModeId){test->args[i], (int)mode->value});
        }
    }
    return (Need){ALWAYS, 0};
}

static void pass_on(Analysis *analysis, Node node) {
    const Automaton *automaton = analysis->automaton;
    const Term *term = graph_term(automaton->graph, node);
    Need need = analysis->needs.items[node], test = tested_mode(automaton, term);
    int surface = node_map_get(&automaton->slot_owners, node);
    if (surface >= 0) {
        const Surface *own = &automaton->surfaces.items[surface];
        require(analysis, own->value, own->stair < 0 ? need : (Need){ALWAYS, 0});
    } else if (test.part != ALWAYS) {
        uint64_t modes =
            need.part == test.part ? need.modes : all_modes(automaton->scenario, test.part);
        require(analysis, term->args[1], (Need){test.part, modes & test.modes});
        require(analysis, term->args[2], (Need){test.part, modes & ~test.modes});
    } else {
        for (int i = 0; i < op_arity(term->op); i++) {
            require(analysis, term->args[i], need);
        }
    }
}

static Node only_in(Graph *graph, Need need, Node value) {
    Node awake = NO_NODE;
    for (uint64_t rest = need.modes; rest; rest &= rest - 1) {
        Node test =
            graph_binary(graph, OP_EQUAL, need.part, graph_constant(graph, __builtin_ctzll(rest)));
        awake = awake == NO_NODE ? test : graph_binary(graph, OP_OR, awake, test);
    }
    return graph_if(graph, awake, value, graph_constant(graph, 1));
}

static bool has_modal_parts(const Scenario *scenario) {
    for (int i = 0; i < scenario->variable_count; i++) {
        if (scenario->variables[i].mode_count > 1) {
            return true;
        }
    }
    return false;
}

/* The laws of contacts read sides that no plan lists. */
void mute_idle_surfaces(Arena *scratch, Automaton *automaton, const ModePlan *plans) {
    const Scenario *scenario = automaton->scenario;
    if (!has_modal_parts(scenario) || scenario->contact_count > 0) {
        return;
    }
    Arena *arena = arena_child(scratch);
    Analysis analysis = {automaton, arena,
                         .freezer = freezer_for_watched(arena, automaton, &automaton->slot_owners)};
    for (int m = 0; m < scenario->info.mode_count; m++) {
        require_plan(&analysis, &plans[m]);
    }
    while (analysis.changed.count > 0) {
        pass_on(&analysis, analysis.changed.items[--analysis.changed.count]);
    }
    for (int i = 0; i < automaton->surfaces.count; i++) {
        Surface *surface = &automaton->surfaces.items[i];
        bool is_read = analysis.needs.items && surface->side < analysis.needs.capacity;
        Need need = is_read ? analysis.needs.items[surface->side] : (Need){NEVER, 0};
        if (surface->stair < 0 && need.part > 0 && need.modes != all_modes(scenario, need.part)) {
            surface->value = only_in(automaton->graph, need, surface->value);
            surface->muted_by = need.part;
        }
    }
    arena_destroy(arena);
}

void unmute_surfaces(Automaton *automaton, int variable) {
    bool is_part = variable < automaton->scenario->variable_count &&
                   automaton->scenario->variables[variable].mode_count > 0;
    for (int i = 0; is_part && i < automaton->surfaces.count; i++) {
        Surface *surface = &automaton->surfaces.items[i];
        if (surface->muted_by == variable) {
            surface->value = graph_term(automaton->graph, surface->value)->args[1];
            surface->muted_by = 0;
        }
    }
}
