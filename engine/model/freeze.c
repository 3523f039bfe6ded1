#include "model/freeze.h"

enum { ROLE_SHIFT = 28 };

typedef struct {
    Automaton *automaton;
    Rewriter *rewriter;
    Rewriter *confiner;     /* for the argument of a function that is not defined everywhere */
    const NodeMap *watched; /* NULL to freeze everything */
    bool literal_clocks;

} Freezer;

Node slot_for(Graph *graph, SlotRole role, Node node) {
    unsigned reads =
        role == SLOT_SIDE || role == SLOT_COUNT || role == SLOT_ALLOWANCE || role == SLOT_WIDTH
            ? READS_HELD
            : READS_STATE;
    return graph_variable(graph, (int)role << ROLE_SHIFT | node, reads);
}

Node slot_new(Graph *graph, unsigned reads) {
    return graph_variable(graph, SLOT_TWIN << ROLE_SHIFT | (graph->terms.count - 1), reads);
}

SlotRole slot_role(const Graph *graph, Node slot) {
    return (SlotRole)(graph_term(graph, slot)->index >> ROLE_SHIFT);
}

Node slot_origin(const Graph *graph, Node slot) {
    return graph_term(graph, slot)->index & ((1 << ROLE_SHIFT) - 1);
}

/* `key` is the expression as written, by which equal surfaces are recognised. */
static int add_surface(Automaton *automaton, Node key, Node value, int stair) {
    Node side = slot_for(automaton->graph, SLOT_SIDE, key);
    if (node_map_get(&automaton->slot_owners, side) == NO_NODE) {
        node_map_put(&automaton->slot_owners, side, automaton->surfaces.count);
        LIST_PUSH(automaton->arena, automaton->surfaces,
                  (Surface){.value = value, .side = side, .stair = stair});
    }
    return node_map_get(&automaton->slot_owners, side);
}

/* Accepts any node, and marks the surface whose side or count it is. */
static Node decisive(Automaton *automaton, Node node) {
    int index = node_map_get(&automaton->slot_owners, node);
    if (index >= 0 && !automaton->surfaces.items[index].decisive) {
        int stair = automaton->surfaces.items[index].stair;
        automaton->surfaces.items[index].decisive = true;
        automaton->surfaces.items[stair < 0 ? index : automaton->stairs.items[stair].upper]
            .decisive = true;
    }
    return node;
}

Node freeze_surface(Automaton *automaton, Node value) {
    if (!graph_moves(automaton->graph, value)) {
        return graph_unary(automaton->graph, OP_SIGN, value);
    }
    /* A key of its own: the surface must not be mistaken for one that the user wrote. */
    Node key = slot_for(automaton->graph, SLOT_TWIN, value);
    int surface = add_surface(automaton, key, value, -1);
    return decisive(automaton, automaton->surfaces.items[surface].side);
}

typedef struct {
    Node a, b;
    int orientation;
} Difference;

/* Writes a - b in one standard way, so that `x > y`, `y < x` and `x - y` share a surface. */
static Difference standard_difference(Graph *graph, Node a, Node b) {
    Difference d = {a, b, 1};
    for (;;) {
        bool both_move = graph_moves(graph, d.a) && graph_moves(graph, d.b);
        if (both_move ? d.a > d.b : graph_moves(graph, d.b)) {
            d = (Difference){d.b, d.a, -d.orientation};
        }
        Term term = *graph_term(graph, d.a);
        if (!graph_is_constant(graph, d.b, 0) || (term.op != OP_NEG && term.op != OP_SUB)) {
            return d;
        }
        d = term.op == OP_NEG ? (Difference){term.args[0], d.b, -d.orientation}
                              : (Difference){term.args[0], term.args[1], d.orientation};
    }
}

static Node translated(const Freezer *freezer, Node node) {
    Node done = node_map_get(&freezer->rewriter->done, node);
    return done == NO_NODE ? node : done;
}

