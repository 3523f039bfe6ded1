#include "enclose/events/freeze.h"

#include "enclose/arithmetic/algebra.h"
#include "enclose/arithmetic/piecewise.h"
#include "enclose/arithmetic/symbols.h"

Node guard_orient(Graph *graph, Node node, int *sign) {
    Term term = *graph_term(graph, node);
    if (term.op == OP_NEG) {
        *sign = -*sign;
        return guard_orient(graph, term.args[0], sign);
    }
    if (term.op == OP_SUB && term.args[0] > term.args[1]) {
        *sign = -*sign;
        return guard_orient(graph, graph_binary(graph, OP_SUB, term.args[1], term.args[0]), sign);
    }
    return node;
}

const SignedGuard *guard_find(const GuardList *guards, Node node) {
    for (int i = 0; i < guards->count; i++) {
        if (guards->items[i].node == node) {
            return &guards->items[i];
        }
    }
    return NULL;
}

int guard_boundary_side(Graph *graph, const GuardList *guards, Node node) {
    int orientation = 1;
    const SignedGuard *guard = guard_find(guards, guard_orient(graph, node, &orientation));
    return guard && guard->on_boundary ? orientation * guard->side : 0;
}

const char *owner_text(Arena *arena, Owner owner) {
    static const char *const formats[] = {[OWNER_FLOW] = "a switch in the flow of '%s'",
                                          [OWNER_EVENT] = "the guard of '%s'",
                                          [OWNER_TIMER] = "the time of '%s'",
                                          [OWNER_END] = "the end of the run%s"};
    return arena_format(arena, formats[owner.kind], owner.name);
}

BranchFreezer freezer_start(InstantState *state, const GuardList *assumed, bool lasting) {
    node_map_clear(&state->prover->frozen);
    return (BranchFreezer){.state = state,
                           .assumed = assumed,
                           .lasting = lasting,
                           .stair = NO_NODE,
                           .undecided = NO_NODE};
}

static Graph *graph_of(const BranchFreezer *freezer) {
    return freezer->state->prover->graph;
}

/* The side that an action sees of a guard at zero. It is the same guard however it is written, as
 * `x > 1/2` is that of `crossing: x - 0.5`. One that the prover no longer watches may have any. */
static int side_as_seen(BranchFreezer *freezer, Node key) {
    InstantState *state = freezer->state;
    Prover *prover = state->prover;
    for (int i = 0; i < freezer->assumed->count; i++) {
        SignedGuard seen = freezer->assumed->items[i];
        if (algebra_equal(prover, key, seen.node)) {
            return seen.side;
        }
        if (algebra_equal(prover, key, graph_unary(prover->graph, OP_NEG, seen.node))) {
            return -seen.side;
        }
    }
    return state->oracle && prover_drops_guards(prover) ? state->oracle->any_side(state->oracle)
                                                        : 0;
}

/* The side that a guard at zero is taken to be on. */
static int side_at_zero(BranchFreezer *freezer, Node node) {
    Node key = freezer->stair == NO_NODE ? node : freezer->stair;
    const SignedGuard *assumed = guard_find(freezer->assumed, freezer->lasting ? node : key);
    int side = assumed ? assumed->side : freezer->for_action ? side_as_seen(freezer, key) : 0;
    if (freezer->lasting) {
        LIST_PUSH(freezer->state->arena, freezer->seen, (SignedGuard){.node = key, .side = side});
        freezer->on_jump |= !freezer->continuous && state_is_tie(freezer->state, node);
    }
    return side;
}

