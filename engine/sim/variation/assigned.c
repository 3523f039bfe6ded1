#include "sim/variation/assigned.h"

#include "expr/walk.h"

static unsigned way_of(const Scenario *scenario, Walk *walk, Assignment assignment) {
    const Graph *graph = scenario->graph;
    const Term *term = graph_term(graph, assignment.value);
    Node self = scenario->variables[assignment.variable].node;
    Node time = scenario->variables[0].node;
    bool sums = term->op == OP_ADD || term->op == OP_SUB;
    for (int i = 0; sums && i < 2; i++) {
        bool adds = term->op == OP_ADD || i == 0;
        unsigned other = graph_term(graph, term->args[1 - i])->reads;
        if (term->args[i] == self && !other) {
            return adds ? SET_BY_STEP : SET_BY_FLIP;
        }
        if (term->args[i] == time && adds && !(other & READS_TIME)) {
            return SET_TO_TIME | SET_FROM_MOTION;
        }
    }
    if (term->op == OP_NEG && term->args[0] == self) {
        return SET_BY_FLIP;
    }
    if (term->reads & READS_MOVING) {
        return SET_FROM_MOTION | (assignment.value == time ? SET_TO_TIME : 0);
    }
    walk_reset(walk);
    walk_visit(walk, assignment.value, 0);
    return !term->reads                                 ? SET_TO_CONSTANT
           : node_map_get(&walk->seen, self) != NO_NODE ? SET_FROM_ITSELF
                                                        : SET_FROM_OTHERS;
}

static void add_action(const Scenario *scenario, Walk *walk, const Action *action, unsigned *ways) {
    for (int i = 0; action && i < action->set_count; i++) {
        ways[action->set[i].variable] |= way_of(scenario, walk, action->set[i]);
    }
}

unsigned *assigned_ways(Arena *arena, const Scenario *scenario) {
    unsigned *ways = ARENA_NEW(arena, unsigned, scenario->variable_count);
    Walk *walk = walk_create(arena, scenario->graph);
    for (int m = 0; m < scenario->info.mode_count; m++) {
        for (int e = 0; e < scenario->modes[m].event_count; e++) {
            add_action(scenario, walk, &scenario->modes[m].events[e].action, ways);
            add_action(scenario, walk, scenario->modes[m].events[e].zeno, ways);
        }
    }
    return ways;
}

bool assigned_is_memory(const Scenario *scenario, const unsigned *ways, int variable) {
    VariableKind kind = scenario->variables[variable].kind;
    return (kind == VARIABLE_PARAMETER || kind == VARIABLE_HIDDEN) &&
           ways[variable] & (SET_FROM_MOTION | SET_FROM_ITSELF);
}
