#include "enclose/events/degenerate.h"

#include "enclose/arithmetic/symbols.h"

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
static bool is_pushed_through(const Arrival *arrival, const SignedGuard *guard,
                              const Event *event) {
    if (!arrival->frozen) {
        return event->trigger == TRIGGER_WHEN && guard->owner.name == event->name;
    }
    const SignedGuard *crossed = guard_find(&arrival->crossed, guard->node);
    return crossed && crossed->side == guard->side;
}

bool bounces_are_alive(const Arrival *arrival, const FrozenMode *frozen, const PassOutcome *outcome,
                       int first_firing) {
    Prover *prover = arrival->state->prover;
    for (int i = 0; i < frozen->guards.count; i++) {
        const SignedGuard *guard = &frozen->guards.items[i];
        for (int k = first_firing;
             guard->on_boundary && guard->contact >= 2 && k < outcome->firings.count; k++) {
            const FiringBounds *firing = &outcome->firings.items[k];
            const Event *event = firing->event;
            if (firing->before.mode == frozen->mode && is_pushed_through(arrival, guard, event) &&
                (event->zeno || reflects(prover, &event->action,
                                         symbols_rate(prover, guard->node, frozen->rates)))) {
                return prover_fail(prover, REASON_ZENO,
                                   "'%s' leaves no speed to bounce with: this is a Zeno point",
                                   event->name);
            }
        }
    }
    return true;
}

static bool can_be_half_a_relay(const Event *event) {
    bool one_way = event->trigger == TRIGGER_WHEN || event->direction != 0;
    return one_way && event->action.classes & ~(unsigned)CLASS_S && event->delay == NO_NODE;
}

bool is_no_relay(const Arrival *arrival, const FrozenMode *frozen, const PassOutcome *outcome,
                 int first_firing) {
    Prover *prover = arrival->state->prover;
    const Mode *mode = &prover->scenario->modes[frozen->mode];
    Graph *graph = prover->graph;
    for (int i = 0; i < mode->event_count; i++) {
        const Event *event = &mode->events[i];
        Node node = frozen->crossings[i];
        bool turns_back = node != NO_NODE && can_be_half_a_relay(event) &&
                          guard_boundary_side(graph, &frozen->guards, node) == event->direction &&
                          guard_boundary_side(graph, &arrival->crossed, node) == -event->direction;
        for (int k = first_firing; turns_back && k < outcome->firings.count; k++) {
            const FiringBounds *firing = &outcome->firings.items[k];
            if (firing->event->id != event->id && can_be_half_a_relay(firing->event) &&
                event->action.target == firing->before.mode) {
                return prover_fail(prover, REASON_SLIDING,
                                   "'%s' would undo '%s' at once: this is sliding motion, which "
                                   "enclose does not cover",
                                   event->name, firing->event->name);
            }
        }
    }
    return true;
}
