/* The answer to `always`: a member that breaks it, or the times that stay in doubt. */
#include "enclose/arithmetic/decimal.h"
#include "enclose/events/freeze.h"
#include "enclose/wide/cover.h"

/* A trial value is inside the cell by about this share of its width. */
static const double INSET = 0x1p-12;

static const Patch *first_in_doubt(const Cover *cover) {
    const Patch *first = NULL;
    double least = INFINITY;
    for (const Patch *patch = cover->patches.items;
         patch < cover->patches.items + cover->patches.count; patch++) {
        Range doubt = patch->result.verdict.doubt;
        double time = cover->attempt->prover->direction > 0 ? doubt.low : -doubt.high;
        if (!range_is_empty(doubt) && (!first || time < least)) {
            first = patch;
            least = time;
        }
    }
    return first;
}

/* A short decimal near one end of a seed's interval, or with side 0 near its middle. */
static Node trial_value(Attempt *attempt, Box box, int seed, int side) {
    Prover *prover = attempt->prover;
    Range range = {ball_middle(box.low + seed), ball_middle(box.high + seed)};
    if (!(range_width(range) > 0x1p-40 * range_size(range))) {
        return prover->scenario->variables[box.slots[seed]].low;
    }
    arb_ptr value = balls(attempt->arena, 1);
    arb_set_d(value, range_middle(range) + side * (0.5 - INSET) * range_width(range));
    int digits = 2 + (int)log10(fmax(range_size(range) / (INSET * range_width(range)), 1));
    const char *text = decimal_rounded(attempt->arena, arb_midref(value), digits, side < 0);
    return prover->request->parse_constant(prover->graph, text);
}

/* The ends of an interval may depend on other intervals, so the box can hold more than members. */
static arb_ptr member_values(Attempt *attempt, const Node *values) {
    Prover *prover = attempt->prover;
    Box box = attempt->box;
    InstantState *state = state_create(attempt->arena, prover, NULL);
    state->values = values_of_constants(state->arena, prover);
    arb_ptr ranges = balls(attempt->arena, box.intervals);
    Form *forms = ARENA_NEW(state->arena, Form, box.intervals);
    for (int j = 0; j < box.intervals; j++) {
        forms[j] = evaluate(state->values, values[j]);
        arb_set(ranges + j, forms[j].range);
    }
    state_put_start(state, box, forms, values);
    bool inside = true;
    for (int j = 0; j < 2 * box.intervals && inside; j++) {
        const Variable *variable = &prover->scenario->variables[box.slots[j / 2]];
        Node end = freeze_literally(state, j % 2 ? variable->high : variable->low);
        int sign = state_sign(state, graph_binary(prover->graph, OP_SUB, variable->node, end));
        inside = sign == 0 || sign == (j % 2 ? -1 : 1);
    }
    state_destroy(state);
    return inside ? ranges : NULL;
}

static bool try_member(Cover *cover, const Patch *patch, int side) {
    Attempt *attempt = cover->attempt;
    Node *values = ARENA_NEW(attempt->arena, Node, patch->box.intervals);
    for (int j = 0; j < patch->box.intervals; j++) {
        values[j] = trial_value(attempt, patch->box, j, side * patch->result.verdict.corner[j]);
    }
    arb_ptr ranges = member_values(attempt, values);
    if (!ranges) {
        return false;
    }
    CellResult result = cover_prove_point(cover, ranges);
    Range times = result.verdict.failure;
    arena_destroy(result.arena);
    if (!range_is_empty(times)) {
        attempt->always = (Always){SALTUS_ALWAYS_FAILS, times.low, times.high, values, ranges};
    }
    return !range_is_empty(times);
}

bool always_find_witness(Cover *cover) {
    const Patch *patch = first_in_doubt(cover);
    return patch && (try_member(cover, patch, 0) ||
                     (box_dimension(patch->box) > 0 &&
                      (try_member(cover, patch, 1) || try_member(cover, patch, -1))));
}

void always_conclude(Cover *cover) {
    Attempt *attempt = cover->attempt;
    const Span *span = &attempt->span;
    Range doubt = EMPTY_RANGE;
    for (const Patch *patch = cover->patches.items;
         patch < cover->patches.items + cover->patches.count; patch++) {
        doubt = range_hull(doubt, patch->result.verdict.doubt);
        if (patch->result.outcome->failure.reason) {
            double reached =
                ball_middle(span->start) + attempt->prover->direction * patch->result.reach;
            double rounding = 0x1p-50 * (fabs(reached) + fabs(patch->result.reach));
            doubt = range_hull(range_hull(doubt, range_of_ball(span->far)),
                               (Range){reached - rounding, reached + rounding});
        }
    }
    Range run = range_hull(range_of_ball(span->start), range_of_ball(span->far));
    if (attempt->always.verdict != SALTUS_ALWAYS_FAILS) {
        attempt->always =
            (Always){range_is_empty(doubt) ? SALTUS_ALWAYS_HOLDS : SALTUS_ALWAYS_UNDECIDED,
                     fmax(doubt.low, run.low), fmin(doubt.high, run.high), NULL, NULL};
    }
}
