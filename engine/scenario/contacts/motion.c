/* How the gaps and slips move, and the matrices by which forces and impulses change that. */
#include "expr/derive.h"
#include "expr/gradient.h"
#include "scenario/contacts/lowering.h"

typedef struct {
    Lowering *lowering;
    const Assignment *states; /* with their rates */
    Rewriter *preparer;
    Walk *walk;
    NodeMap rates;
    NodeMap columns; /* from a state's node to its place */
} Motion;

static const char *motion_word(int row) {
    return row % ROWS_PER_CONTACT == ROW_NORMAL ? "gap" : "slip";
}

static const char *contact_name(const Lowering *lowering, int row) {
    return quoted(lowering->loader->reader, lowering_draft(lowering, row)->key->text);
}

/* NO_NODE after reporting a variable whose rate is not known. */
static Node rate_of(Motion *motion, int row, Node node) {
    Lowering *lowering = motion->lowering;
    walk_reset(motion->walk);
    walk_visit(motion->walk, node, READS_MOVING);
    for (int i = 0; i < motion->walk->order.count; i++) {
        Node part = motion->walk->order.items[i];
        const Term *term = graph_term(lowering->graph, part);
        if (term->op == OP_VARIABLE && term->reads & READS_STATE &&
            node_map_get(&motion->columns, part) < 0) {
            report(lowering->loader->reader, lowering->rows[row].where,
                   "the %s of contact %s has to be differentiated, and the rate of '%s' is not "
                   "known; write that as a define, or make it a state",
                   motion_word(row), contact_name(lowering, row),
                   lowering_name(lowering, term->index));
            return NO_NODE;
        }
    }
    derive_along(lowering->graph, motion->walk, &motion->rates);
    return rewrite(motion->preparer, node_map_get(&motion->rates, node));
}

static bool differentiate_row(Motion *motion, int r) {
    Lowering *lowering = motion->lowering;
    ContactRow *row = &lowering->rows[r];
    row->gap = rewrite(motion->preparer, row->gap);
    row->speed = r % ROWS_PER_CONTACT == ROW_NORMAL ? rate_of(motion, r, row->gap)
                                                    : rewrite(motion->preparer, row->speed);
    if (row->speed == NO_NODE) {
        return false;
    }
    if (lowering_reads_inputs(lowering, row->speed)) {
        report(lowering->loader->reader, row->where,
               "the gap of contact %s is a speed: a force drives its rate. A gap is a distance, "
               "whose second derivative the force drives",
               contact_name(lowering, r));
        return false;
    }
    lowering->accelerations[r] = rate_of(motion, r, row->speed);
    row->acceleration = rewrite(lowering->at_rest, lowering->accelerations[r]);
    return row->acceleration != NO_NODE;
}

static SparseMatrix jacobian(Lowering *lowering, const Node *nodes, int count,
                             const NodeMap *columns) {
    Arena *arena = lowering->loader->arena;
    Gradients *gradients = gradients_create(lowering->arena, lowering->graph, columns);
    MatrixDraft draft = {0};
    int first = lowering->numbers.count;
    for (int i = 0; i < count; i++) {
        const PartialList *partials = gradient_of(gradients, nodes[i]);
        for (int k = 0; k < partials->count; k++) {
            LIST_PUSH(arena, draft.rows, i);
            LIST_PUSH(arena, draft.columns, partials->items[k].column);
            LIST_PUSH(arena, lowering->numbers, partials->items[k].value);
            lowering->set->varies |= graph_moves(lowering->graph, partials->items[k].value);
        }
    }
    return matrix_finish(&draft, first);
}

static void make_equations(Lowering *lowering) {
    int count = lowering->set->implicit_count = lowering->implicit.count;
    Node *residuals = ARENA_NEW(lowering->arena, Node, count);
    for (int i = 0; i < count; i++) {
        residuals[i] = lowering->mode->residuals[lowering->implicit.items[i]];
        Node at_rest = rewrite(lowering->at_rest, residuals[i]);
        LIST_PUSH(lowering->loader->arena, lowering->numbers, at_rest);
    }
    lowering->set->equations = jacobian(lowering, residuals, count, &lowering->inputs);
}

