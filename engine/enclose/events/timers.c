#include "enclose/events/timers.h"

static Node time_since(const Prover *prover, Node time, int *orientation) {
    Node gap = graph_binary(prover->graph, OP_SUB, prover->slots[TIME_SLOT], time);
    *orientation = prover->direction;
    return guard_orient(prover->graph, gap, orientation);
}

int timer_phase(InstantState *state, Node time) {
    int orientation = 0;
    int sign = state_sign(state, time_since(state->prover, time, &orientation));
    return sign == SIGN_UNKNOWN ? sign : sign * orientation;
}

static bool fail_order(InstantState *state, Owner owner) {
    return prover_fail(state->prover, REASON_ORDER,
                       "it is not known whether %s has come, is now or is still to come",
                       owner_text(state->arena, owner));
}

bool timer_check_time(InstantState *state, Node time, Owner owner, bool *now, GuardList *guards) {
    int phase = timer_phase(state, time);
    if (phase == SIGN_UNKNOWN || evaluate(state->values, time).rough) {
        return fail_order(state, owner);
    }
    *now = *now || phase == 0;
    int orientation = 0;
    Node node = time_since(state->prover, time, &orientation);
    if (phase < 0 && !guard_find(guards, node)) {
        LIST_PUSH(state->arena, *guards, (SignedGuard){node, -orientation, .owner = owner});
    }
    return true;
}

static bool surely_before(InstantState *state, Node a, Node b) {
    arb_srcptr first = evaluate(state->values, a).range;
    arb_srcptr second = evaluate(state->values, b).range;
    return arb_is_finite(first) && arb_is_finite(second) &&
           (state->prover->direction > 0 ? arb_lt(first, second) : arb_gt(first, second));
}

static bool check_list(InstantState *state, const Event *event, bool *now, GuardList *guards) {
    Node *times = ARENA_NEW(state->arena, Node, event->time_count);
    Node next = NO_NODE;
    for (int i = 0; i < event->time_count; i++) {
        times[i] = freeze_literally(state, event->times[i]);
        if ((next == NO_NODE || surely_before(state, times[i], next)) &&
            timer_phase(state, times[i]) < 0) {
            next = times[i];
        }
    }
    for (int i = 0; i < event->time_count; i++) {
        bool later = next != NO_NODE && surely_before(state, next, times[i]);
        if (!later &&
            !timer_check_time(state, times[i], (Owner){OWNER_TIMER, event->name}, now, guards)) {
            return false;
        }
    }
    return true;
}

static bool check_clock(InstantState *state, const Event *event, bool *now, GuardList *guards) {
    Prover *prover = state->prover;
    Graph *graph = prover->graph;
    Owner owner = {OWNER_TIMER, event->name};
    Node period = freeze_literally(state, event->expression);
    if (state_sign(state, period) != 1) {
        return prover_fail(prover, REASON_UNDEFINED, "the period of '%s' may not be positive",
                           event->name);
    }
    period = prover->direction > 0 ? period : graph_unary(graph, OP_NEG, period);
    Node origin = event->time_count ? freeze_literally(state, event->times[0])
                                    : prover->slots[prover_slot(prover, START_SLOT)];
    Node elapsed = graph_binary(graph, OP_SUB, prover->slots[TIME_SLOT], origin);
    arb_srcptr ticks = evaluate(state->values, graph_binary(graph, OP_DIV, elapsed, period)).range;
    double first = event->time_count ? 0 : 1;
    if (!(ball_middle(ticks) < 0x1p50) || !(ball_log_radius(ticks) < 8)) {
        return fail_order(state, owner);
    }
    /* The ticks before this one are surely past. */
    double tick = fmax(first, floor(ball_middle(ticks) - exp2(ball_log_radius(ticks))) - 1);
    for (int phase = 1; phase >= 0; tick++) {
        Node offset = graph_binary(graph, OP_MUL, graph_constant(graph, tick), period);
        Node time = graph_binary(graph, OP_ADD, origin, offset);
        if (!timer_check_time(state, time, owner, now, guards)) {
            return false;
        }
        phase = timer_phase(state, time);
    }
    return true;
}

bool timer_check(InstantState *state, const Event *event, bool *now, GuardList *guards) {
    return (event->trigger == TRIGGER_AT ? check_list : check_clock)(state, event, now, guards);
}
