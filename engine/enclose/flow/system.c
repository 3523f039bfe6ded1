#include "enclose/flow/system.h"

#include "enclose/arithmetic/decimal.h"
#include "expr/derive.h"

enum { NO_CELL = -1 };

/* One node's series. A function f(a, b) follows from f' = f_a*a' + f_b*b', and its partial
 * derivatives are cells too, so no function needs a recurrence of its own. */
typedef struct {
    Op op;
    bool moves;
    int args[2], partials[2];
    arb_ptr constant; /* of a leaf that is not a coordinate */
    arb_ptr series;
    arb_ptr scaled; /* k times coefficient k, if a function of this cell needs it */
    bool needs_scaled;
} SeriesCell;

/* The derivative of a coordinate's rate, or of a guard, by one coordinate. */
typedef struct {
    int by, cell;
} JacobianEntry;

typedef struct {
    int cell; /* of the rate or of the guard */
    LIST(JacobianEntry) entries;
} SystemRow;

struct System {
    Arena *arena;
    Graph *graph;
    slong bits;
    int size, row_count;
    SystemRow *rows;
    NodeMap places;
    LIST(SeriesCell) cells; /* the coordinates come first, and those only slopes need last */
    int value_cells;
    int capacity;        /* coefficients per cell */
    bool *live;          /* whether a slope has had a coefficient other than zero */
    arb_ptr reciprocals; /* of the orders */
    int64_t work;
};

static bool is_function(Op op) {
    return (op > OP_SQUARE && op < OP_ADD) || op > OP_DIV;
}

static int add_cell(System *system, Node node, arb_srcptr held) {
    int place = node_map_get(&system->places, node);
    if (place != NO_NODE) {
        return place;
    }
    Term term = *graph_term(system->graph, node);
    int arity = op_arity(term.op);
    SeriesCell cell = {
        .op = term.op, .moves = term.reads & READS_MOVING, .partials = {NO_CELL, NO_CELL}};
    for (int i = 0; i < arity; i++) {
        cell.args[i] = add_cell(system, term.args[i], held);
    }
    if (term.op == OP_VARIABLE) {
        cell.constant = balls_copy(system->arena, held + term.index, 1);
    } else if (arity == 0) {
        cell.constant = balls(system->arena, 1);
        decimal_enclose(cell.constant, system->graph, node, system->bits);
    }
    place = system->cells.count;
    LIST_PUSH(system->arena, system->cells, cell);
    node_map_put(&system->places, node, place);
    for (int i = 0; i < arity && is_function(term.op); i++) {
        if (system->cells.items[cell.args[i]].moves) {
            int partial = add_cell(system, derive_partial(system->graph, node, i), held);
            system->cells.items[place].partials[i] = partial;
            system->cells.items[cell.args[i]].needs_scaled = true;
        }
    }
    return place;
}

static Node row_node(const FlowEquations *equations, int row) {
    return row < equations->size ? equations->rates[row] : equations->guards[row - equations->size];
}

static void add_entries(System *system, const FlowEquations *equations) {
    Graph *graph = system->graph;
    Walk *walk = walk_create(system->arena, graph);
    NodeMap rates = {.arena = system->arena};
    for (int row = 0; row < system->row_count; row++) {
        if (system->rows[row].cell != NO_CELL) {
            walk_visit(walk, row_node(equations, row), 0);
        }
    }
    for (int by = 0; by < system->size; by++) {
        node_map_clear(&rates);
        node_map_put(&rates, equations->coordinates[by], graph_constant(graph, 1));
        derive_along(graph, walk, &rates);
        for (int row = 0; row < system->row_count; row++) {
            Node node = row_node(equations, row);
            Node rate = node == NO_NODE ? NO_NODE : node_map_get(&rates, node);
            if (rate != NO_NODE && !graph_is_constant(graph, rate, 0)) {
                JacobianEntry entry = {by, add_cell(system, rate, equations->held)};
                LIST_PUSH(system->arena, system->rows[row].entries, entry);
            }
        }
    }
}

