#include "enclose/bounce.h"

#include "enclose/symbols.h"

/* Whether the action sets, from its own value, a state that drives the guard. */
static bool reflects(Prover *prover, const Action *action, Node rate) {
    for (int i = 0; i < action->set_count; i++) {
        int slot = action->set[i].variable;
        if (graph_moves(prover->graph, prover->slots[slot]) &&
            symbols_mention(prover, rate, slot, slot) &&
            symbols_mention(prover, action->set[i].value, slot, slot)) {
            return true;
        }
    }
    return false;
}

/* Whether the flow goes on to the side that fired an event: the one it crossed to, or at the start
 * that on which the event's condition holds. */
static bool is_pushed_through(const Arrival *arrival, const Guard *guard, const Event *event) {
    if (!arrival->regime) {
        return event->trigger == TRIGGER_WHEN && guard->owner.name == event->name;
    }
    const Guard *crossed = guard_find(&arrival->crossed, guard->node);
    return crossed && crossed->side == guard->side;
}

bool bounces_are_alive(const Arrival *arrival, const Regime *regime, const Outcome *outcome,
                       int first_firing) {
    Prover *prover = arrival->moment->prover;
    for (int i = 0; i < regime->guards.count; i++) {
        const Guard *guard = &regime->guards.items[i];
        for (int k = first_firing;
             guard->on_boundary && guard->contact >= 2 && k < outcome->firings.count; k++) {
            const Firing *firing = &outcome->firings.items[k];
            const Event *event = firing->event;
            if (firing->before.mode == regime->mode && is_pushed_through(arrival, guard, event) &&
                (event->zeno || reflects(prover, &event->action,
                                         symbols_rate(prover, guard->node, regime->rates)))) {
                return prover_fail(prover, REASON_ZENO,
                                   "'%s' leaves no speed to bounce with: this is a Zeno point",
                                   event->name);
            }
        }
    }
    return true;
}
