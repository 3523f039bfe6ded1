#include "enclose/regime.h"

#include "enclose/accuracy.h"
#include "enclose/algebra.h"
#include "enclose/symbols.h"

enum { GREATEST_CONTACT = LEAST_ORDER - 1, LARGEST_DERIVATIVE = 20000, MOST_REVISIONS = 12 };

bool fail_undecided(Moment *moment, Node node, Owner owner) {
    const char *what = owner_text(moment->arena, owner);
    if (node != NO_NODE && !arb_is_finite(evaluate(moment->values, node).range)) {
        return prover_fail(moment->prover, REASON_UNDEFINED, "%s may be undefined", what);
    }
    return prover_fail(moment->prover, REASON_UNDECIDED,
                       "the bounds lie on both sides of %s, and it is not provably zero", what);
}

static bool freeze_flows(Freezer *freezer, Regime *regime) {
    Prover *prover = freezer->moment->prover;
    const Mode *mode = &prover->scenario->modes[regime->mode];
    for (int slot = 0; slot < prover->slot_count; slot++) {
        regime->rates[slot] = NO_NODE;
    }
    regime->rates[TIME_SLOT] = graph_constant(prover->graph, prover->direction);
    for (int i = 0; i < mode->state_count; i++) {
        int slot = mode->flows[i].variable;
        freezer->owner = (Owner){OWNER_FLOW, prover->scenario->variables[slot].name};
        Node rate = freeze(freezer, mode->flows[i].value);
        if (rate == NO_NODE) {
            return false;
        }
        regime->rates[slot] =
            prover->direction > 0 ? rate : graph_unary(prover->graph, OP_NEG, rate);
    }
    return true;
}

static bool freeze_triggers(Freezer *freezer, Regime *regime) {
    const Mode *mode = &freezer->moment->prover->scenario->modes[regime->mode];
    for (int i = 0; i < mode->event_count; i++) {
        const Event *event = &mode->events[i];
        regime->crossings[i] = NO_NODE;
        if (event->trigger != TRIGGER_WHEN && event->trigger != TRIGGER_CROSSING) {
            continue;
        }
        freezer->owner = (Owner){OWNER_EVENT, event->name};
        Node frozen = freeze(freezer, event->expression);
        int side = frozen == NO_NODE ? SIGN_UNKNOWN : freeze_side(freezer, frozen);
        if (side == SIGN_UNKNOWN) {
            return false;
        }
        regime->crossings[i] = event->trigger == TRIGGER_CROSSING ? frozen : NO_NODE;
        regime->holds[i] = event->trigger == TRIGGER_WHEN && side != 0;
    }
    return true;
}