static void make_matrices(Motion *motion) {
    Lowering *lowering = motion->lowering;
    ContactSet *set = lowering->set;
    Node *nodes = ARENA_NEW(lowering->arena, Node, set->state_count + lowering->row_count);
    NodeMap driven = {.arena = lowering->arena};
    make_equations(lowering);
    for (int r = 0; r < lowering->row_count; r++) {
        nodes[r] = lowering->rows[r].speed;
    }
    set->lever = jacobian(lowering, nodes, lowering->row_count, &motion->columns);
    for (int i = 0; i < set->state_count; i++) {
        nodes[i] = motion->states[i].value;
    }
    set->drive = jacobian(lowering, nodes, set->state_count, &lowering->inputs);
    for (int i = 0; i < set->state_count; i++) {
        if (lowering_reads_inputs(lowering, nodes[i])) {
            node_map_put(&driven, lowering_node(lowering, set->states[i]), i);
            nodes[i] = graph_constant(lowering->graph, 0);
        }
        nodes[i] = rewrite(motion->preparer, nodes[i]);
    }
    bool varies = set->varies;
    set->shift = jacobian(lowering, nodes, set->state_count, &driven);
    set->varies = varies;
    set->numbers = lowering->numbers.items;
    set->number_count = lowering->numbers.count;
}

/* Marks the rows of a matrix that read a marked column. Returns whether any is new. */
static bool spread(const SparseMatrix *matrix, const int *columns, int *rows, int mark) {
    bool grown = false;
    for (int k = 0; k < matrix->count; k++) {
        if (columns[matrix->columns[k]] == mark && rows[matrix->rows[k]] != mark) {
            rows[matrix->rows[k]] = mark;
            grown = true;
        }
    }
    return grown;
}

static bool check_driven(const Lowering *lowering) {
    const ContactSet *set = lowering->set;
    int *inputs = ARENA_NEW(lowering->arena, int, set->implicit_count + lowering->row_count);
    int *states = ARENA_NEW(lowering->arena, int, set->state_count);
    int *rows = ARENA_NEW(lowering->arena, int, lowering->row_count);
    for (int r = 0, mark = 1; r < lowering->row_count; r++, mark++) {
        const ContactRow *row = &lowering->rows[r];
        if (row->force < 0) {
            continue;
        }
        inputs[set->implicit_count + r] = mark;
        while (spread(&set->equations, inputs, inputs, mark)) {
        }
        bool acts = spread(&set->drive, inputs, states, mark);
        spread(&set->lever, states, rows, mark);
        if (rows[r] != mark) {
            report(lowering->loader->reader, row->where,
                   "the force '%s' does not drive the %s of contact %s in mode %s: %s",
                   lowering_name(lowering, row->force), motion_word(r), contact_name(lowering, r),
                   quoted(lowering->loader->reader, lowering->mode->name),
                   !acts ? "no flow or equation of motion reads the force"
                   : r % ROWS_PER_CONTACT == ROW_NORMAL
                       ? "the gap's second derivative does not depend on it"
                       : "the slip's rate does not depend on it, and a slip is a speed");
            return false;
        }
    }
    return true;
}

static void list_states(Motion *motion) {
    Lowering *lowering = motion->lowering;
    Loader *loader = lowering->loader;
    bool reduced = lowering->mode->reduction.constraint_count > 0;
    int count = reduced ? loader->rates.count : lowering->mode->state_count;
    int *states = ARENA_NEW(loader->arena, int, count);
    motion->states = reduced ? loader->rates.items : lowering->mode->flows;
    node_map_put(&motion->rates, lowering_node(lowering, 0), graph_constant(lowering->graph, 1));
    for (int i = 0; i < count; i++) {
        states[i] = motion->states[i].variable;
        node_map_put(&motion->rates, lowering_node(lowering, states[i]), motion->states[i].value);
        node_map_put(&motion->columns, lowering_node(lowering, states[i]), i);
    }
    lowering->set->states = states;
    lowering->set->state_count = count;
}

bool derive_motion(Lowering *lowering) {
    Arena *arena = lowering->arena;
    Motion motion = {.lowering = lowering,
                     .preparer = differentiable_form(arena, lowering->graph),
                     .walk = walk_create(arena, lowering->graph),
                     .rates.arena = arena,
                     .columns.arena = arena};
    list_states(&motion);
    lowering->accelerations = ARENA_NEW(arena, Node, lowering->row_count);
    for (int r = 0; r < lowering->row_count; r++) {
        if (!differentiate_row(&motion, r)) {
            return false;
        }
    }
    make_matrices(&motion);
    return check_driven(lowering);
}