System *system_create(Arena *arena, Graph *graph, FlowEquations equations, slong bits) {
    System *system = ARENA_NEW(arena, System, 1);
    int rows = equations.size + equations.guard_count;
    *system = (System){.arena = arena,
                       .graph = graph,
                       .bits = bits,
                       .size = equations.size,
                       .row_count = rows,
                       .rows = ARENA_NEW(arena, SystemRow, rows),
                       .places = {.arena = arena},
                       .live = ARENA_NEW(arena, bool, rows *equations.size)};
    for (int i = 0; i < equations.size; i++) {
        LIST_PUSH(arena, system->cells,
                  (SeriesCell){.op = OP_VARIABLE, .moves = equations.rates[i] != NO_NODE});
        node_map_put(&system->places, equations.coordinates[i], i);
    }
    for (int row = 0; row < rows; row++) {
        Node node = row_node(&equations, row);
        system->rows[row].cell = node == NO_NODE ? NO_CELL : add_cell(system, node, equations.held);
    }
    system->value_cells = system->cells.count;
    add_entries(system, &equations);
    return system;
}

int system_rows(const System *system) {
    return system->row_count;
}

bool system_moves(const System *system, int row) {
    return system->rows[row].cell != NO_CELL;
}

int64_t system_take_work(System *system) {
    int64_t work = system->work;
    system->work = 0;
    return work;
}

static void reserve(System *system, int coefficients) {
    if (coefficients <= system->capacity) {
        return;
    }
    system->capacity = coefficients + coefficients / 8;
    system->reciprocals = balls(system->arena, system->capacity);
    for (int k = 1; k < system->capacity; k++) {
        arb_set_si(system->reciprocals + k, k);
        arb_inv(system->reciprocals + k, system->reciprocals + k, system->bits + 8);
    }
    for (int i = 0; i < system->cells.count; i++) {
        SeriesCell *cell = &system->cells.items[i];
        cell->series = balls(system->arena, system->capacity);
        cell->scaled = cell->needs_scaled ? balls(system->arena, system->capacity) : NULL;
    }
}

static bool start_cell(const System *system, SeriesCell *cell) {
    if (cell->constant) {
        arb_set(cell->series, cell->constant);
        return arb_is_finite(cell->series);
    }
    arb_srcptr a = system->cells.items[cell->args[0]].series;
    arb_srcptr b = system->cells.items[cell->args[1]].series;
    ball_apply(cell->series, cell->op, a, b, system->bits);
    return arb_is_finite(cell->series) && !ball_may_jump(cell->op, a, b);
}

/* Coefficient k of a*b, added to `initial` unless that is NULL. */
static void convolve(System *system, arb_t result, arb_srcptr initial, const SeriesCell *a,
                     arb_srcptr b, int k, slong bits) {
    int terms = a->moves ? k + 1 : 1;
    arb_dot(result, initial, 0, a->series, 1, b + k, -1, terms, bits);
    system->work += terms + 3;
}

static void continue_function(System *system, SeriesCell *cell, int k, slong bits) {
    arb_ptr result = cell->series + k;
    arb_zero(result);
    for (int i = 0; i < 2; i++) {
        if (cell->partials[i] != NO_CELL) {
            arb_srcptr rate = system->cells.items[cell->args[i]].scaled + 1;
            convolve(system, result, result, &system->cells.items[cell->partials[i]], rate, k - 1,
                     bits);
        }
    }
    arb_mul(result, result, system->reciprocals + k, bits);
}

static void continue_cell(System *system, SeriesCell *cell, int k, slong bits) {
    const SeriesCell *a = &system->cells.items[cell->args[0]];
    const SeriesCell *b = cell->op == OP_SQUARE ? a : &system->cells.items[cell->args[1]];
    arb_ptr result = cell->series + k;
    system->work += 2;
    if (cell->op == OP_NEG) {
        arb_neg(result, a->series + k);
    } else if (cell->op == OP_ADD || cell->op == OP_SUB) {
        (cell->op == OP_ADD ? arb_add : arb_sub)(result, a->series + k, b->series + k, bits);
    } else if (cell->op == OP_MUL || cell->op == OP_SQUARE) {
        convolve(system, result, NULL, b->moves ? a : b, b->moves ? b->series : a->series, k, bits);
    } else if (cell->op == OP_DIV) {
        int terms = b->moves ? k : 0;
        arb_dot(result, a->series + k, 1, b->series + 1, 1, result - 1, -1, terms, bits);
        arb_div(result, result, b->series, bits);
        system->work += terms + 4;
    } else {
        continue_function(system, cell, k, bits);
    }
}

