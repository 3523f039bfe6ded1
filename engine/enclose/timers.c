#include "enclose/timers.h"

static Node time_since(const Prover *prover, Node time, int *orientation) {
    Node gap = graph_binary(prover->graph, OP_SUB, prover->slots[TIME_SLOT], time);
    *orientation = prover->direction;
    return guard_orient(prover->graph, gap, orientation);
}

int timer_phase(Moment *moment, Node time) {
    int orientation = 0;
    int sign = moment_sign(moment, time_since(moment->prover, time, &orientation));
    return sign == SIGN_UNKNOWN ? sign : sign * orientation;
}

static bool fail_order(Moment *moment, Owner owner) {
    return prover_fail(moment->prover, REASON_ORDER,
                       "it is not known whether %s has come, is now or is still to come",
                       owner_text(moment->arena, owner));
}

bool timer_check_time(Moment *moment, Node time, Owner owner, bool *now, GuardList *guards) {
    int phase = timer_phase(moment, time);
    if (phase == SIGN_UNKNOWN || evaluate(moment->values, time).rough) {
        return fail_order(moment, owner);
    }
    *now = *now || phase == 0;
    int orientation = 0;
    Node node = time_since(moment->prover, time, &orientation);
    if (phase < 0 && !guard_find(guards, node)) {
        LIST_PUSH(moment->arena, *guards, (Guard){node, -orientation, .owner = owner});
    }
    return true;
}

static bool surely_before(Moment *moment, Node a, Node b) {
    arb_srcptr first = evaluate(moment->values, a).range;
    arb_srcptr second = evaluate(moment->values, b).range;
    return arb_is_finite(first) && arb_is_finite(second) &&
           (moment->prover->direction > 0 ? arb_lt(first, second) : arb_gt(first, second));
}

static bool check_list(Moment *moment, const Event *event, bool *now, GuardList *guards) {
    Node *times = ARENA_NEW(moment->arena, Node, event->time_count);
    Node next = NO_NODE;
    for (int i = 0; i < event->time_count; i++) {
        times[i] = freeze_literally(moment, event->times[i]);
        if ((next == NO_NODE || surely_before(moment, times[i], next)) &&
            timer_phase(moment, times[i]) < 0) {
            next = times[i];
        }
    }
    for (int i = 0; i < event->time_count; i++) {
        bool later = next != NO_NODE && surely_before(moment, next, times[i]);
        if (!later &&
            !timer_check_time(moment, times[i], (Owner){OWNER_TIMER, event->name}, now, guards)) {
            return false;
        }
    }
    return true;
}

static bool check_clock(Moment *moment, const Event *event, bool *now, GuardList *guards) {
    Prover *prover = moment->prover;
    Graph *graph = prover->graph;
    Owner owner = {OWNER_TIMER, event->name};
    Node period = freeze_literally(moment, event->expression);
    if (moment_sign(moment, period) != 1) {
        return prover_fail(prover, REASON_UNDEFINED, "the period of '%s' may not be positive",
                           event->name);
    }
    period = prover->direction > 0 ? period : graph_unary(graph, OP_NEG, period);
    Node origin = event->time_count ? freeze_literally(moment, event->times[0])
                                    : prover->slots[prover_slot(prover, START_SLOT)];
    Node elapsed = graph_binary(graph, OP_SUB, prover->slots[TIME_SLOT], origin);
    arb_srcptr ticks = evaluate(moment->values, graph_binary(graph, OP_DIV, elapsed, period)).range;
    double first = event->time_count ? 0 : 1;
    if (!(ball_middle(ticks) < 0x1p50) || !(ball_log_radius(ticks) < 8)) {
        return fail_order(moment, owner);
    }
    /* The ticks before this one are surely past. */
    double tick = fmax(first, floor(ball_middle(ticks) - exp2(ball_log_radius(ticks))) - 1);
    for (int phase = 1; phase >= 0; tick++) {
        Node offset = graph_binary(graph, OP_MUL, graph_constant(graph, tick), period);
        Node time = graph_binary(graph, OP_ADD, origin, offset);
        if (!timer_check_time(moment, time, owner, now, guards)) {
            return false;
        }
        phase = timer_phase(moment, time);
    }
    return true;
}

bool timer_check(Moment *moment, const Event *event, bool *now, GuardList *guards) {
    return (event->trigger == TRIGGER_AT ? check_list : check_clock)(moment, event, now, guards);
}
