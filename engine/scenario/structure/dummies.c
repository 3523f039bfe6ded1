/* Dummy derivatives (Mattsson and Söderlind), in a form whose pattern serves every choice of them.
 *
 * Each state x that a constraint can determine becomes an algebraic unknown, and a hidden state s
 * integrates its flow. With a multiplier m for each constraint, the equations
 *
 *     x = s + the sum of weight*m over the constraints
 *
 * tie the two. Where the run holds all weights of x at 0, x is a true state. Elsewhere the
 * multipliers take up the difference, and x follows from the constraints alone. A differentiated
 * algebraic unknown has neither x nor s in its equation, and so is never a true state. */
#include "expr/gradient.h"
#include "scenario/structure/system.h"

typedef struct {
    System *system;
    int *distances;    /* by state: the differentiations until an unknown appears in it */
    int *candidate_of; /* by state, or -1 */
    Node *ties;        /* by state: the residual of its equation */
} Choice;

static void spread_marks(const System *system, const Walk *walk, NodeMap *marks) {
    for (int i = 0; i < walk->order.count; i++) {
        Node node = walk->order.items[i];
        const Term *term = graph_term(system->graph, node);
        for (int k = term->op == OP_IF; k < op_arity(term->op); k++) {
            if (node_map_get(marks, term->args[k]) >= 0 &&
                !is_stepwise(&system->loader->scope, node)) {
                node_map_put(marks, node, 0);
            }
        }
    }
}

/* Distances beyond `most` count as most + 1. */
static int *find_distances(const System *system, int most) {
    int *distances = ARENA_NEW(system->arena, int, system->states.count);
    const Assignment *states = system->states.items;
    Walk *walk = walk_create(system->arena, system->graph);
    NodeMap *near = system_fresh_marks(system, MARK_WORK);
    for (int i = 0; i < system->unknowns.count; i++) {
        node_map_put(near, system_node(system, system->unknowns.items[i].variable), 0);
    }
    for (int i = 0; i < system->states.count; i++) {
        walk_visit(walk, states[i].value, READS_STATE);
        distances[i] = 1;
    }
    for (int level = 1; level <= most; level++) {
        spread_marks(system, walk, near);
        for (int i = 0; i < system->states.count; i++) {
            distances[i] += node_map_get(near, states[i].value) == NO_NODE;
        }
        for (int i = 0; i < system->states.count; i++) {
            if (distances[i] <= level) {
                node_map_put(near, system_node(system, states[i].variable), 0);
            }
        }
    }
    return distances;
}

int add_hidden(const System *system, VariableKind kind, const char *role, int number) {
    Loader *loader = system->loader;
    const char *name = arena_format(loader->arena, "%s(%s, %d)", role, system->mode->name, number);
    return add_variable(loader, name, kind, system->mode->where);
}

Node demote_state(System *system, int state) {
    int variable = system->states.items[state].variable;
    int integral = add_variable(system->loader, system_name(system, variable), VARIABLE_CONTINUOUS,
                                system->mode->where);
    system->states.items[state].variable = integral;
    LIST_PUSH(system->loader->arena, system->candidates, (Candidate){variable, integral});
    LIST_PUSH(system->arena, system->unknowns,
              (Assignment){variable, graph_constant(system->graph, 0)});
    return graph_binary(system->graph, OP_SUB, system_node(system, variable),
                        system_node(system, integral));
}

static int candidate_for(Choice *choice, int state) {
    System *system = choice->system;
    if (choice->candidate_of[state] < 0) {
        choice->candidate_of[state] = system->candidates.count;
        if (state < system->mode->state_count) {
            choice->ties[state] = demote_state(system, state);
        } else {
            LIST_PUSH(system->loader->arena, system->candidates,
                      (Candidate){system->states.items[state].variable, -1});
        }
    }
    return choice->candidate_of[state];
}

/* A constraint determines only its states of the least distance: in x*vx + y*vy, the speeds. */
static void add_slopes(Choice *choice, const PartialList *partials, int multiplier) {
    System *system = choice->system;
    int least = INT32_MAX;
    for (int i = 0; i < partials->count; i++) {
        int distance = choice->distances[partials->items[i].column];
        least = distance < least ? distance : least;
    }
    for (int i = 0; i < partials->count; i++) {
        int state = partials->items[i].column;
        if (choice->distances[state] == least) {
            Slope slope = {candidate_for(choice, state), partials->items[i].value,
                           add_hidden(system, VARIABLE_HIDDEN, "weight", system->slopes.count)};
            Node pull = graph_binary(system->graph, OP_MUL, system_node(system, slope.weight),
                                     system_node(system, multiplier));
            choice->ties[state] = graph_binary(system->graph, OP_SUB, choice->ties[state], pull);
            LIST_PUSH(system->loader->arena, system->slopes, slope);
        }
    }
}

static int add_multiplier(System *system, int number) {
    int multiplier = add_hidden(system, VARIABLE_DERIVATIVE, "drift", number);
    /* Its size means nothing, so no tolerance is to be fitted to it. */
    system->loader->variables.items[multiplier].atol = graph_constant(system->graph, 1);
    LIST_PUSH(system->arena, system->unknowns,
              (Assignment){multiplier, graph_constant(system->graph, 0)});
    return multiplier;
}

void add_dummy_derivatives(System *system, Constraint *constraints) {
    Choice choice = {.system = system,
                     .distances = find_distances(system, system->mode->index),
                     .candidate_of = ARENA_NEW(system->arena, int, system->states.count),
                     .ties = ARENA_NEW(system->arena, Node, system->states.count)};
    NodeMap *columns = system_fresh_marks(system, MARK_WORK);
    for (int i = 0; i < system->states.count; i++) {
        node_map_put(columns, system_node(system, system->states.items[i].variable), i);
        choice.candidate_of[i] = -1;
        choice.ties[i] = graph_constant(system->graph, 0);
    }
    Gradients *gradients = gradients_create(system->arena, system->graph, columns);
    for (int i = 0; i < system->constraints.count; i++) {
        Constraint *constraint = &constraints[i];
        constraint->multiplier = add_multiplier(system, i);
        constraint->first = system->slopes.count;
        add_slopes(&choice, gradient_of(gradients, constraint->residual), constraint->multiplier);
        constraint->end = system->slopes.count;
    }
    for (int i = 0; i < system->states.count; i++) {
        if (choice.candidate_of[i] >= 0 || i >= system->mode->state_count) {
            LIST_PUSH(system->arena, system->equations, (Equation){choice.ties[i], -1, 0});
        }
    }
}