static void continue_all(System *system, int count, int k, slong bits) {
    for (int i = 0; i < count; i++) {
        SeriesCell *cell = &system->cells.items[i];
        if (!cell->moves) {
            continue;
        }
        if (i < system->size) {
            arb_srcptr rate = system->cells.items[system->rows[i].cell].series;
            arb_mul(cell->series + k, rate + k - 1, system->reciprocals + k, bits);
        } else {
            continue_cell(system, cell, k, bits);
        }
        if (cell->scaled) {
            arb_mul_ui(cell->scaled + k, cell->series + k, (ulong)k, bits);
        }
    }
}

/* Coefficient k of the row's entries times the coordinates' slopes by coordinate j. */
static void chain(System *system, arb_t result, const SystemRow *row, int j, int k,
                  Expansion expansion, slong bits) {
    arb_zero(result);
    for (int e = 0; e < row->entries.count; e++) {
        JacobianEntry entry = row->entries.items[e];
        int slope = entry.by * system->size + j;
        if (system->live[slope]) {
            convolve(system, result, result, &system->cells.items[entry.cell],
                     expansion.slopes + slope * (expansion.order + 1), k, bits);
        }
    }
}

/* The variational equation J' = A*J with J(0) = I, and the guards' gradients times J. */
static void expand_slopes(System *system, Expansion expansion, slong bits) {
    int n = system->size;
    for (int k = 0; k <= expansion.order; k++) {
        for (int slope = 0; slope < system->row_count * n; slope++) {
            int row = slope / n;
            arb_ptr result = expansion.slopes + slope * (expansion.order + 1) + k;
            if (row >= n) {
                chain(system, result, &system->rows[row], slope % n, k, expansion, bits);
            } else if (k == 0) {
                arb_set_ui(result, row == slope % n);
            } else {
                chain(system, result, &system->rows[row], slope % n, k - 1, expansion, bits);
                arb_mul(result, result, system->reciprocals + k, bits);
            }
            system->live[slope] = (k > 0 && system->live[slope]) || !arb_is_zero(result);
        }
    }
}

/* Later terms are smaller, so fewer of their bits count. */
static slong tapered(slong bits, int k, int order) {
    double share = (double)(k - 1) / order;
    return FLINT_MAX((slong)((double)bits * (1 - share * sqrt(share))),
                     FLINT_MIN(bits, FLINT_BITS));
}

bool system_expand(System *system, arb_srcptr box, Expansion expansion, slong bits) {
    int length = expansion.order + 1;
    int count = expansion.slopes ? system->cells.count : system->value_cells;
    reserve(system, length);
    SeriesCell *cells = system->cells.items;
    for (int i = 0; i < count; i++) {
        if (i < system->size) {
            arb_set(cells[i].series, box + i);
        } else if (!start_cell(system, &cells[i])) {
            return false;
        }
    }
    system->work += 20 * count;
    for (int k = 1; k < length; k++) {
        continue_all(system, count, k, tapered(bits, k, expansion.order));
    }
    for (int row = 0; row < system->row_count; row++) {
        const SeriesCell *cell = &cells[row < system->size ? row : system->rows[row].cell];
        _arb_vec_set(expansion.values + row * length, cell->series, length);
    }
    if (expansion.slopes) {
        expand_slopes(system, expansion, bits);
    }
    int slopes = expansion.slopes ? system->row_count * system->size * length : 0;
    return balls_finite(expansion.values, system->row_count * length) &&
           balls_finite(expansion.slopes, slopes);
}
