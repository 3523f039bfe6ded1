/* The equation of each force, and the limits within which it applies. */
#include "expr/eliminate.h"
#include "scenario/contacts/lowering.h"

/* A force takes shares of no more forces than this; a body in space has six ways to move. */
enum { MOST_SHARES = 12 };

static Node held(const Lowering *lowering, int row, int variable) {
    int id = lowering->set->ids[row / ROWS_PER_CONTACT];
    return lowering_node(lowering, lowering->loader->contacts.items[id].variables + variable);
}

static Node force_of(const Lowering *lowering, int row) {
    int force = lowering->rows[row].force;
    return force < 0 ? graph_constant(lowering->graph, 0) : lowering_node(lowering, force);
}

/* ---- Shares ---- */

typedef LIST(int) Neighbours;

static void add_neighbour(const Lowering *lowering, Neighbours *neighbours, int row) {
    for (int i = 0; i < neighbours->count; i++) {
        if (neighbours->items[i] == row) {
            return;
        }
    }
    LIST_PUSH(lowering->arena, *neighbours, row);
}

/* Forces can stand in for each other only where they meet in one flow or equation. */
static void find_neighbours(const Lowering *lowering, const SparseMatrix *matrix,
                            Neighbours *neighbours) {
    int implicit = lowering->set->implicit_count;
    for (int k = 0, first = 0; k < matrix->count; k++) {
        first = matrix->rows[k] == matrix->rows[first] ? first : k;
        int row = matrix->columns[k] - implicit;
        for (int j = first; row >= 0 && j < matrix->count && matrix->rows[j] == matrix->rows[k] &&
                            neighbours[row].count < MOST_SHARES;
             j++) {
            int other = matrix->columns[j] - implicit;
            if (other >= 0 && other < row) {
                add_neighbour(lowering, &neighbours[row], other);
            }
        }
    }
}

/* Returns each row's offset plus its shares. */
static Node *make_shares(Lowering *lowering) {
    Loader *loader = lowering->loader;
    Graph *graph = lowering->graph;
    Neighbours *neighbours = ARENA_NEW(lowering->arena, Neighbours, lowering->row_count);
    Node *sums = ARENA_NEW(lowering->arena, Node, lowering->row_count);
    MatrixDraft draft = {0};
    int first = loader->variables.count;
    find_neighbours(lowering, &lowering->set->equations, neighbours);
    find_neighbours(lowering, &lowering->set->drive, neighbours);
    for (int r = 0; r < lowering->row_count; r++) {
        sums[r] = held(lowering, r, CONTACT_OFFSET + r % ROWS_PER_CONTACT);
        for (int i = 0; i < neighbours[r].count; i++) {
            int other = neighbours[r].items[i];
            const char *name =
                arena_format(loader->arena, "share(%s, %s, %s)", lowering->mode->name,
                             lowering_name(lowering, lowering->rows[r].force),
                             lowering_name(lowering, lowering->rows[other].force));
            int share = add_variable(loader, name, VARIABLE_HIDDEN, lowering->rows[r].where);
            LIST_PUSH(loader->arena, draft.rows, r);
            LIST_PUSH(loader->arena, draft.columns, other);
            Node part = graph_binary(graph, OP_MUL, lowering_node(lowering, share),
                                     force_of(lowering, other));
            sums[r] = graph_binary(graph, OP_ADD, sums[r], part);
        }
    }
    lowering->set->shares = matrix_finish(&draft, first);
    return sums;
}

/* ---- Laws and limits ---- */

static Node law_of(const Lowering *lowering, int r, Node share) {
    Graph *graph = lowering->graph;
    const ContactRow *row = &lowering->rows[r];
    Node given = graph_binary(graph, OP_SUB, force_of(lowering, r), share);
    if (r % ROWS_PER_CONTACT == ROW_FRICTION) {
        Node mu = row->coefficient == row->static_limit
                      ? row->coefficient
                      : graph_if(graph, held(lowering, r, CONTACT_MOVING), row->coefficient,
                                 row->static_limit);
        Node ratio = graph_binary(graph, OP_MUL, held(lowering, r, CONTACT_PUSH), mu);
        Node limit = graph_binary(graph, OP_MUL, ratio, force_of(lowering, r + ROW_NORMAL));
        given = graph_binary(graph, OP_ADD, given, limit);
    }
    return graph_if(graph, held(lowering, r, CONTACT_HOLDS + r % ROWS_PER_CONTACT),
                    lowering->accelerations[r], given);
}