static Regime *freeze_mode(Moment *moment, int mode, const GuardList *assumed) {
    Arena *arena = moment->arena;
    int events = moment->prover->scenario->modes[mode].event_count;
    Regime *regime = ARENA_NEW(arena, Regime, 1);
    *regime = (Regime){.mode = mode,
                       .rates = ARENA_NEW(arena, Node, moment->prover->slot_count),
                       .crossings = ARENA_NEW(arena, Node, events),
                       .holds = ARENA_NEW(arena, bool, events)};
    Freezer freezer = freezer_start(moment, assumed, true);
    if (!freeze_flows(&freezer, regime) || !freeze_triggers(&freezer, regime)) {
        fail_undecided(moment, freezer.undecided, freezer.owner);
        return NULL;
    }
    regime->guards = freezer.guards;
    return regime;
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

const Node *regime_lasting(Moment *moment, const Regime *regime) {
    Prover *prover = moment->prover;
    Node *lasting = ARENA_NEW(moment->arena, Node, prover->slot_count);
    for (int slot = 0; slot < prover->slot_count; slot++) {
        Node rate = regime->rates[slot];
        bool still = rate == NO_NODE || moment_sign(moment, rate) == 0;
        lasting[slot] = still ? moment->exact[slot] : NO_NODE;
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (int slot = 0; slot < prover->slot_count; slot++) {
            Node rate = regime->rates[slot];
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
static bool stays_zero(Moment *moment, const Regime *regime, const Node *derivatives, int order) {
    const Node *lasting = regime_lasting(moment, regime);
    if (reads_only(moment->prover, derivatives[0], lasting)) {
        return true;
    }
    Node along[GREATEST_CONTACT + 1];
    for (int k = 0; k <= order; k++) {
        along[k] = symbols_substitute(moment->prover, derivatives[k], lasting);
    }
    return algebra_vanishes(moment->prover, along[order], along, order);
}

/* Finds the side to which a guard leaves zero, from its first derivative that is not zero. */
static bool depart(Moment *moment, const Regime *regime, Guard *guard) {
    Prover *prover = moment->prover;
    Node derivatives[GREATEST_CONTACT + 1] = {guard->node};
    for (int order = 1; order <= GREATEST_CONTACT; order++) {
        Node rate = symbols_rate(prover, derivatives[order - 1], regime->rates);
        derivatives[order] = rate;
        if (symbols_size(prover, rate) > LARGEST_DERIVATIVE) {
            break;
        }
        guard->side = moment_sign(moment, rate);
        guard->contact = guard->side ? order : 0;
        if (!arb_is_finite(evaluate(moment->values, rate).range)) {
            return prover_fail(prover, REASON_UNDEFINED, "the flow may not be smooth at %s",
                               owner_text(moment->arena, guard->owner));
        }
        if (guard->side == SIGN_UNKNOWN) {
            break;
        }
        if (guard->side != 0 || stays_zero(moment, regime, derivatives, order)) {
            return true;
        }
    }
    return prover_fail(prover, REASON_GRAZE, "it is not known to which side the flow leaves %s",
                       owner_text(moment->arena, guard->owner));
}

static void assume(Arena *arena, GuardList *assumed, const Guard *guard) {
    const Guard *known = guard_find(assumed, guard->node);
    if (known) {
        assumed->items[known - assumed->items] = *guard;
    } else {
        LIST_PUSH(arena, *assumed, *guard);
    }
}

Regime *regime_settle(Moment *moment, int mode, const GuardList *crossed, bool pinned) {
    GuardList assumed = {0};
    for (int i = 0; i < crossed->count; i++) {
        assume(moment->arena, &assumed, &crossed->items[i]);
    }
    const Guard *revised = NULL;
    for (int round = 0; round < MOST_REVISIONS; round++) {
        Regime *regime = freeze_mode(moment, mode, &assumed);
        revised = NULL;
        for (int i = 0; regime && i < regime->guards.count; i++) {
            Guard *guard = &regime->guards.items[i];
            int guess = guard->side;
            if (!guard->on_boundary || (pinned && guard_find(crossed, guard->node))) {
                continue;
            }
            if (!depart(moment, regime, guard)) {
                return NULL;
            }
            revised = guard->side != guess && !revised ? guard : revised;
            assume(moment->arena, &assumed, guard);
        }
        if (!revised) {
            return regime;
        }
    }
    prover_fail(moment->prover, REASON_SLIDING,
                "the flows on both sides of %s point at it: this is sliding motion, which enclose "
                "does not cover",
                owner_text(moment->arena, revised->owner));
    return NULL;
}

/* Then it is analytic wherever the flow goes. */
static bool is_polynomial_in_values(Moment *moment, Node node) {
    Prover *prover = moment->prover;
    bool polynomial = true;
    for (int i = symbols_size(prover, node) - 1; i >= 0 && polynomial; i--) {
        const Term *term = graph_term(prover->graph, prover->walk->order.items[i]);
        polynomial = term->op == OP_VARIABLE
                         ? moment->exact[term->index] != NO_NODE
                         : term->op <= OP_SQUARE || (term->op >= OP_ADD && term->op <= OP_MUL);
    }
    return polynomial;
}

void regime_keep_zeros(Moment *moment, Regime *regime, const GuardList *earlier) {
    for (int i = 0; i < earlier->count; i++) {
        Guard guard = earlier->items[i];
        if (guard.owner.kind > OWNER_EVENT || guard_find(&regime->guards, guard.node) ||
            !is_polynomial_in_values(moment, guard.node) || moment_sign(moment, guard.node) != 0) {
            continue;
        }
        Node derivatives[] = {guard.node, symbols_rate(moment->prover, guard.node, regime->rates)};
        if (stays_zero(moment, regime, derivatives, 1)) {
            LIST_PUSH(moment->arena, regime->guards, (Guard){guard.node, 0, 0, true, guard.owner});
        }
    }
}

Regime *regime_copy(Arena *arena, const Prover *prover, const Regime *regime) {
    size_t events = (size_t)prover->scenario->modes[regime->mode].event_count;
    Regime *copy = arena_copy(arena, regime, 1, sizeof *regime);
    copy->rates = arena_copy(arena, regime->rates, (size_t)prover->slot_count, sizeof(Node));
    copy->crossings = arena_copy(arena, regime->crossings, events, sizeof(Node));
    copy->holds = arena_copy(arena, regime->holds, events, sizeof(bool));
    copy->guards.capacity = regime->guards.count;
    copy->guards.items =
        arena_copy(arena, regime->guards.items, (size_t)regime->guards.count, sizeof(Guard));
    return copy;
}
