#include "enclose/proof/outcome.h"

#include "enclose/arithmetic/symbols.h"
#include "enclose/events/freeze.h"

Snapshot snapshot_empty(Arena *arena, const Prover *prover) {
    int count = prover->scenario->info.variable_count + 1;
    return (Snapshot){NO_MODE, count, ARENA_NEW(arena, Bound, count)};
}

static Bound bound_of(Arena *arena, Evaluator *values, Node node, InstantState *state) {
    const Set *set = values->set;
    node = state ? freeze_unforked(state, node) : node;
    Form form = evaluate(values, node);
    bool derivatives = state && set->drift && set->seeds > 0;
    arb_ptr all = balls(arena, 2 + (derivatives ? set->seeds : 0));
    Bound bound = {all, all + 1, NO_NODE, derivatives ? all + 2 : NULL, {0}, 0};
    ball_ends(bound.low, bound.high, form.range, set->bits.value);
    if (form.model && arb_is_finite(form.range)) {
        bound.slack = values->refiner->narrow(values->refiner, &form, bound.low, bound.high);
    }
    if (derivatives) {
        set_derivatives(bound.derivatives, set, &form);
    }
    if (state && arb_is_finite(form.range) && !form_varies(&form, set)) {
        Node exact = state_exact(state, node);
        bound.exact = symbols_closed(values->prover, exact) ? exact : NO_NODE;
    }
    return bound;
}

static Snapshot take(Arena *arena, Evaluator *values, int mode, InstantState *state) {
    const Prover *prover = values->prover;
    const Mode *source = &prover->scenario->modes[mode];
    Snapshot snapshot = snapshot_empty(arena, prover);
    snapshot.mode = mode;
    for (int i = 0; i < source->shown_count; i++) {
        Shown shown = source->shown[i];
        snapshot.bounds[shown.column] = bound_of(arena, values, shown.value, state);
    }
    *snapshot_time(snapshot) = bound_of(arena, values, prover->slots[TIME_SLOT], state);
    return snapshot;
}

Snapshot snapshot_of_values(Arena *arena, Evaluator *values, int mode, const Node *held_exactly) {
    const Prover *prover = values->prover;
    const Mode *source = &prover->scenario->modes[mode];
    Snapshot snapshot = take(arena, values, mode, NULL);
    for (int i = 0; i < source->shown_count; i++) {
        const Term *term = graph_term(prover->graph, source->shown[i].value);
        if (term->op == OP_VARIABLE && !(term->reads & READS_MOVING) &&
            symbols_closed(prover, held_exactly[term->index])) {
            snapshot.bounds[source->shown[i].column].exact = held_exactly[term->index];
        }
    }
    return snapshot;
}

Snapshot snapshot_of_state(Arena *arena, InstantState *state, int mode) {
    return take(arena, state->values, mode, state);
}

static void bound_join(Arena *arena, Bound *hull, const Bound *other, int seeds, slong bits) {
    if (!hull->low) {
        *hull = (Bound){balls_copy(arena, other->low, 1),
                        balls_copy(arena, other->high, 1),
                        other->exact,
                        other->derivatives ? balls_copy(arena, other->derivatives, seeds) : NULL,
                        {other->ratio[0], other->ratio[1]},
                        other->slack};
        return;
    }
    arf_min(arb_midref(hull->low), arb_midref(hull->low), arb_midref(other->low));
    arf_max(arb_midref(hull->high), arb_midref(hull->high), arb_midref(other->high));
    hull->slack = fmax(hull->slack, other->slack);
    hull->ratio[1] *= hull->ratio[0] == other->ratio[0] && hull->ratio[1] == other->ratio[1];
    hull->exact = hull->exact == other->exact ? hull->exact : NO_NODE;
    hull->derivatives = other->derivatives ? hull->derivatives : NULL;
    for (int j = 0; j < seeds && hull->derivatives; j++) {
        ball_join(hull->derivatives + j, other->derivatives + j, bits);
    }
}

void snapshot_join(Arena *arena, const Prover *prover, Snapshot *hull, Snapshot other, int seeds) {
    if (other.mode == NO_MODE) {
        return;
    }
    hull->mode = hull->mode == NO_MODE || hull->mode == other.mode ? other.mode : SEVERAL_MODES;
    for (int i = 0; i < other.count; i++) {
        if (other.bounds[i].low) {
            bound_join(arena, &hull->bounds[i], &other.bounds[i], seeds, prover->bits.value);
        }
    }
}

static double difference(arb_srcptr a, arb_srcptr b) {
    arf_t gap;
    arf_init(gap);
    arf_sub(gap, arb_midref(a), arb_midref(b), 53, ARF_RND_CEIL);
    double result = arf_get_d(gap, ARF_RND_CEIL);
    arf_clear(gap);
    return result;
}

double bound_width(const Bound *bound) {
    return difference(bound->high, bound->low);
}

double bound_excess(const Bound *inner, const Bound *outer) {
    return fmax(difference(inner->high, outer->high), difference(outer->low, inner->low));
}

PassOutcome *outcome_create(Arena *parent, const Prover *prover) {
    Arena *arena = arena_child(parent);
    PassOutcome *outcome = ARENA_NEW(arena, PassOutcome, 1);
    outcome->arena = arena;
    outcome->final = snapshot_empty(arena, prover);
    return outcome;
}

bool outcome_acted(const PassOutcome *outcome, int first_firing) {
    bool acted = false;
    for (int k = first_firing; k < outcome->firings.count; k++) {
        const Action *action = &outcome->firings.items[k].event->action;
        acted = acted || action->classes || action->set_count;
    }
    return acted;
}

bool outcomes_agree(const PassOutcome *a, const PassOutcome *b) {
    if (a->final.mode == NO_MODE || b->final.mode == NO_MODE) {
        return true;
    }
    bool agree = a->stopped == b->stopped && a->firings.count == b->firings.count;
    for (int i = 0; agree && i < a->firings.count; i++) {
        agree = a->firings.items[i].event == b->firings.items[i].event;
    }
    return agree;
}

int outcome_snapshots(const PassOutcome *outcome) {
    return 2 * outcome->firings.count + 1;
}

Snapshot *outcome_snapshot(const PassOutcome *outcome, int index) {
    if (index == 2 * outcome->firings.count) {
        return (Snapshot *)&outcome->final;
    }
    FiringBounds *firing = &outcome->firings.items[index / 2];
    return index % 2 ? &firing->after : &firing->before;
}

void outcome_join(const Prover *prover, PassOutcome *hull, const PassOutcome *other, int seeds) {
    Arena *arena = hull->arena;
    hull->stopped = other->stopped;
    for (int i = hull->firings.count; i < other->firings.count; i++) {
        FiringBounds firing = {other->firings.items[i].event, snapshot_empty(arena, prover),
                               snapshot_empty(arena, prover), 0};
        LIST_PUSH(arena, hull->firings, firing);
    }
    for (int i = 0; i < outcome_snapshots(other); i++) {
        snapshot_join(arena, prover, outcome_snapshot(hull, i), *outcome_snapshot(other, i), seeds);
    }
}
