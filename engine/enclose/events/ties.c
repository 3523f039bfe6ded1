#include "enclose/events/ties.h"

#include "enclose/arithmetic/symbols.h"

static bool is_tied(InstantState *state, const SignedGuard *guard) {
    return guard->on_boundary && state_is_tie(state, guard->node);
}

/* A neighbour that starts behind the guard crosses it as the run leaves it: in that one direction,
 * unless it leaves tangentially or other ties may bend the guard. */
static bool neighbours_may_cross(InstantState *state, const FrozenMode *frozen, int ties) {
    Graph *graph = state->prover->graph;
    const Mode *mode = &state->prover->scenario->modes[frozen->mode];
    for (int i = 0; i < mode->event_count; i++) {
        if (frozen->crossings[i] == NO_NODE || event_only_logs(&mode->events[i])) {
            continue;
        }
        int sign = mode->events[i].direction;
        const SignedGuard *guard =
            guard_find(&frozen->guards, guard_orient(graph, frozen->crossings[i], &sign));
        if (guard && is_tied(state, guard) &&
            (ties > 1 || guard->contact != 1 || sign * guard->side >= 0)) {
            return true;
        }
    }
    return false;
}

/* After a tangent start, a seed may lead to the other side without moving the guard itself. */
static void drop_derivatives(InstantState *state, const SignedGuard *guard) {
    const Set *set = state->values->set;
    Form form = evaluate(state->values, guard->node);
    arb_ptr derivatives = balls(state->arena, set->seeds);
    set_derivatives(derivatives, set, &form);
    for (int seed = 0; seed < set->seeds; seed++) {
        set->dropped[seed] |= guard->contact != 1 || !arb_is_zero(derivatives + seed);
    }
}

void ties_drop_derivatives(InstantState *state, const FrozenMode *frozen) {
    int ties = 0;
    for (int i = 0; i < frozen->guards.count; i++) {
        ties += is_tied(state, &frozen->guards.items[i]);
    }
    if (ties == 0 || !(frozen->on_jump || neighbours_may_cross(state, frozen, ties))) {
        return;
    }
    for (int i = 0; i < frozen->guards.count; i++) {
        if (is_tied(state, &frozen->guards.items[i])) {
            drop_derivatives(state, &frozen->guards.items[i]);
        }
    }
}

bool ties_leave_start(InstantState *state, const FrozenMode *frozen) {
    Prover *prover = state->prover;
    for (int i = 0; i < frozen->guards.count; i++) {
        if (frozen->guards.items[i].side == 0) {
            return prover_fail(prover, REASON_GRAZE,
                               "the run rests on %s from its start, so it need not have "
                               "derivatives by its initial values",
                               owner_text(state->arena, frozen->guards.items[i].owner));
        }
    }
    for (int slot = 0; slot < prover->slot_count; slot++) {
        const Form *form = &state->values->slots[slot];
        if (form->center && form_varies(form, state->values->set)) {
            state->exact[slot] = symbol_fresh(prover);
        }
    }
    return true;
}
