#include "enclose/arithmetic/piecewise.h"

#include <limits.h>

#include "enclose/arithmetic/symbols.h"

Form form_rough(Arena *arena, const arb_t range) {
    Form form = form_constant(arena, range);
    form.rough = true;
    return form;
}

static Form either(Evaluator *values, Form a, Form b) {
    Form form = form_rough(values->arena, a.range);
    ball_join(form.range, b.range, values->set->bits.value);
    arb_set(form.center, form.range);
    return form;
}

/* `then` where the test has one of the signs in `mask`, and `otherwise` elsewhere. */
static Form choose(Evaluator *values, Node test, unsigned mask, Node then, Node otherwise) {
    unsigned signs = node_signs(values, test);
    if (signs == 0) {
        return form_rough(values->arena, evaluate(values, test).range);
    }
    if (!(signs & mask) || !(signs & ~mask)) {
        return evaluate(values, signs & mask ? then : otherwise);
    }
    Form first = evaluate(values, then);
    return either(values, first, evaluate(values, otherwise));
}

/* For a function of the ranges that rises with both: min, max, floor or ceil. */
static Form by_ends(Evaluator *values, Op op, arb_srcptr a, arb_srcptr b) {
    slong bits = values->set->bits.value;
    arb_ptr ends = balls(values->arena, 4);
    ball_ends(ends, ends + 1, a, bits);
    ball_ends(ends + 2, ends + 3, b, bits);
    for (int i = 0; i < 2; i++) {
        arf_ptr end = arb_midref(ends + i);
        if (op == OP_MIN || op == OP_MAX) {
            (op == OP_MIN ? arf_min : arf_max)(end, end, arb_midref(ends + 2 + i));
        } else {
            (op == OP_FLOOR ? arf_floor : arf_ceil)(end, end);
        }
    }
    ball_join(ends, ends + 1, bits);
    bool one_step = op_arity(op) == 1 && arb_is_exact(ends) && arb_is_finite(ends);
    return one_step ? form_constant(values->arena, ends) : form_rough(values->arena, ends);
}

static Form extreme(Evaluator *values, Op op, Node a, Node b) {
    Node gap = graph_binary(values->prover->graph, OP_SUB, a, b);
    unsigned signs = node_signs(values, gap);
    if (signs == NEGATIVE || signs == POSITIVE || signs == 0) {
        return choose(values, gap, op == OP_MIN ? NEGATIVE : POSITIVE, a, b);
    }
    arb_srcptr first = evaluate(values, a).range;
    return by_ends(values, op, first, evaluate(values, b).range);
}

static Form absolute(Evaluator *values, Node a) {
    Form form = extreme(values, OP_MAX, a, graph_unary(values->prover->graph, OP_NEG, a));
    if (!form.rough || !arb_is_finite(form.range)) {
        return form;
    }
    return by_ends(values, OP_MAX, form.range, balls(values->arena, 1));
}

/* The last knot that the argument has surely passed (side +1), or may have passed (-1). */
static int last_knot(Evaluator *values, int table, const arb_t range, int side, int low, int high) {
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        arb_srcptr knot = evaluate(values, table_knot(values->prover, table, middle)).range;
        bool passed = side > 0 ? arb_ge(range, knot) : !arb_lt(range, knot);
        *(passed ? &low : &high) = middle;
    }
    return low;
}

/* A knot of a repeating table a whole period or more to that side of the range. */
static double knot_beyond(const Table *table, const arb_t range, int side) {
    double end = ball_middle(range) + side * mag_get_d(arb_radref(range));
    double size = fabs(ball_middle(range)) + mag_get_d(arb_radref(range)) + fabs(table->x[0]);
    return size < 0x1p40 * table->period
               ? (round((end - table->x[0]) / table->period) + 2 * side) * table->count
               : NAN;
}

bool table_pieces(Evaluator *values, int table, const arb_t range, int *first, int *last) {
    const Table *source = &values->prover->graph->tables.items[table];
    double low = source->period > 0 ? knot_beyond(source, range, -1) : -1;
    double high = source->period > 0 ? knot_beyond(source, range, 1) : source->count;
    if (!(fabs(low) < INT_MAX / 2 && fabs(high) < INT_MAX / 2)) {
        return false;
    }
    *first = last_knot(values, table, range, 1, (int)low, (int)high);
    *last = last_knot(values, table, range, -1, (int)low, (int)high);
    return true;
}

