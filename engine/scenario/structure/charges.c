/* A singular but constant mass matrix M, as nodal analysis gives it, needs no choice of states.
 *
 * Hidden states s integrate the flows. The constraints and M(x - s) = 0 then determine x. When a
 * source steps, x jumps as in the circuit: every capacitor keeps its charge. */
#include "expr/gradient.h"
#include "scenario/structure/system.h"

typedef struct {
    System *system;
    NodeMap *columns; /* the derivatives that would be infinite in a jump, to their states */
    Gradients *gradients;
} Charges;

static bool follows_constraints(const System *system, int place) {
    return system->equations.items[place].order == 0 &&
           block_order(system, system->equations.items[place].residual) > 0;
}

/* Whether a jump is fully described by a constant matrix. */
static bool has_constant_masses(const Charges *charges) {
    const System *system = charges->system;
    int own = system->mode->state_count;
    for (int i = 0; i < own; i++) {
        Assignment state = system->states.items[i];
        if (node_map_get(charges->columns, state.value) != i &&
            gradient_of(charges->gradients, state.value)->count > 0) {
            return false;
        }
    }
    for (int i = 0; i < system->equations.count; i++) {
        if (!follows_constraints(system, i)) {
            continue;
        }
        const PartialList *row =
            gradient_of(charges->gradients, system->equations.items[i].residual);
        for (int k = 0; k < row->count; k++) {
            if (row->items[k].column >= own || graph_moves(system->graph, row->items[k].value)) {
                return false;
            }
        }
    }
    return true;
}

static Node charge_balance(const Charges *charges, Node residual, const Node *gaps) {
    Graph *graph = charges->system->graph;
    const PartialList *row = gradient_of(charges->gradients, residual);
    Node sum = graph_constant(graph, 0);
    for (int k = 0; k < row->count; k++) {
        Node charge = graph_binary(graph, OP_MUL, row->items[k].value, gaps[row->items[k].column]);
        sum = graph_binary(graph, OP_ADD, sum, charge);
    }
    return sum;
}

bool conserve_charges(System *system) {
    Charges charges = {system, system_fresh_marks(system, MARK_WORK), NULL};
    for (int i = 0; i < system->states.count; i++) {
        Node flow = system->states.items[i].value;
        if (node_map_get(&system->loader->marks[MARK_PLACES], flow) >= 0 &&
            block_order(system, flow) > 0) {
            node_map_put(charges.columns, flow, i);
        }
    }
    charges.gradients = gradients_create(system->arena, system->graph, charges.columns);
    if (system->mode->index != 1 || !has_constant_masses(&charges)) {
        return false;
    }
    Node *gaps = ARENA_NEW(system->arena, Node, system->mode->state_count);
    for (int i = 0; i < system->mode->state_count; i++) {
        if (node_map_get(charges.columns, system->states.items[i].value) == i) {
            gaps[i] = demote_state(system, i);
        }
    }
    for (int i = 0, count = system->equations.count; i < count; i++) {
        if (follows_constraints(system, i)) {
            Equation balance = system->equations.items[i];
            balance.residual = charge_balance(&charges, balance.residual, gaps);
            LIST_PUSH(system->arena, system->equations, balance);
        }
    }
    return true;
}