int freeze_side(BranchFreezer *freezer, Node node) {
    int orientation = 1;
    node = guard_orient(graph_of(freezer), node, &orientation);
    bool moves = graph_moves(graph_of(freezer), node);
    bool watched = moves && freezer->lasting;
    int sign = (watched ? state_nominal_sign : state_sign)(freezer->state, node);
    if (sign == SIGN_UNKNOWN) {
        freezer->undecided = node;
        return SIGN_UNKNOWN;
    }
    int side = moves && sign == 0 ? side_at_zero(freezer, node) : sign;
    if (watched && !guard_find(&freezer->guards, node)) {
        LIST_PUSH(freezer->state->arena, freezer->guards,
                  (SignedGuard){node, side, 0, sign == 0, freezer->owner, freezer->at_kink});
    }
    freezer->on_kink |= moves && sign == 0;
    return orientation * side;
}

static int compare(BranchFreezer *freezer, Node a, Node b) {
    return freeze_side(freezer, graph_binary(graph_of(freezer), OP_SUB, a, b));
}

/* Whether a >= b, where that is known. */
static int reaches(BranchFreezer *freezer, Node a, Node b) {
    int side = compare(freezer, a, b);
    return side == SIGN_UNKNOWN ? SIGN_UNKNOWN : side >= 0;
}

/* NAN if it is undecided. */
static double freeze_floor(BranchFreezer *freezer, Node node) {
    Graph *graph = graph_of(freezer);
    double nearest = round(ball_middle(evaluate(freezer->state->values, node).range));
    freezer->undecided = node;
    if (!(fabs(nearest) < 0x1p50)) {
        return NAN;
    }
    int above = reaches(freezer, node, graph_constant(graph, nearest));
    if (above == SIGN_UNKNOWN) {
        return NAN;
    }
    bool between = reaches(freezer, node, graph_constant(graph, nearest + 2 * above - 1)) == !above;
    return between ? nearest - !above : NAN;
}

static Node whole_part(BranchFreezer *freezer, Node node, int sign) {
    Graph *graph = graph_of(freezer);
    node = sign > 0 ? node : graph_unary(graph, OP_NEG, node);
    freezer->stair = graph_unary(graph, OP_FLOOR, node);
    double whole = freeze_floor(freezer, node);
    return isnan(whole) ? NO_NODE : graph_constant(graph, sign * whole);
}

static Node modulo(BranchFreezer *freezer, Node a, Node b) {
    Graph *graph = graph_of(freezer);
    Node count = whole_part(freezer, graph_binary(graph, OP_DIV, a, b), 1);
    return count == NO_NODE ? NO_NODE
                            : graph_binary(graph, OP_SUB, a, graph_binary(graph, OP_MUL, b, count));
}

static Node look_up(BranchFreezer *freezer, int table, Node argument) {
    Prover *prover = freezer->state->prover;
    Evaluator *values = freezer->state->values;
    const Table *source = &prover->graph->tables.items[table];
    freezer->stair = graph_lookup(prover->graph, OP_TABLE, table, argument);
    int k = 0;
    int last = 0;
    if (!table_pieces(values, table, evaluate(values, argument).range, &k, &last)) {
        return NO_NODE;
    }
    int passed =
        table_has_knot(source, k) ? reaches(freezer, argument, table_knot(prover, table, k)) : 1;
    if (passed == 0) {
        k--;
        passed = table_has_knot(source, k)
                     ? reaches(freezer, argument, table_knot(prover, table, k))
                     : 1;
    }
    for (; passed == 1; k++) {
        passed = table_has_knot(source, k + 1)
                     ? reaches(freezer, argument, table_knot(prover, table, k + 1))
                     : 0;
        if (passed == 0) {
            return table_piece(prover, table, k, argument);
        }
    }
    return NO_NODE;
}

static Node whole_power(Graph *graph, Node base, slong exponent) {
    if (exponent < 0) {
        Node power = whole_power(graph, base, -exponent);
        return graph_binary(graph, OP_DIV, graph_constant(graph, 1), power);
    }
    if (exponent == 0) {
        /* Still undefined where the base is. */
        Node nothing = graph_binary(graph, OP_MUL, graph_constant(graph, 0), base);
        return graph_binary(graph, OP_ADD, graph_constant(graph, 1), nothing);
    }
    if (exponent == 1) {
        return base;
    }
    Node even = graph_unary(graph, OP_SQUARE, whole_power(graph, base, exponent / 2));
    return exponent % 2 ? graph_binary(graph, OP_MUL, even, base) : even;
}