static Form between_knots(Evaluator *values, int table, int k) {
    Form level = evaluate(values, table_level(values->prover, table, k));
    return either(values, level, evaluate(values, table_arrival(values->prover, table, k + 1)));
}

static Form look_up(Evaluator *values, int table, Node argument) {
    Prover *prover = values->prover;
    arb_srcptr range = evaluate(values, argument).range;
    if (!arb_is_finite(range)) {
        return form_rough(values->arena, range);
    }
    int first = 0;
    int last = 0;
    int count = prover->graph->tables.items[table].count;
    if (!table_pieces(values, table, range, &first, &last) || last - first > count) {
        Form all = between_knots(values, table, 0);
        for (int k = 1; k < count; k++) {
            all = either(values, all, between_knots(values, table, k));
        }
        return all;
    }
    Form hull = evaluate(values, table_piece(prover, table, first, argument));
    for (int k = first; k <= last && first < last; k++) {
        Form piece = between_knots(values, table, k);
        ball_meet(piece.range, evaluate(values, table_piece(prover, table, k, argument)).range,
                  prover->bits.value);
        hull = either(values, k == first ? piece : hull, piece);
    }
    return hull;
}

static Form modulo(Evaluator *values, Node a, Node b) {
    Graph *graph = values->prover->graph;
    Node count = graph_unary(graph, OP_FLOOR, graph_binary(graph, OP_DIV, a, b));
    Node whole = graph_binary(graph, OP_MUL, b, count);
    Form form = evaluate(values, graph_binary(graph, OP_SUB, a, whole));
    if (!form.rough || !arb_is_finite(form.range)) {
        return form;
    }
    Form zero = form_create(values->arena, 0);
    Form bounded = either(values, evaluate(values, b), zero);
    ball_meet(bounded.range, form.range, values->set->bits.value);
    return bounded;
}

/* One side of `and` or `or` may settle it, whatever the other holds. */
static Form connective(Evaluator *values, Term term, Node yes, Node no) {
    Graph *graph = values->prover->graph;
    unsigned second = node_signs(values, term.args[1]);
    bool settles = term.op == OP_AND ? second == ZERO : second && !(second & ZERO);
    Node first = term.args[settles];
    Node rest = graph_binary(graph, OP_NOT_EQUAL, term.args[!settles], no);
    return term.op == OP_AND ? choose(values, first, NONZERO, rest, no)
                             : choose(values, first, NONZERO, yes, rest);
}

static Form relation(Evaluator *values, Term term, Node yes, Node no) {
    static const unsigned holds[OP_COUNT] = {[OP_LESS] = NEGATIVE,
                                             [OP_LESS_EQUAL] = NEGATIVE | ZERO,
                                             [OP_EQUAL] = ZERO,
                                             [OP_NOT_EQUAL] = NONZERO};
    Node gap = graph_binary(values->prover->graph, OP_SUB, term.args[0], term.args[1]);
    return choose(values, gap, holds[term.op], yes, no);
}

Form evaluate_piecewise(Evaluator *values, Term term) {
    Graph *graph = values->prover->graph;
    Node a = term.args[0];
    Node one = graph_constant(graph, 1);
    Node zero = graph_constant(graph, 0);
    switch (term.op) {
    case OP_FLOOR:
    case OP_CEIL:
        return by_ends(values, term.op, evaluate(values, a).range, evaluate(values, a).range);
    case OP_ABS:
        return absolute(values, a);
    case OP_SIGN:
        return choose(values, a, NEGATIVE, graph_constant(graph, -1),
                      graph_binary(graph, OP_LESS, zero, a));
    case OP_NOT:
        return choose(values, a, ZERO, one, zero);
    case OP_TABLE:
        return look_up(values, term.index, a);
    case OP_MIN:
    case OP_MAX:
        return extreme(values, term.op, a, term.args[1]);
    case OP_MOD:
        return modulo(values, a, term.args[1]);
    case OP_AND:
    case OP_OR:
        return connective(values, term, one, zero);
    case OP_IF:
        return choose(values, a, NONZERO, term.args[1], term.args[2]);
    default:
        return relation(values, term, one, zero);
    }
}
