#include "enclose/proof/tally.h"
#include "enclose/wide/cover.h"

/* As for pieces in balls: a bound may exceed what members reach by this share of its width. */
static const double TIGHT_ENOUGH = 0.005;

/* The cell's bound on a final value, or with a firing on the time of that. */
static const Bound *bound_in(const Patch *patch, const FiringBounds *firing, int index) {
    const PassOutcome *outcome = patch->result.outcome;
    const FiringBounds *own = firing ? tally_find(outcome, firing, index) : NULL;
    if (firing) {
        return own ? snapshot_time(own->before) : NULL;
    }
    return outcome->final.bounds[index].low ? &outcome->final.bounds[index] : NULL;
}

static Range range_of(const Bound *bound) {
    return (Range){ball_middle(bound->low), ball_middle(bound->high)};
}

/* Members come within twice the slack of a cell's bounds. Only a cell that reaches further than
 * those of all can be to blame. */
static void mark_for(Cover *cover, const FiringBounds *firing, int index) {
    Range outer = EMPTY_RANGE;
    Range inner = outer;
    for (int i = 0; i < cover->patches.count; i++) {
        const Bound *bound = bound_in(&cover->patches.items[i], firing, index);
        if (bound) {
            Range range = range_of(bound);
            outer = range_hull(outer, range);
            inner = range_hull(
                inner, (Range){range.low + 2 * bound->slack, range.high - 2 * bound->slack});
        }
    }
    double allowed = TIGHT_ENOUGH * range_width(outer) + 1e-9 * range_size(outer) + 0x1p-300;
    for (int i = 0; i < cover->patches.count; i++) {
        const Bound *bound = bound_in(&cover->patches.items[i], firing, index);
        cover->patches.items[i].wants_cut |=
            bound &&
            fmax(inner.low - range_of(bound).low, range_of(bound).high - inner.high) > allowed;
    }
}

void cover_mark_loose(Cover *cover) {
    const Scenario *scenario = cover->attempt->prover->scenario;
    for (int i = 0; i < cover->patches.count; i++) {
        cover->patches.items[i].wants_cut = false;
    }
    for (int i = 0; i <= scenario->info.variable_count; i++) {
        if (i == scenario->info.variable_count || scenario->columns[i].kind == SALTUS_STATE) {
            mark_for(cover, NULL, i);
        }
    }
    const PassOutcome *any = cover->patches.items[0].result.outcome;
    for (int k = 0; k < any->firings.count; k++) {
        mark_for(cover, &any->firings.items[k], k);
    }
}
