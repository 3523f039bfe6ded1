#include "enclose/events/frozen_mode.h"

#include "enclose/arithmetic/algebra.h"
#include "enclose/arithmetic/symbols.h"
#include "enclose/flow/accuracy.h"

enum { GREATEST_CONTACT = LEAST_ORDER - 1, LARGEST_DERIVATIVE = 20000, MOST_REVISIONS = 12 };

bool fail_undecided(InstantState *state, Node node, Owner owner) {
    const char *what = owner_text(state->arena, owner);
    if (node != NO_NODE && !arb_is_finite(evaluate(state->values, node).range)) {
        return prover_fail(state->prover, REASON_UNDEFINED, "%s may be undefined", what);
    }
    return prover_fail(state->prover, REASON_UNDECIDED,
                       "the bounds lie on both sides of %s, and it is not provably zero", what);
}

bool fail_zeno(Prover *prover) {
    return prover_fail(prover, REASON_ZENO,
                       "events seem to accumulate just after this time: no finite proof reaches "
                       "past a Zeno point");
}

bool fail_graze(Prover *prover, Owner owner) {
    return prover_fail(prover, REASON_GRAZE,
                       "trajectories may graze %s: they are proved neither to cross it "
                       "transversally nor to miss it",
                       owner_text(prover->arena, owner));
}

static bool freeze_flows(BranchFreezer *freezer, FrozenMode *frozen) {
    Prover *prover = freezer->state->prover;
    const Mode *mode = &prover->scenario->modes[frozen->mode];
    for (int slot = 0; slot < prover->slot_count; slot++) {
        frozen->rates[slot] = NO_NODE;
    }
    frozen->rates[TIME_SLOT] = graph_constant(prover->graph, prover->direction);
    for (int i = 0; i < mode->state_count; i++) {
        int slot = mode->flows[i].variable;
        freezer->owner = (Owner){OWNER_FLOW, prover->scenario->variables[slot].name};
        Node rate = freeze(freezer, mode->flows[i].value);
        if (rate == NO_NODE) {
            return false;
        }
        frozen->rates[slot] =
            prover->direction > 0 ? rate : graph_unary(prover->graph, OP_NEG, rate);
    }
    return true;
}

static bool freeze_triggers(BranchFreezer *freezer, FrozenMode *frozen) {
    const Mode *mode = &freezer->state->prover->scenario->modes[frozen->mode];
    for (int i = 0; i < mode->event_count; i++) {
        const Event *event = &mode->events[i];
        frozen->crossings[i] = NO_NODE;
        if ((event->trigger != TRIGGER_WHEN && event->trigger != TRIGGER_CROSSING) ||
            freezer->state->prover->muted[event->id] || !state_is_in(freezer->state, event->home)) {
            continue;
        }
        freezer->owner = (Owner){OWNER_EVENT, event->name};
        freezer->continuous = event_only_logs(event);
        Node smooth = freeze(freezer, event->expression);
        if (freezer->continuous && freezer->state->nominal) {
            node_map_clear(
                &freezer->state->prover->frozen); /* another event must see these ties anew */
        }
        freezer->continuous |= event->trigger == TRIGGER_CROSSING; /* ties.c knows its direction */
        int side = smooth == NO_NODE ? SIGN_UNKNOWN : freeze_side(freezer, smooth);
        if (side == SIGN_UNKNOWN) {
            return false;
        }
        frozen->crossings[i] = event->trigger == TRIGGER_CROSSING ? smooth : NO_NODE;
        frozen->holds[i] = event->trigger == TRIGGER_WHEN && side != 0;
    }
    return true;
}

