#include "enclose/moment.h"

#include "enclose/algebra.h"
#include "enclose/symbols.h"

/* A longer expression is given up for a symbol. */
enum { LONGEST_EXACT = 48 };

Moment *moment_create(Arena *parent, Prover *prover, const Set *set) {
    Arena *arena = arena_child(parent);
    Moment *moment = ARENA_NEW(arena, Moment, 1);
    *moment = (Moment){.prover = prover,
                       .arena = arena,
                       .values = values_create(arena, prover, set),
                       .exact = ARENA_NEW(arena, Node, prover->slot_count)};
    for (int slot = 0; slot < prover->slot_count; slot++) {
        moment->exact[slot] = NO_NODE;
    }
    return moment;
}

void moment_destroy(Moment *moment) {
    arena_destroy(moment->arena);
}

void moment_put(Moment *moment, int slot, Form form, Node exact) {
    Prover *prover = moment->prover;
    exact = exact == NO_NODE ? NO_NODE : algebra_simplify(prover, exact);
    if (exact == NO_NODE || symbols_size(prover, exact) > LONGEST_EXACT) {
        exact = symbol_fresh(prover);
    }
    if (symbols_closed(prover, exact) && !moment->nominal) {
        Form closed = evaluate(moment->values, exact);
        bool tighter = mag_cmp(arb_radref(closed.range), arb_radref(form.range)) <= 0;
        bool tight = arb_rel_accuracy_bits(closed.range) > prover->bits.value - 4;
        if (arb_is_finite(closed.range) && !closed.rough && (tighter || tight)) {
            form = closed;
        }
    }
    moment->exact[slot] = exact;
    values_put(moment->values, slot, form);
}

void moment_remove(Moment *moment, int slot) {
    moment->exact[slot] = NO_NODE;
    values_put(moment->values, slot, (Form){0});
}

Node moment_exact(Moment *moment, Node node) {
    return symbols_substitute(moment->prover, node, moment->exact);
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

int moment_sign(Moment *moment, Node node) {
    Form form = evaluate(moment->values, node);
    arb_srcptr range = form.range;
    if (!arb_is_finite(range)) {
        return SIGN_UNKNOWN;
    }
    bool has_neighbours =
        moment->prover->request->sensitivity && form_varies(&form, moment->values->set);
    bool evident = ball_sign(range) != 0 || (arb_is_zero(range) && !has_neighbours);
    if (evident && !moment->off_section) {
        return ball_sign(range);
    }
    Node exact = moment_exact(moment, node);
    for (int i = 0; i < moment->signs.count; i++) {
        if (moment->signs.items[i].node == exact) {
            return moment->signs.items[i].sign;
        }
    }
    int sign = algebra_vanishes(moment->prover, exact, moment->zeros.items, moment->zeros.count)
                   ? 0
                   : exact_sign(moment->prover, exact);
    sign = sign == SIGN_UNKNOWN && evident ? ball_sign(range) : sign;
    if (sign != SIGN_UNKNOWN) {
        LIST_PUSH(moment->arena, moment->signs, (KnownSign){exact, sign});
    }
    return sign;
}

void moment_learn(Moment *moment, Node node, int sign) {
    Node exact = moment_exact(moment, node);
    LIST_PUSH(moment->arena, moment->signs, (KnownSign){exact, sign});
    if (sign == 0) {
        LIST_PUSH(moment->arena, moment->zeros, exact);
    }
}