/* A gap or a slip that other forces keep at zero is watched, since they may cease to. */
static void make_limits(const Lowering *lowering, int first, Node *limits) {
    Graph *graph = lowering->graph;
    const ContactRow *friction = &lowering->rows[first + ROW_FRICTION];
    Node one = graph_constant(graph, 1);
    Node closed = held(lowering, first, CONTACT_CLOSED);
    Node normal = force_of(lowering, first + ROW_NORMAL);
    limits[LIMIT_GAP] = graph_if(graph, held(lowering, first, CONTACT_HOLDS + ROW_NORMAL), one,
                                 lowering->rows[first + ROW_NORMAL].gap);
    limits[LIMIT_FORCE] = graph_if(graph, closed, normal, one);
    limits[LIMIT_SLIP] = limits[LIMIT_FORWARD] = limits[LIMIT_BACKWARD] = one;
    if (friction->force < 0) {
        return;
    }
    Node slip =
        graph_if(graph, held(lowering, first, CONTACT_HOLDS + ROW_FRICTION), one, friction->speed);
    limits[LIMIT_SLIP] = graph_if(graph, closed, slip, one);
    Node most = graph_binary(graph, OP_MUL, friction->static_limit, normal);
    for (int i = LIMIT_FORWARD; i <= LIMIT_BACKWARD; i++) {
        Node left = graph_binary(graph, i == LIMIT_FORWARD ? OP_ADD : OP_SUB, most,
                                 force_of(lowering, first + ROW_FRICTION));
        limits[i] = graph_if(graph, closed,
                             graph_if(graph, held(lowering, first, CONTACT_PUSH), one, left), one);
    }
}

/* ---- Solving them ---- */

/* In the row of the equations that begins with entry `first`. */
static Node entry_from(const Lowering *lowering, int first, int column) {
    const SparseMatrix *matrix = &lowering->set->equations;
    for (int k = first; k < matrix->count && matrix->rows[k] == matrix->rows[first]; k++) {
        if (matrix->columns[k] == column) {
            return lowering->set->numbers[matrix->first + k];
        }
    }
    return graph_constant(lowering->graph, 0);
}

/* Whether the implicit unknowns are accelerations under a symmetric matrix. That is a mass matrix,
 * whose diagonal gives sound pivots in every position. */
static bool has_mass_matrix(const Lowering *lowering) {
    const ContactSet *set = lowering->set;
    const SparseMatrix *matrix = &set->equations;
    Loader *loader = lowering->loader;
    bool plain = lowering->mode->reduction.constraint_count == 0;
    for (int i = 0; i < set->implicit_count; i++) {
        int variable = lowering->mode->guesses[lowering->implicit.items[i]].variable;
        plain &= loader->variables.items[variable].kind == VARIABLE_DERIVATIVE;
    }
    int *starts = ARENA_NEW(lowering->arena, int, set->implicit_count);
    for (int k = matrix->count - 1; k >= 0; k--) {
        starts[matrix->rows[k]] = k;
    }
    for (int k = 0; plain && k < matrix->count; k++) {
        int column = matrix->columns[k];
        plain = column >= set->implicit_count ||
                generic_equal(loader, set->numbers[matrix->first + k],
                              entry_from(lowering, starts[column], matrix->rows[k]));
    }
    return plain;
}

typedef struct {
    LIST(Assignment) guesses;
    NodeList residuals;
    LIST(Position) positions;
} Equations;

static void add_equation(Arena *arena, Equations *equations, Assignment guess, Node residual,
                         Position where) {
    LIST_PUSH(arena, equations->guesses, guess);
    LIST_PUSH(arena, equations->residuals, residual);
    LIST_PUSH(arena, equations->positions, where);
}

