#include "enclose/models/chord.h"

#include "enclose/arithmetic/piecewise.h"
#include "enclose/arithmetic/symbols.h"

static Range value_of(Evaluator *values, Node node) {
    return range_of_ball(evaluate(values, node).range);
}

static Range gap_at(Evaluator *values, double slope, Node x, Node y) {
    Graph *graph = values->prover->graph;
    Node line = graph_binary(graph, OP_MUL, graph_constant(graph, slope), x);
    return value_of(values, graph_binary(graph, OP_SUB, y, line));
}

static Chord absolute_chord(Range x) {
    if (x.low >= 0 || x.high <= 0) {
        return x.low >= 0 ? (Chord){1, {0, 0}, {0, INFINITY}} : (Chord){-1, {0, 0}, {-INFINITY, 0}};
    }
    double slope = fmax(-1, fmin((x.high + x.low) / range_width(x), 1));
    double gap = fmax(round_up(1 - slope) * x.high, round_up(1 + slope) * -x.low);
    return (Chord){slope, {0, round_up(gap)}, x};
}

/* The gap is linear between knots, so its extremes are at those and at the ends. */
static Chord table_chord(Evaluator *values, int table, Range x) {
    Prover *prover = values->prover;
    Graph *graph = prover->graph;
    const Table *source = &graph->tables.items[table];
    int first = 0;
    int last = 0;
    arb_ptr ball = balls(values->arena, 1);
    ball_from_ends(ball, x.low, x.high, prover->bits.value);
    if (!table_pieces(values, table, ball, &first, &last) || last - first > source->count) {
        Range all = value_of(values, table_level(prover, table, 0));
        for (int k = 1; k < source->count; k++) {
            all = range_hull(all, value_of(values, table_level(prover, table, k)));
        }
        return (Chord){0, all, {-INFINITY, INFINITY}};
    }
    bool has_low = table_has_knot(source, first), has_high = table_has_knot(source, last + 1);
    if (first == last) {
        x.low = has_low ? value_of(values, table_knot(prover, table, first)).high : -DBL_MAX;
        x.high = has_high ? value_of(values, table_knot(prover, table, last + 1)).low : DBL_MAX;
    }
    Node ends[] = {graph_constant(graph, x.low), graph_constant(graph, x.high)};
    Node levels[] = {graph_lookup(graph, OP_TABLE, table, ends[0]),
                     graph_lookup(graph, OP_TABLE, table, ends[1])};
    double rise = range_middle(value_of(values, graph_binary(graph, OP_SUB, levels[1], levels[0])));
    bool flat = first == last && !(has_low && has_high);
    Chord chord = {flat || !(range_width(x) > 0) ? 0 : rise / range_width(x), .valid = x};
    chord.offset = range_hull(gap_at(values, chord.slope, ends[0], levels[0]),
                              gap_at(values, chord.slope, ends[1], levels[1]));
    for (int k = first + 1; k <= last; k++) {
        chord.offset =
            range_hull(chord.offset, gap_at(values, chord.slope, table_knot(prover, table, k),
                                            table_level(prover, table, k)));
    }
    return chord;
}

Chord chord_over(Evaluator *values, Node kink, Range range) {
    Term term = *graph_term(values->prover->graph, kink);
    if (!(range.low <= range.high) || !isfinite(range_width(range))) {
        return (Chord){0, {-INFINITY, INFINITY}, {-INFINITY, INFINITY}};
    }
    return term.op == OP_ABS ? absolute_chord(range) : table_chord(values, term.index, range);
}
