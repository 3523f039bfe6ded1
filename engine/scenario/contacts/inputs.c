/* What depends on the forces. An impulse acts as its force does only if all of that is linear. */
#include "scenario/contacts/lowering.h"

#include <stdlib.h>

static Node with_zeros(Graph *graph, Node node, const Node args[3]) {
    Op op = graph_term(graph, node)->op;
    bool first = graph_is_constant(graph, args[0], 0);
    if (op == OP_MUL ? first || graph_is_constant(graph, args[1], 0) : op == OP_DIV && first) {
        return graph_constant(graph, 0);
    }
    return op == OP_IF && args[1] == args[2] ? args[1] : rewrite_plainly(graph, node, args);
}

static Node rest_rule(void *context, Node node, const Node args[3]) {
    Lowering *lowering = context;
    Term term = *graph_term(lowering->graph, node);
    if (node_map_get(&lowering->inputs, node) >= 0) {
        return graph_constant(lowering->graph, 0);
    }
    unsigned changed = 0; /* a bit for each argument */
    for (int i = 0; i < op_arity(term.op); i++) {
        changed |= (unsigned)(args[i] != term.args[i]) << i;
    }
    if (!changed) {
        return node;
    }
    lowering->nonlinear |=
        !(term.op == OP_ADD || term.op == OP_SUB || term.op == OP_NEG ||
          (term.op == OP_MUL && changed != 3) || (term.op == OP_DIV && changed == 1) ||
          (term.op == OP_IF && !(changed & 1)));
    return with_zeros(lowering->graph, node, args);
}

static Node unknown_at(const Lowering *lowering, int place) {
    return lowering_node(lowering, lowering->mode->guesses[place].variable);
}

static void number_forces(Lowering *lowering) {
    for (int r = 0; r < lowering->row_count; r++) {
        if (lowering->rows[r].force >= 0) {
            node_map_put(&lowering->inputs, lowering_node(lowering, lowering->rows[r].force),
                         lowering->implicit.count + r);
        }
    }
}

/* Each equation stands in the place of the unknown that it determines. */
static void find_implicit(Lowering *lowering) {
    const Mode *mode = lowering->mode;
    for (bool grown = true; grown;) {
        grown = false;
        rewriter_reset(lowering->at_rest);
        for (int i = 0; i < mode->algebraic_count; i++) {
            if (node_map_get(&lowering->inputs, unknown_at(lowering, i)) < 0 &&
                lowering_reads_inputs(lowering, mode->residuals[i])) {
                node_map_put(&lowering->inputs, unknown_at(lowering, i), 0);
                grown = true;
            }
        }
    }
    for (int i = 0; i < mode->algebraic_count; i++) {
        if (node_map_get(&lowering->inputs, unknown_at(lowering, i)) >= 0) {
            node_map_put(&lowering->inputs, unknown_at(lowering, i), lowering->implicit.count);
            LIST_PUSH(lowering->arena, lowering->implicit, i);
        }
    }
}

typedef struct {
    Node residual;
    Position where;
} PlacedEquation;

static int by_residual(const void *a, const void *b) {
    return ((const PlacedEquation *)a)->residual - ((const PlacedEquation *)b)->residual;
}

/* A mass matrix is symmetric only with its rows in the user's order, which is that of their nodes.
 * They go back to it if each then reads the unknown in its place. */
static void restore_order(const Lowering *lowering) {
    const Mode *mode = lowering->mode;
    const int *places = lowering->implicit.items;
    int count = lowering->implicit.count;
    PlacedEquation *equations = ARENA_NEW(lowering->arena, PlacedEquation, count);
    Walk *walk = walk_create(lowering->arena, lowering->graph);
    for (int i = 0; i < count; i++) {
        equations[i] =
            (PlacedEquation){mode->residuals[places[i]], mode->equation_positions[places[i]]};
    }
    qsort(equations, (size_t)count, sizeof *equations, by_residual);
    for (int i = 0; i < count; i++) {
        walk_reset(walk);
        walk_visit(walk, equations[i].residual, READS_MOVING);
        if (node_map_get(&walk->seen, unknown_at(lowering, places[i])) == NO_NODE) {
            return;
        }
    }
    for (int i = 0; i < count; i++) {
        ((Node *)mode->residuals)[places[i]] = equations[i].residual;
        ((Position *)mode->equation_positions)[places[i]] = equations[i].where;
    }
}

static bool check_linear(Lowering *lowering, Node node, Position where) {
    rewrite(lowering->at_rest, node);
    if (lowering->nonlinear) {
        report(lowering->loader->reader, where,
               "this is not linear in the forces of the contacts%s, so an impulse could not act "
               "through it; only defines and events may use them in other ways",
               lowering->implicit.count ? " and the unknowns that depend on them" : "");
    }
    return !lowering->nonlinear;
}

static bool check_dynamics(Lowering *lowering) {
    const Mode *mode = lowering->mode;
    bool sound = true;
    for (int i = 0; sound && i < mode->algebraic_count; i++) {
        sound = check_linear(lowering, mode->residuals[i], mode->equation_positions[i]);
    }
    for (int i = 0; sound && i < mode->state_count; i++) {
        const Binding *state = &lowering->draft->states.items[i];
        sound = check_linear(lowering, mode->flows[i].value,
                             state->value ? state->value->item->where : state->key->where);
    }
    for (int i = 0; sound && i < mode->reduction.constraint_count; i++) {
        const Constraint *constraint = &mode->reduction.constraints[i];
        sound = !lowering_reads_inputs(lowering, constraint->residual);
        if (!sound) {
            report(lowering->loader->reader, constraint->where,
                   "this equation would need the derivative of a contact's force, which jumps");
        }
    }
    return sound;
}

static bool check_row(Lowering *lowering, int r) {
    const ContactRow *row = &lowering->rows[r];
    const RowDraft *draft = &lowering_draft(lowering, r)->rows[r % ROWS_PER_CONTACT];
    const Node nodes[] = {row->gap, row->speed, row->coefficient, row->static_limit};
    const Expression *written[] = {draft->motion, draft->motion, draft->coefficient,
                                   draft->static_limit};
    for (size_t i = 0; i < sizeof nodes / sizeof *nodes; i++) {
        if (lowering_reads_inputs(lowering, nodes[i])) {
            report(lowering->loader->reader, written[i]->item->where,
                   "this depends on the force of a contact, or on an acceleration; a contact can "
                   "read only positions, speeds, parameters and time");
            return false;
        }
    }
    return true;
}

bool find_inputs(Lowering *lowering) {
    lowering->at_rest = rewriter_create(lowering->arena, lowering->graph, rest_rule, lowering);
    number_forces(lowering);
    find_implicit(lowering);
    restore_order(lowering);
    number_forces(lowering);
    rewriter_reset(lowering->at_rest);
    lowering->nonlinear = false;
    bool sound = check_dynamics(lowering);
    for (int r = 0; sound && r < lowering->row_count; r++) {
        sound = check_row(lowering, r);
    }
    return sound;
}
