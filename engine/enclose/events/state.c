#include "enclose/events/state.h"

#include "enclose/arithmetic/algebra.h"
#include "enclose/arithmetic/symbols.h"

/* A longer expression is given up for a symbol. */
enum { LONGEST_EXACT = 48 };

InstantState *state_create(Arena *parent, Prover *prover, const Set *set) {
    Arena *arena = arena_child(parent);
    InstantState *state = ARENA_NEW(arena, InstantState, 1);
    *state = (InstantState){.prover = prover,
                            .arena = arena,
                            .values = values_create(arena, prover, set),
                            .exact = ARENA_NEW(arena, Node, prover->slot_count)};
    for (int slot = 0; slot < prover->slot_count; slot++) {
        state->exact[slot] = NO_NODE;
    }
    return state;
}

void state_destroy(InstantState *state) {
    arena_destroy(state->arena);
}

void state_put(InstantState *state, int slot, Form form, Node exact) {
    Prover *prover = state->prover;
    exact = exact == NO_NODE ? NO_NODE : algebra_simplify(prover, exact);
    if (exact == NO_NODE || symbols_size(prover, exact) > LONGEST_EXACT) {
        exact = symbol_fresh(prover);
    }
    if (symbols_closed(prover, exact) && !state->nominal) {
        Form closed = evaluate(state->values, exact);
        bool tighter = mag_cmp(arb_radref(closed.range), arb_radref(form.range)) <= 0;
        bool tight = arb_rel_accuracy_bits(closed.range) > prover->bits.value - 4;
        if (arb_is_finite(closed.range) && !closed.rough && (tighter || tight)) {
            form = closed;
        }
    }
    state->exact[slot] = exact;
    values_put(state->values, slot, form);
}

void state_remove(InstantState *state, int slot) {
    state->exact[slot] = NO_NODE;
    values_put(state->values, slot, (Form){0});
}

Node state_exact(InstantState *state, Node node) {
    return symbols_substitute(state->prover, node, state->exact);
}

/* Exact arithmetic can tell a rational number from zero, however small it is. */
static int exact_sign(Prover *prover, Node exact) {
    fmpq_t value;
    fmpq_init(value);
    bool rational = symbols_closed(prover, exact) && algebra_rational(value, prover, exact);
    int sign = rational ? fmpq_sgn(value) : SIGN_UNKNOWN;
    fmpq_clear(value);
    return sign;
}

int state_nominal_sign(InstantState *state, Node node) {
    arb_srcptr range = evaluate(state->values, node).range;
    if (!arb_is_finite(range)) {
        return SIGN_UNKNOWN;
    }
    bool evident = ball_sign(range) != 0 || arb_is_zero(range);
    if (evident && !state->off_section) {
        return ball_sign(range);
    }
    Node exact = state_exact(state, node);
    for (int i = 0; i < state->signs.count; i++) {
        if (state->signs.items[i].node == exact) {
            return state->signs.items[i].sign;
        }
    }
    int sign = algebra_vanishes(state->prover, exact, state->zeros.items, state->zeros.count)
                   ? 0
                   : exact_sign(state->prover, exact);
    sign = sign == SIGN_UNKNOWN && evident ? ball_sign(range) : sign;
    if (sign != SIGN_UNKNOWN) {
        LIST_PUSH(state->arena, state->signs, (KnownSign){exact, sign});
    }
    return sign == SIGN_UNKNOWN && state->oracle ? state->oracle->decide(state->oracle, state, node)
                                                 : sign;
}

bool state_is_tie(InstantState *state, Node node) {
    if (!state->nominal || state_nominal_sign(state, node) != 0) {
        return false;
    }
    Form form = evaluate(state->values, node);
    return form_varies(&form, state->values->set);
}

int state_sign(InstantState *state, Node node) {
    return state_is_tie(state, node) ? SIGN_UNKNOWN : state_nominal_sign(state, node);
}

bool state_is_zero(InstantState *state, Node node) {
    Oracle *oracle = state->oracle;
    state->oracle = NULL;
    bool zero = state_sign(state, node) == 0;
    state->oracle = oracle;
    return zero;
}

void state_learn(InstantState *state, Node node, int sign) {
    Node exact = state_exact(state, node);
    LIST_PUSH(state->arena, state->signs, (KnownSign){exact, sign});
    if (sign == 0) {
        LIST_PUSH(state->arena, state->zeros, exact);
    }
}

bool state_is_in(InstantState *state, PartModeId id) {
    Graph *graph = state->prover->graph;
    return !id.part || state_sign(state, graph_binary(graph, OP_SUB, state->prover->slots[id.part],
                                                      graph_constant(graph, id.mode))) == 0;
}