/* In a backward run the user's time is the negative of the automaton's. */
static bool is_time(const Graph *graph, Node node) {
    const Term *term = graph_term(graph, node);
    return (term->op == OP_NEG ? term->args[0] : node) == TIME_NODE;
}

/* The side of a - b, or NO_NODE where it is not to be frozen. */
static Node side_of(const Freezer *freezer, Node a, Node b, int *orientation) {
    Automaton *automaton = freezer->automaton;
    Graph *graph = automaton->graph;
    Difference d = standard_difference(graph, a, b);
    Node key = graph_binary(graph, OP_SUB, d.a, d.b);
    Node side = slot_for(graph, SLOT_SIDE, key);
    *orientation = d.orientation;
    if (freezer->watched) {
        bool literal = freezer->literal_clocks && is_time(graph, d.a) && !graph_moves(graph, d.b);
        return literal || node_map_get(freezer->watched, side) == NO_NODE ? NO_NODE : side;
    }
    Node value = graph_binary(graph, OP_SUB, translated(freezer, d.a), translated(freezer, d.b));
    if (!graph_moves(graph, value)) {
        return NO_NODE;
    }
    add_surface(automaton, key, value, -1);
    return side;
}

/* a < b or a <= b, as a test of the side. */
static Node relation(const Freezer *freezer, Op op, Node a, Node b) {
    Graph *graph = freezer->automaton->graph;
    int orientation;
    Node side = side_of(freezer, a, b, &orientation);
    if (side == NO_NODE) {
        return NO_NODE;
    }
    Node zero = graph_constant(graph, 0);
    return orientation > 0 ? graph_binary(graph, op, side, zero)
                           : graph_binary(graph, op, zero, side);
}

/* The side of a - b, for an operation that jumps there. */
static Node decisive_side(const Freezer *freezer, Node a, Node b, int *orientation) {
    Node side = side_of(freezer, a, b, orientation);
    return freezer->watched ? side : decisive(freezer->automaton, side);
}

static Node sign_of(const Freezer *freezer, Node a) {
    Graph *graph = freezer->automaton->graph;
    int orientation;
    Node side = decisive_side(freezer, a, graph_constant(graph, 0), &orientation);
    return side == NO_NODE || orientation > 0 ? side : graph_unary(graph, OP_NEG, side);
}

static Node choose(Graph *graph, Node condition, Node then, Node otherwise) {
    return condition == NO_NODE ? NO_NODE : graph_if(graph, condition, then, otherwise);
}

static Node edge(Graph *graph, int table, Node count) {
    return table < 0 ? count : graph_lookup(graph, OP_KNOT, table, count);
}

static Node stair_key(Graph *graph, Node argument, int table) {
    return table < 0 ? graph_unary(graph, OP_FLOOR, argument)
                     : graph_lookup(graph, OP_TABLE, table, argument);
}

static void add_stair(Automaton *automaton, Node count, Node argument, int table) {
    Graph *graph = automaton->graph;
    if (node_map_get(&automaton->slot_owners, count) != NO_NODE) {
        return;
    }
    Node next = graph_binary(graph, OP_ADD, count, graph_constant(graph, 1));
    Node above_lower = graph_binary(graph, OP_SUB, argument, edge(graph, table, count));
    Node above_upper = graph_binary(graph, OP_SUB, argument, edge(graph, table, next));
    int index = automaton->stairs.count;
    int lower = add_surface(automaton, count, above_lower, index);
    int upper = add_surface(automaton, next, above_upper, index);
    LIST_PUSH(automaton->arena, automaton->stairs, (Stair){argument, count, table, lower, upper});
    node_map_put(&automaton->slot_owners, count, lower);
}

static Node mark_if_steps(Automaton *automaton, Node count, int table) {
    return table < 0 || table_jumps(&automaton->graph->tables.items[table])
               ? decisive(automaton, count)
               : count;
}

Node freeze_stair(Automaton *automaton, Node argument, int table) {
    Graph *graph = automaton->graph;
    Node key = slot_for(graph, SLOT_TWIN, stair_key(graph, argument, table));
    Node count = slot_for(graph, SLOT_COUNT, key);
    add_stair(automaton, count, argument, table);
    return mark_if_steps(automaton, count, table);
}