/* The mode's own equations that depend on the forces, or those that do not. */
static void add_own(const Lowering *lowering, Equations *equations, bool implicit) {
    const Mode *mode = lowering->mode;
    for (int i = 0; i < mode->algebraic_count; i++) {
        Node unknown = lowering_node(lowering, mode->guesses[i].variable);
        if ((node_map_get(&lowering->inputs, unknown) >= 0) == implicit) {
            add_equation(lowering->loader->arena, equations, mode->guesses[i], mode->residuals[i],
                         mode->equation_positions[i]);
        }
    }
}

/* A full matrix that moves is factored anew by every reading of the graph. Beyond about six rows
 * that costs more than leaving it to the solver's own linear algebra. */
static bool is_costly(const Graph *graph, Node first_new, int rows) {
    enum { TERMS_PER_ENTRY = 6 };
    long moving = 0;
    for (Node node = first_new; node < graph->terms.count; node++) {
        moving += graph_moves(graph, node);
    }
    return moving > (long)TERMS_PER_ENTRY * (rows + 1) * (rows + 1);
}

/* Writes out the unknowns from `first` on wherever they are read. False if that takes too much. */
static bool solve_in_graph(Lowering *lowering, const Equations *equations, int first,
                           Node *limits) {
    Mode *mode = lowering->mode;
    int count = equations->guesses.count - first;
    Node *unknowns = ARENA_NEW(lowering->arena, Node, count);
    for (int i = 0; i < count; i++) {
        unknowns[i] = lowering_node(lowering, equations->guesses.items[first + i].variable);
    }
    Node first_new = lowering->graph->terms.count;
    const Node *solutions = eliminate(lowering->arena, lowering->graph,
                                      equations->residuals.items + first, unknowns, count)
                                .solutions;
    if (!solutions || is_costly(lowering->graph, first_new, count)) {
        return false;
    }
    NodeMap map = {.arena = lowering->arena};
    for (int i = 0; i < count; i++) {
        node_map_put(&map, unknowns[i], solutions[i]);
    }
    Rewriter *rewriter = rewriter_for_map(lowering->arena, lowering->graph, &map);
    for (int i = 0; i < mode->state_count; i++) {
        substitute_node(rewriter, &mode->flows[i].value);
    }
    for (int i = 0; i < LIMIT_COUNT * lowering->set->count; i++) {
        substitute_node(rewriter, &limits[i]);
    }
    substitute_in_observers(rewriter, mode);
    return true;
}

/* Where the forces can be written out the mode stays an ODE. Else they are algebraic unknowns. */
void impose_laws(Lowering *lowering) {
    Arena *arena = lowering->loader->arena;
    Mode *mode = lowering->mode;
    Node *limits = ARENA_NEW(arena, Node, LIMIT_COUNT * lowering->set->count);
    const Node *shares = make_shares(lowering);
    Equations equations = {0};
    add_own(lowering, &equations, false);
    int independent = equations.guesses.count;
    add_own(lowering, &equations, true);
    for (int r = 0; r < lowering->row_count; r++) {
        const ContactRow *row = &lowering->rows[r];
        if (row->force >= 0) {
            add_equation(arena, &equations,
                         (Assignment){row->force, graph_constant(lowering->graph, 0)},
                         law_of(lowering, r, shares[r]), row->where);
        }
    }
    for (int i = 0; i < lowering->set->count; i++) {
        make_limits(lowering, ROWS_PER_CONTACT * i, limits + LIMIT_COUNT * i);
    }
    bool solved = (lowering->implicit.count == 0 || has_mass_matrix(lowering)) &&
                  solve_in_graph(lowering, &equations, independent, limits);
    lowering->set->limits = limits;
    mode->algebraic_count = solved ? independent : equations.guesses.count;
    mode->guesses = equations.guesses.items;
    mode->residuals = equations.residuals.items;
    mode->equation_positions = equations.positions.items;
}