static FrozenMode *freeze_mode(InstantState *state, int mode, const GuardList *assumed) {
    Arena *arena = state->arena;
    int events = state->prover->scenario->modes[mode].event_count;
    FrozenMode *frozen = ARENA_NEW(arena, FrozenMode, 1);
    *frozen = (FrozenMode){.mode = mode,
                           .rates = ARENA_NEW(arena, Node, state->prover->slot_count),
                           .crossings = ARENA_NEW(arena, Node, events),
                           .holds = ARENA_NEW(arena, bool, events)};
    BranchFreezer freezer = freezer_start(state, assumed, true);
    if (!freeze_flows(&freezer, frozen) || !freeze_triggers(&freezer, frozen)) {
        fail_undecided(state, freezer.undecided, freezer.owner);
        return NULL;
    }
    frozen->guards = freezer.guards;
    frozen->seen = freezer.seen;
    frozen->on_jump = freezer.on_jump;
    return frozen;
}

static bool reads_only(Prover *prover, Node node, const Node *lasting) {
    for (int i = symbols_size(prover, node) - 1; i >= 0; i--) {
        const Term *term = graph_term(prover->graph, prover->walk->order.items[i]);
        if (term->op == OP_VARIABLE && lasting[term->index] == NO_NODE) {
            return false;
        }
    }
    return true;
}

const Node *frozen_mode_lasting(InstantState *state, const FrozenMode *frozen) {
    Prover *prover = state->prover;
    Node *lasting = ARENA_NEW(state->arena, Node, prover->slot_count);
    for (int slot = 0; slot < prover->slot_count; slot++) {
        Node rate = frozen->rates[slot];
        bool still = rate == NO_NODE || state_is_zero(state, rate);
        lasting[slot] = still ? state->exact[slot] : NO_NODE;
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (int slot = 0; slot < prover->slot_count; slot++) {
            Node rate = frozen->rates[slot];
            if (rate != NO_NODE && lasting[slot] != NO_NODE && !reads_only(prover, rate, lasting)) {
                lasting[slot] = NO_NODE;
                changed = true;
            }
        }
    }
    return lasting;
}

/* If a derivative of the guard is everywhere a combination of the lower ones, and those are zero
 * now, then they solve a linear differential equation whose only solution is zero. */
static bool stays_zero(InstantState *state, const FrozenMode *frozen, const Node *derivatives,
                       int order) {
    const Node *lasting = frozen_mode_lasting(state, frozen);
    if (reads_only(state->prover, derivatives[0], lasting)) {
        return true;
    }
    Node along[GREATEST_CONTACT + 1];
    for (int k = 0; k <= order; k++) {
        along[k] = symbols_substitute(state->prover, derivatives[k], lasting);
    }
    return algebra_vanishes(state->prover, along[order], along, order);
}

/* Finds the side to which a guard leaves zero, from its first derivative that is not zero. */
static bool depart(InstantState *state, const FrozenMode *frozen, SignedGuard *guard) {
    Prover *prover = state->prover;
    Node derivatives[GREATEST_CONTACT + 1] = {guard->node};
    bool tied = state_is_tie(state, guard->node);
    bool analytic = true;
    for (int order = 1; order <= GREATEST_CONTACT; order++) {
        Node smooth = derivatives[order - 1];
        if (symbols_have_kink(prover, smooth)) {
            smooth = freeze_off_kinks(state, smooth);
            analytic = false;
        }
        if (smooth == NO_NODE) {
            break;
        }
        Node rate = symbols_rate(prover, smooth, frozen->rates);
        derivatives[order] = rate;
        if (symbols_size(prover, rate) > LARGEST_DERIVATIVE) {
            break;
        }
        guard->side = (tied ? state_nominal_sign : state_sign)(state, rate);
        guard->contact = guard->side ? order : 0;
        if (!arb_is_finite(evaluate(state->values, rate).range)) {
            return prover_fail(prover, REASON_UNDEFINED, "the flow may not be smooth at %s",
                               owner_text(state->arena, guard->owner));
        }
        if (guard->side == SIGN_UNKNOWN) {
            break;
        }
        if (guard->side != 0 || (analytic && stays_zero(state, frozen, derivatives, order))) {
            return true;
        }
    }
    return prover_fail(prover, REASON_GRAZE, "it is not known to which side the flow leaves %s",
                       owner_text(state->arena, guard->owner));
}