static Node power(BranchFreezer *freezer, Node base, Node exponent) {
    Graph *graph = graph_of(freezer);
    InstantState *state = freezer->state;
    Form value = evaluate(state->values, exponent);
    slong whole = 0;
    if (!graph_moves(graph, exponent) && arb_is_finite(value.range) &&
        !form_varies(&value, state->values->set) && arb_contains_int(value.range) &&
        algebra_integer(&whole, state->prover, state_exact(state, exponent))) {
        return whole_power(graph, base, whole);
    }
    if (!freezer->lasting || (!graph_moves(graph, base) && !graph_moves(graph, exponent))) {
        return graph_binary(graph, OP_POW, base, exponent);
    }
    Node logarithm = graph_unary(graph, OP_LOG, base);
    return graph_unary(graph, OP_EXP, graph_binary(graph, OP_MUL, exponent, logarithm));
}

/* The branch of an operation that depends on the side of a, or of a - b. */
static Node branch(Graph *graph, Op op, int side, Node a, Node b) {
    switch (op) {
    case OP_ABS:
        return side < 0 ? graph_unary(graph, OP_NEG, a) : a;
    case OP_SIGN:
        return graph_constant(graph, side);
    case OP_MIN:
        return side < 0 ? a : b;
    case OP_MAX:
        return side < 0 ? b : a;
    default:
        return graph_constant(graph, op_apply(op, side, 0, 0));
    }
}

/* NO_NODE if undecided. */
static Node operate(BranchFreezer *freezer, Term term, const Node *args) {
    switch (term.op) {
    case OP_FLOOR:
    case OP_CEIL:
        return whole_part(freezer, args[0], term.op == OP_FLOOR ? 1 : -1);
    case OP_MOD:
        return modulo(freezer, args[0], args[1]);
    case OP_TABLE:
        return look_up(freezer, term.index, args[0]);
    case OP_POW:
        return power(freezer, args[0], args[1]);
    default:
        break;
    }
    if (!op_is_piecewise(term.op)) {
        return graph_rebuild(graph_of(freezer), term, args);
    }
    int side =
        op_arity(term.op) == 1 ? freeze_side(freezer, args[0]) : compare(freezer, args[0], args[1]);
    return side == SIGN_UNKNOWN ? NO_NODE
                                : branch(graph_of(freezer), term.op, side, args[0], args[1]);
}

static int truth(BranchFreezer *freezer, Node node) {
    Node frozen = freeze(freezer, node);
    int side = frozen == NO_NODE ? SIGN_UNKNOWN : freeze_side(freezer, frozen);
    return side == SIGN_UNKNOWN ? SIGN_UNKNOWN : side != 0;
}

/* If one side settles it, the other needs no guards. One that cannot move is asked first. */
static Node connective(BranchFreezer *freezer, Term term) {
    Graph *graph = graph_of(freezer);
    int settles = term.op == OP_OR;
    int leading = !graph_moves(graph, term.args[1]);
    int first = truth(freezer, term.args[leading]);
    int second = first == settles ? settles : truth(freezer, term.args[!leading]);
    bool known = second == settles || (first != SIGN_UNKNOWN && second != SIGN_UNKNOWN);
    return known ? graph_constant(graph, second) : NO_NODE;
}

static bool is_continuous(const Graph *graph, Term term) {
    return term.op == OP_ABS || term.op == OP_MIN || term.op == OP_MAX ||
           (term.op == OP_TABLE && !table_jumps(&graph->tables.items[term.index]));
}

