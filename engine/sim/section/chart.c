#include "sim/section/chart.h"

#include "sim/variation/assigned.h"

#include <string.h>

typedef struct {
    Arena *arena;
    const Scenario *scenario;
    const char *section;
    Walk *walk; /* over all that has a say */
    NodeList roots;
    bool *is_state, *flows; /* by variable: in some mode; with a flow other than 0 */
    bool *timed;            /* by node: it is compared with the time */
    Chart chart;
} Survey;

static bool is_read(const Survey *self, int variable) {
    return node_map_get(&self->walk->seen, self->scenario->variables[variable].node) != NO_NODE;
}

static void add_root(Survey *self, Node node) {
    if (node != NO_NODE) {
        LIST_PUSH(self->arena, self->roots, node);
        walk_visit(self->walk, node, 0);
    }
}

/* Returns whether the action changes the motion. */
static bool add_action(Survey *self, const Action *action, int mode) {
    bool matters = action && (action->target != mode || action->followers.count > 0);
    for (int i = 0; action && i < action->set_count; i++) {
        if (self->flows[action->set[i].variable] || is_read(self, action->set[i].variable)) {
            add_root(self, action->set[i].value);
            matters = true;
        }
    }
    return matters;
}

static void add_event(Survey *self, const Event *event, int mode) {
    bool is_section = strcmp(event->name, self->section) == 0;
    bool acts = add_action(self, &event->action, mode);
    if (!add_action(self, event->zeno, mode) && !acts && !is_section) {
        return;
    }
    add_root(self, event->expression);
    add_root(self, event->condition);
    add_root(self, event->delay);
    for (int k = 0; k < event->time_count; k++) {
        add_root(self, event->times[k]);
        self->timed[event->times[k]] = true;
    }
    if (event->trigger == TRIGGER_EVERY) {
        Cycle clock = {event->expression, true};
        LIST_PUSH(self->arena, self->chart.forcings, clock);
        Cycle *own = &self->chart.coordinates.items[0].cycle;
        *own = is_section ? clock : *own;
    }
}

static void add_mode(Survey *self, int index) {
    const Mode *mode = &self->scenario->modes[index];
    for (int i = 0; i < mode->state_count; i++) {
        const Term *flow = graph_term(self->scenario->graph, mode->flows[i].value);
        self->is_state[mode->flows[i].variable] = true;
        self->flows[mode->flows[i].variable] |= flow->op > OP_LITERAL || flow->value != 0;
        add_root(self, mode->flows[i].value);
    }
    for (int i = 0; i < mode->algebraic_count; i++) {
        add_root(self, mode->residuals[i]);
    }
    for (int i = 0; i < mode->event_count; i++) {
        add_event(self, &mode->events[i], index);
    }
}

static bool is_wave(Op op) {
    return op == OP_SIN || op == OP_COS || op == OP_TAN || op == OP_MOD;
}

static void survey_time(Survey *self) {
    const Graph *graph = self->scenario->graph;
    for (int i = 0; i < self->walk->order.count; i++) {
        Node node = self->walk->order.items[i];
        const Term *term = graph_term(graph, node);
        bool steps = term->op == OP_FLOOR || term->op == OP_CEIL;
        if ((is_wave(term->op) || steps) && graph_term(graph, term->args[0])->reads & READS_TIME) {
            LIST_PUSH(self->arena, self->chart.forcings, (Cycle){node, false});
        }
        bool compares = term->op == OP_SUB || term->op == OP_LESS || term->op == OP_LESS_EQUAL;
        for (int k = 0; compares && k < 2; k++) {
            self->timed[term->args[k]] |= term->args[1 - k] == self->scenario->variables[0].node;
        }
    }
}

/* A state is an angle if everything reads it through a periodic function. */
static Cycle cycle_of_state(const Survey *self, int variable, bool *bare) {
    const Graph *graph = self->scenario->graph;
    Cycle cycle = {NO_NODE, false};
    for (int i = 0; i < self->walk->order.count; i++) {
        Node node = self->walk->order.items[i];
        const Term *term = graph_term(graph, node);
        bare[node] = node == self->scenario->variables[variable].node;
        for (int k = 0; k < op_arity(term->op); k++) {
            bool wraps = k == 0 && is_wave(term->op) && bare[term->args[0]];
            cycle.node = wraps && cycle.node == NO_NODE ? node : cycle.node;
            bare[node] |= !wraps && bare[term->args[k]];
        }
    }
    for (int i = 0; i < self->roots.count; i++) {
        cycle.node = bare[self->roots.items[i]] ? NO_NODE : cycle.node;
    }
    return cycle;
}

static void add_variable(Survey *self, int variable, bool *scratch) {
    unsigned ways = self->chart.ways[variable];
    Coordinate coordinate = {variable, {NO_NODE, false}, false, false};
    if (self->flows[variable]) {
        coordinate.cycle = cycle_of_state(self, variable, scratch);
    } else if (ways && is_read(self, variable) &&
               (self->is_state[variable] ||
                !graph_moves(self->scenario->graph, self->scenario->variables[variable].node))) {
        coordinate.is_stamp =
            ways & SET_TO_TIME || (self->timed[self->scenario->variables[variable].node] &&
                                   ways & (SET_BY_STEP | SET_FROM_ITSELF));
        coordinate.may_count =
            !coordinate.is_stamp && !(ways & SET_FROM_MOTION) && ways & SET_FROM_ITSELF;
        if (!coordinate.is_stamp && ways < SET_TO_TIME) {
            LIST_PUSH(self->arena, self->chart.switches, variable);
            return;
        }
    } else if (!self->is_state[variable]) {
        return;
    }
    self->chart.has_stamps |= coordinate.is_stamp;
    LIST_PUSH(self->arena, self->chart.coordinates, coordinate);
}

Chart chart_create(Arena *arena, const Scenario *scenario, const char *section) {
    int nodes = scenario->graph->terms.count;
    Survey self = {arena,
                   scenario,
                   section,
                   walk_create(arena, scenario->graph),
                   .is_state = ARENA_NEW(arena, bool, scenario->variable_count),
                   .flows = ARENA_NEW(arena, bool, scenario->variable_count),
                   .timed = ARENA_NEW(arena, bool, nodes),
                   .chart.ways = assigned_ways(arena, scenario)};
    LIST_PUSH(arena, self.chart.coordinates, (Coordinate){0, {NO_NODE, false}, false, false});
    for (int known = -1; known != self.roots.count;) {
        known = self.roots.count;
        self.roots.count = self.chart.forcings.count = 0;
        for (int m = 0; m < scenario->info.mode_count; m++) {
            add_mode(&self, m);
        }
    }
    survey_time(&self);
    bool *scratch = ARENA_NEW(arena, bool, nodes);
    for (int i = 1; i < scenario->variable_count; i++) {
        add_variable(&self, i, scratch);
    }
    return self.chart;
}
