/* Functions of Taylor models: Taylor's theorem about the constant term. Arb gives the function's
 * values, and its own tape the derivatives. */
#include "enclose/arithmetic/evaluate.h"
#include "enclose/models/tape.h"

enum { FUNCTION_BITS = 64, WORK_OF_A_FUNCTION = 2000 };

typedef struct Curve {
    Tape tape;
    int row;
    Range *held; /* by row */
} Curve;

static Model undefined(Space *space) {
    return model_of_range(space, (Range){-INFINITY, INFINITY});
}

static Model apply_to_ranges(Space *space, Op op, Model a, Model b) {
    if (!model_is_finite(a) || !model_is_finite(b)) {
        return undefined(space);
    }
    arb_ptr x = balls(space->arena, 3);
    ball_from_ends(x, model_range(a).low, model_range(a).high, FUNCTION_BITS);
    ball_from_ends(x + 1, model_range(b).low, model_range(b).high, FUNCTION_BITS);
    ball_apply(x + 2, op, x, x + 1, FUNCTION_BITS);
    space->work += WORK_OF_A_FUNCTION;
    return ball_may_jump(op, x, x + 1) ? undefined(space)
                                       : model_of_range(space, range_of_ball(x + 2));
}

static const Curve *curve_of(Calculus *calculus, Op op) {
    Prover *prover = calculus->prover;
    if (!calculus->curves[op]) {
        Graph *graph = prover->graph;
        Node x = prover->slots[TIME_SLOT];
        Node y = op == OP_DIV ? graph_binary(graph, op, graph_constant(graph, 1), x)
                              : graph_unary(graph, op, x);
        Curve *curve = calculus->curves[op] = ARENA_NEW(prover->arena, Curve, 1);
        curve->tape = tape_compile(prover->arena, graph, &y, 1, &curve->row);
        curve->held = ARENA_NEW(prover->arena, Range, curve->tape.count);
        Evaluator *values = values_of_constants(prover->arena, prover);
        for (int r = 0; r < curve->tape.count; r++) {
            curve->held[r] = range_of_ball(evaluate(values, curve->tape.items[r].node).range);
        }
    }
    return calculus->curves[op];
}

/* The series of the function at start + step*s. */
static Series expand(Calculus *calculus, Op op, Range start, double step, int order) {
    Space *space = &calculus->space;
    const Curve *curve = curve_of(calculus, op);
    Series *rows = ARENA_NEW(space->arena, Series, curve->tape.count);
    for (int k = 0; k <= order; k++) {
        for (int r = 0; r < curve->tape.count; r++) {
            const TapeRow *row = &curve->tape.items[r];
            Model term = space->zero;
            if (row->kind > ROW_VARIABLE) {
                term = tape_term(calculus, row, rows, k);
            } else if (k == 0) {
                term = model_of_range(space, row->kind == ROW_HELD ? curve->held[r] : start);
            } else if (k == 1 && row->kind == ROW_VARIABLE) {
                term = model_of_number(space, step);
            }
            rows[r].terms[k] = term;
        }
    }
    rows[curve->row].order = order;
    return rows[curve->row];
}

/* The first order whose remainder is down to rounding; or else that with the least one. */
static int best_order(const Series *over_range) {
    int best = 0;
    double least = model_radius(over_range->terms[0]);
    for (int k = 1; k <= over_range->order && least > 0x1p-53 * over_range->terms[0]->norms[0];
         k++) {
        best = model_size(over_range->terms[k]) < least ? k : best;
        least = fmin(least, model_size(over_range->terms[k]));
    }
    return best;
}

static Model apply_function(Calculus *calculus, Op op, Model a) {
    Space *space = &calculus->space;
    if (model_is_interval(a) || !model_is_finite(a)) {
        return apply_to_ranges(space, op, op == OP_DIV ? space->one : a, a);
    }
    double center = a->terms[0];
    double radius = exp2(ceil(log2(model_radius(a)))); /* only a scale */
    Series over_range = expand(calculus, op, model_range(a), model_radius(a),
                               FLINT_MAX(space->basis.degree + 1, 3));
    int order = best_order(&over_range);
    if (order == 0 || !model_is_finite(over_range.terms[0])) {
        return over_range.terms[0];
    }
    Series series = expand(calculus, op, (Range){center, center}, radius, order - 1);
    Model offset = model_scaled(space, model_sum(space, a, -center, space->one), 1 / radius);
    double rest = model_size(over_range.terms[order]);
    return model_sum(space, series_at(space, &series, offset), 1,
                     model_of_range(space, (Range){-rest, rest}));
}

Model model_reciprocal(Calculus *calculus, Model a) {
    return apply_function(calculus, OP_DIV, a);
}

/* The angle from the nearer axis, of which the range must not meet the cut. */
static Model angle(Calculus *calculus, Model y, Model x) {
    Space *space = &calculus->space;
    bool steep = model_range(x).low <= 0;
    Model ratio = model_product(space, steep ? x : y, model_reciprocal(calculus, steep ? y : x));
    Model turn = apply_function(calculus, OP_ATAN, ratio);
    Model right_angle = model_of_range(space, (Range){M_PI_2, round_up(M_PI_2)});
    return steep ? model_sum(space, model_scaled(space, turn, -1), copysign(1, y->terms[0]),
                             right_angle)
                 : turn;
}

Model model_apply(Calculus *calculus, Op op, Model a, Model b) {
    Space *space = &calculus->space;
    switch (op) {
    case OP_NEG:
        return model_scaled(space, a, -1);
    case OP_ADD:
    case OP_SUB:
        return model_sum(space, a, op == OP_ADD ? 1 : -1, b);
    case OP_SQUARE:
    case OP_MUL:
        return model_product(space, a, op == OP_MUL ? b : a);
    case OP_DIV:
        return model_product(space, a, model_reciprocal(calculus, b));
    case OP_POW:
        b = model_product(space, b, apply_function(calculus, OP_LOG, a));
        return apply_function(calculus, OP_EXP, b);
    case OP_ATAN2:
        return angle(calculus, a, b);
    default:
        return apply_function(calculus, op, a);
    }
}