/* With abs as the only corner besides those of tables. */
static Node kept_kink(Graph *graph, Term term, const Node *args) {
    if (op_arity(term.op) == 1) {
        return graph_rebuild(graph, term, args);
    }
    Node gap = graph_unary(graph, OP_ABS, graph_binary(graph, OP_SUB, args[0], args[1]));
    Node twice = graph_binary(graph, term.op == OP_MAX ? OP_ADD : OP_SUB,
                              graph_binary(graph, OP_ADD, args[0], args[1]), gap);
    return graph_binary(graph, OP_MUL, graph_constant(graph, 0.5), twice);
}

static Node operate_or_keep(BranchFreezer *freezer, Term term, const Node *args) {
    Prover *prover = freezer->state->prover;
    bool outer = freezer->continuous;
    bool moves = graph_moves(prover->graph, args[0]) ||
                 (args[1] != NO_NODE && graph_moves(prover->graph, args[1]));
    freezer->at_kink = is_continuous(prover->graph, term);
    freezer->continuous |= freezer->at_kink;
    bool in_flow = freezer->at_kink && freezer->lasting && moves;
    prover->met_kink |= in_flow;
    Node result = in_flow && prover->keeps_kinks ? kept_kink(prover->graph, term, args)
                                                 : operate(freezer, term, args);
    freezer->continuous = outer;
    freezer->at_kink = false;
    freezer->stair = NO_NODE;
    return result;
}

static bool freeze_arguments(BranchFreezer *freezer, Term term, Node args[3]) {
    for (int i = 0; i < op_arity(term.op); i++) {
        args[i] = freeze(freezer, term.args[i]);
        if (args[i] == NO_NODE) {
            return false;
        }
    }
    return true;
}

static Node freeze_term(BranchFreezer *freezer, Term term) {
    Node args[3] = {NO_NODE, NO_NODE, NO_NODE};
    Node result = NO_NODE;
    if (term.op == OP_IF) {
        int holds = truth(freezer, term.args[0]);
        result = holds == SIGN_UNKNOWN ? NO_NODE : freeze(freezer, term.args[holds ? 1 : 2]);
    } else if (term.op == OP_AND || term.op == OP_OR) {
        result = connective(freezer, term);
    } else if (freeze_arguments(freezer, term, args)) {
        result = operate_or_keep(freezer, term, args);
    }
    /* What is left undecided must still see the sides that are known, in every branch. */
    if (result == NO_NODE && !freezer->lasting && freeze_arguments(freezer, term, args)) {
        return graph_rebuild(graph_of(freezer), term, args);
    }
    return result;
}

Node freeze(BranchFreezer *freezer, Node node) {
    enum { UNDECIDED = NO_NODE - 1 };
    NodeMap *frozen = &freezer->state->prover->frozen;
    Term term = *graph_term(graph_of(freezer), node);
    Node result = op_arity(term.op) == 0 ? node : node_map_get(frozen, node);
    if (result == NO_NODE) {
        result = freeze_term(freezer, term);
        node_map_put(frozen, node, result == NO_NODE ? UNDECIDED : result);
    }
    return result == UNDECIDED ? NO_NODE : result;
}

Node freeze_as_seen(InstantState *state, const GuardList *seen, Node node) {
    BranchFreezer freezer = freezer_start(state, seen, false);
    freezer.for_action = true;
    return freeze(&freezer, node);
}

Node freeze_literally(InstantState *state, Node node) {
    const GuardList none = {0};
    BranchFreezer freezer = freezer_start(state, &none, false);
    return freeze(&freezer, node);
}

Node freeze_unforked(InstantState *state, Node node) {
    Oracle *oracle = state->oracle;
    state->oracle = NULL;
    node = freeze_literally(state, node);
    state->oracle = oracle;
    return node;
}

Node freeze_off_kinks(InstantState *state, Node node) {
    const GuardList none = {0};
    BranchFreezer freezer = freezer_start(state, &none, false);
    node = freeze(&freezer, node);
    return freezer.on_kink || symbols_have_kink(state->prover, node) ? NO_NODE : node;
}