static void assume(Arena *arena, GuardList *assumed, const SignedGuard *guard) {
    const SignedGuard *known = guard_find(assumed, guard->node);
    if (known) {
        assumed->items[known - assumed->items] = *guard;
    } else {
        LIST_PUSH(arena, *assumed, *guard);
    }
}

FrozenMode *frozen_mode_settle(InstantState *state, int mode, const GuardList *crossed,
                               bool pinned) {
    GuardList assumed = {0};
    for (int i = 0; i < crossed->count; i++) {
        assume(state->arena, &assumed, &crossed->items[i]);
    }
    const SignedGuard *revised = NULL;
    for (int round = 0; round < MOST_REVISIONS; round++) {
        FrozenMode *frozen = freeze_mode(state, mode, &assumed);
        revised = NULL;
        for (int i = 0; frozen && i < frozen->guards.count; i++) {
            SignedGuard *guard = &frozen->guards.items[i];
            int guess = guard->side;
            if (!guard->on_boundary || (pinned && guard_find(crossed, guard->node))) {
                continue;
            }
            if (!depart(state, frozen, guard)) {
                return NULL;
            }
            revised = guard->side != guess && !revised ? guard : revised;
            assume(state->arena, &assumed, guard);
        }
        if (!revised) {
            return frozen;
        }
    }
    prover_fail(state->prover, REASON_SLIDING,
                "the flows on both sides of %s point at it: this is sliding motion, which enclose "
                "does not cover",
                owner_text(state->arena, revised->owner));
    return NULL;
}

/* Then it is analytic wherever the flow goes. */
static bool is_polynomial_in_values(InstantState *state, Node node) {
    Prover *prover = state->prover;
    bool polynomial = true;
    for (int i = symbols_size(prover, node) - 1; i >= 0 && polynomial; i--) {
        const Term *term = graph_term(prover->graph, prover->walk->order.items[i]);
        polynomial = term->op == OP_VARIABLE
                         ? state->exact[term->index] != NO_NODE
                         : term->op <= OP_SQUARE || (term->op >= OP_ADD && term->op <= OP_MUL);
    }
    return polynomial;
}

void frozen_mode_keep_zeros(InstantState *state, FrozenMode *frozen, const GuardList *earlier) {
    for (int i = 0; i < earlier->count; i++) {
        SignedGuard guard = earlier->items[i];
        if (guard.owner.kind > OWNER_EVENT || guard_find(&frozen->guards, guard.node) ||
            !is_polynomial_in_values(state, guard.node) || !state_is_zero(state, guard.node)) {
            continue;
        }
        Node derivatives[] = {guard.node, symbols_rate(state->prover, guard.node, frozen->rates)};
        if (stays_zero(state, frozen, derivatives, 1)) {
            LIST_PUSH(state->arena, frozen->guards,
                      (SignedGuard){.node = guard.node, .on_boundary = true, .owner = guard.owner});
        }
    }
}

FrozenMode *frozen_mode_copy(Arena *arena, const Prover *prover, const FrozenMode *frozen) {
    size_t events = (size_t)prover->scenario->modes[frozen->mode].event_count;
    FrozenMode *copy = arena_copy(arena, frozen, 1, sizeof *frozen);
    copy->rates = arena_copy(arena, frozen->rates, (size_t)prover->slot_count, sizeof(Node));
    copy->crossings = arena_copy(arena, frozen->crossings, events, sizeof(Node));
    copy->holds = arena_copy(arena, frozen->holds, events, sizeof(bool));
    copy->seen = (GuardList){0};
    copy->guards.capacity = frozen->guards.count;
    copy->guards.items =
        arena_copy(arena, frozen->guards.items, (size_t)frozen->guards.count, sizeof(SignedGuard));
    return copy;
}
