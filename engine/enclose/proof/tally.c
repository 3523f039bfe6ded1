#include "enclose/proof/tally.h"

static bool times_meet(const FiringBounds *a, const FiringBounds *b) {
    const Bound *first = snapshot_time(a->before);
    const Bound *second = snapshot_time(b->before);
    return !arb_lt(first->high, second->low) && !arb_lt(second->high, first->low);
}

static bool is_same(const FiringBounds *a, const FiringBounds *b) {
    return a->event == b->event && a->ordinal == b->ordinal && (a->ordinal || times_meet(a, b));
}

FiringBounds *tally_find(const PassOutcome *outcome, const FiringBounds *firing, int hint) {
    for (int i = 0; i < outcome->firings.count; i++) {
        FiringBounds *known = &outcome->firings.items[(hint + i) % outcome->firings.count];
        if (is_same(known, firing)) {
            return known;
        }
    }
    return NULL;
}

static void widen(const Prover *prover, Arena *arena, FiringBounds *hull, FiringBounds other) {
    snapshot_join(arena, prover, &hull->before, other.before, 0);
    snapshot_join(arena, prover, &hull->after, other.after, 0);
}

static FiringBounds copy_of(const Prover *prover, Arena *arena, FiringBounds firing) {
    FiringBounds copy = {firing.event, snapshot_empty(arena, prover), snapshot_empty(arena, prover),
                         firing.ordinal};
    widen(prover, arena, &copy, firing);
    return copy;
}

void tally_window(const Prover *prover, PassOutcome *hull, FiringBounds firing) {
    FiringBounds *known = NULL;
    for (int i = hull->possible.count - 1; i >= 0; i--) {
        FiringBounds *entry = &hull->possible.items[i];
        if (!is_same(entry, &firing)) {
            continue;
        }
        widen(prover, hull->arena, entry, firing);
        firing = *entry;
        if (known) { /* this window has bridged the gap between two */
            *known = hull->possible.items[--hull->possible.count];
        }
        known = entry;
    }
    if (!known) {
        FiringBounds copy = copy_of(prover, hull->arena, firing);
        LIST_PUSH(hull->arena, hull->possible, copy);
    }
}

/* Marks a longest rising subsequence of the places that are not -1. Among equals it favours the
 * events that come first in the file, so that all cells give up the same ones. */
static bool *longest_rising(Arena *arena, const int *places, const PassOutcome *outcome) {
    int count = outcome->firings.count;
    double *worth = ARENA_NEW(arena, double, count);
    int *before = ARENA_NEW(arena, int, count);
    int best = -1;
    for (int i = 0; i < count; i++) {
        bool extends_best = best < 0 || places[best] < places[i];
        before[i] = extends_best ? best : -1;
        for (int k = 0; k < i && !extends_best; k++) {
            bool better = places[k] >= 0 && places[k] < places[i] &&
                          (before[i] < 0 || worth[k] > worth[before[i]]);
            before[i] = better ? k : before[i];
        }
        worth[i] = (before[i] < 0 ? 0 : worth[before[i]]) + 1 +
                   1e-6 / (1 + outcome->firings.items[i].event->id);
        best = places[i] >= 0 && (best < 0 || worth[i] > worth[best]) ? i : best;
    }
    bool *marks = ARENA_NEW(arena, bool, count);
    for (int i = best; i >= 0; i = before[i]) {
        marks[i] = true;
    }
    return marks;
}

static void keep_common_firings(const Prover *prover, PassOutcome *hull, const PassOutcome *other) {
    Arena *scratch = arena_child(hull->arena);
    int count = other->firings.count;
    int *places = ARENA_NEW(scratch, int, count);
    for (int k = 0; k < count; k++) {
        const FiringBounds *known = tally_find(hull, &other->firings.items[k], k);
        places[k] = known ? (int)(known - hull->firings.items) : -1;
    }
    const bool *common = longest_rising(scratch, places, other);
    bool *stays = ARENA_NEW(scratch, bool, hull->firings.count);
    for (int k = 0; k < count; k++) {
        if (common[k]) {
            stays[places[k]] = true;
            widen(prover, hull->arena, &hull->firings.items[places[k]], other->firings.items[k]);
        } else {
            tally_window(prover, hull, other->firings.items[k]);
        }
    }
    int kept = 0;
    for (int i = 0; i < hull->firings.count; i++) {
        if (stays[i]) {
            hull->firings.items[kept++] = hull->firings.items[i];
        } else {
            tally_window(prover, hull, hull->firings.items[i]);
        }
    }
    hull->firings.count = kept;
    arena_destroy(scratch);
}

void tally_outcome(const Prover *prover, PassOutcome *hull, const PassOutcome *other) {
    bool is_first = hull->final.mode == NO_MODE;
    for (int k = 0; k < other->firings.count && is_first; k++) {
        FiringBounds copy = copy_of(prover, hull->arena, other->firings.items[k]);
        LIST_PUSH(hull->arena, hull->firings, copy);
    }
    if (!is_first) {
        keep_common_firings(prover, hull, other);
    }
    for (int k = 0; k < other->possible.count; k++) {
        tally_window(prover, hull, other->possible.items[k]);
    }
    hull->stopped = other->stopped && (is_first || hull->stopped);
    hull->may_stop = hull->may_stop || other->may_stop;
    snapshot_join(hull->arena, prover, &hull->final, other->final, 0);
}