/* The count of the stair for floor(written) or a table's segment; `argument` is its frozen form. */
static Node count_of(const Freezer *freezer, Node written, Node argument, int table) {
    Automaton *automaton = freezer->automaton;
    Graph *graph = automaton->graph;
    Node count = slot_for(graph, SLOT_COUNT, stair_key(graph, written, table));
    if (freezer->watched) {
        Node side = slot_for(graph, SLOT_SIDE, count);
        return node_map_get(freezer->watched, side) == NO_NODE ? NO_NODE : count;
    }
    add_stair(automaton, count, argument, table);
    return mark_if_steps(automaton, count, table);
}

static Node ceiling(const Freezer *freezer, Node written, Node argument) {
    Graph *graph = freezer->automaton->graph;
    Node negated = graph_unary(graph, OP_NEG, written);
    Node count = count_of(freezer, negated, graph_unary(graph, OP_NEG, argument), -1);
    return count == NO_NODE ? NO_NODE : graph_unary(graph, OP_NEG, count);
}

static Node remainder_of(const Freezer *freezer, const Node written[3], const Node args[3]) {
    Graph *graph = freezer->automaton->graph;
    Node ratio = graph_binary(graph, OP_DIV, written[0], written[1]);
    Node count = count_of(freezer, ratio, graph_binary(graph, OP_DIV, args[0], args[1]), -1);
    if (count == NO_NODE) {
        return NO_NODE;
    }
    return graph_binary(graph, OP_SUB, args[0], graph_binary(graph, OP_MUL, args[1], count));
}

static Node segment(const Freezer *freezer, int table, Node written, Node argument) {
    Graph *graph = freezer->automaton->graph;
    Node count = count_of(freezer, written, argument, table);
    return count == NO_NODE ? NO_NODE : graph_table_piece(graph, table, count, argument);
}

static Node power_of(const Freezer *freezer, Node written, const Node args[3]) {
    Graph *graph = freezer->automaton->graph;
    Term base = *graph_term(graph, written);
    if (base.op != OP_ABS) {
        return NO_NODE;
    }
    Node side = side_of(freezer, base.args[0], graph_constant(graph, 0), &(int){0});
    return damper_power(freezer->automaton, side, translated(freezer, written), args[0], args[1]);
}

static Node frozen_form(const Freezer *freezer, Term term, const Node args[3]) {
    Graph *graph = freezer->automaton->graph;
    Node a = term.args[0];
    Node b = term.args[1];
    switch (term.op) {
    case OP_LESS:
    case OP_LESS_EQUAL:
        decisive_side(freezer, a, b, &(int){0});
        return relation(freezer, term.op, a, b);
    case OP_SIGN:
        return sign_of(freezer, a);
    case OP_ABS: {
        Node negative = relation(freezer, OP_LESS, a, graph_constant(graph, 0));
        return choose(graph, negative, graph_unary(graph, OP_NEG, args[0]), args[0]);
    }
    case OP_MIN:
        return choose(graph, relation(freezer, OP_LESS, a, b), args[0], args[1]);
    case OP_MAX:
        return choose(graph, relation(freezer, OP_LESS, a, b), args[1], args[0]);
    case OP_POW:
        return power_of(freezer, a, args);
    case OP_FLOOR:
        return count_of(freezer, a, args[0], -1);
    case OP_CEIL:
        return ceiling(freezer, a, args[0]);
    case OP_MOD:
        return remainder_of(freezer, term.args, args);
    case OP_TABLE:
        return segment(freezer, term.index, a, args[0]);
    default:
        return NO_NODE;
    }
}

static Node freeze_node(const Freezer *freezer, Node node, const Node args[3]) {
    Graph *graph = freezer->automaton->graph;
    Node plain = rewrite_plainly(graph, node, args);
    Node frozen =
        graph_moves(graph, plain) ? frozen_form(freezer, *graph_term(graph, node), args) : NO_NODE;

    return frozen == NO_NODE ? plain : frozen;
}

static Node at_most(Graph *graph, Node value, Node limit) {
    Node negated = graph_unary(graph, OP_NEG, value);
    return graph_unary(
        graph, OP_NEG,
        graph_binary(graph, OP_AT_LEAST, negated, graph_unary(graph, OP_NEG, limit)));
}

static Node keep_to_range(Graph *graph, Op op, Node frozen, const Node args[3]) {
    if (op != OP_ABS && op != OP_MIN && op != OP_MAX) {
        return frozen;
    }
    Node limit = op == OP_ABS ? graph_constant(graph, 0) : args[graph_moves(graph, args[0])];
    if (graph_moves(graph, limit)) {
        return frozen;
    }
    return op == OP_MIN ? at_most(graph, frozen, limit)
                        : graph_binary(graph, OP_AT_LEAST, frozen, limit);
}

/* Only where some switch has made a surface of it already. */
static Node keep_to_side(const Freezer *freezer, Node written, Node frozen) {
    Graph *graph = freezer->automaton->graph;
    Node zero = graph_constant(graph, 0);
    Difference d = standard_difference(graph, written, zero);
    Node side = slot_for(graph, SLOT_SIDE, graph_binary(graph, OP_SUB, d.a, d.b));
    const NodeMap *known = freezer->watched ? freezer->watched : &freezer->automaton->slot_owners;
    if (node_map_get(known, side) == NO_NODE) {
        return frozen;
    }
    return graph_if(graph, relation(freezer, OP_LESS, written, zero), at_most(graph, frozen, zero),
                    graph_binary(graph, OP_AT_LEAST, frozen, zero));
}

/* A frozen branch is also used a little beyond its switch, where sqrt(abs(x)) or
 * if(x > 0, sqrt(x), 0) would have no value. So in such an argument each part keeps to the values
 * that it truly has on that branch. */
static Node confine_rule(void *context, Node node, const Node args[3]) {
    const Freezer *freezer = context;
    Graph *graph = freezer->automaton->graph;
    Node frozen = freeze_node(freezer, node, args);
    if (!graph_moves(graph, frozen)) {
        return frozen;
    }
    Op op = graph_term(graph, node)->op;
    return keep_to_side(freezer, node, keep_to_range(graph, op, frozen, args));
}

static Node freeze_rule(void *context, Node node, const Node args[3]) {
    const Freezer *freezer = context;
    Term term = *graph_term(freezer->automaton->graph, node);
    Node first = op_is_partial(term.op) ? rewrite(freezer->confiner, term.args[0]) : args[0];
    return freeze_node(freezer, node, (Node[]){first, args[1], args[2]});
}

Rewriter *freezer_for_watched(Arena *scratch, Automaton *automaton, const NodeMap *watched) {
    Freezer *freezer = ARENA_NEW(scratch, Freezer, 1);
    *freezer = (Freezer){
        automaton, rewriter_create(scratch, automaton->graph, freeze_rule, freezer),
        rewriter_create(scratch, automaton->graph, confine_rule, freezer), watched, false};
    return freezer->rewriter;
}

void freezer_read_clocks_literally(Rewriter *freezer, bool literally) {
    Freezer *state = freezer->context;
    if (state->literal_clocks != literally) {
        state->literal_clocks = literally;
        freezer_reset(freezer);
    }
}

void freezer_reset(Rewriter *freezer) {
    rewriter_reset(freezer);
    rewriter_reset(((Freezer *)freezer->context)->confiner);
}

Rewriter *freezer_create(Arena *scratch, Automaton *automaton) {
    return freezer_for_watched(scratch, automaton, NULL);
}

Node freeze_crossing(Rewriter *freezer, Node expression, int *orientation) {
    const Freezer *state = freezer->context;
    rewrite(freezer, expression);
    return decisive_side(state, expression, graph_constant(state->automaton->graph, 0),
                         orientation);
}
