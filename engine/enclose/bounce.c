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

bool bounces_are_alive(const Arrival *arrival, const Regime *regime, const Outcome *outcome,
                       int first_firing) {
    Prover *prover = arrival->moment->prover;
    for (int i = 0; i < arrival->crossed.count && regime->mode == arrival->regime->mode; i++) {
        const Guard *guard = guard_find(&regime->guards, arrival->crossed.items[i].node);
        if (!guard || guard->contact < 2 || guard->side != arrival->crossed.items[i].side) {
            continue;
        }
        Node rate = symbols_rate(prover, guard->node, regime->rates);
        for (int k = first_firing; k < outcome->firings.count; k++) {
            const Event *event = outcome->firings.items[k].event;
            if (event->zeno || reflects(prover, &event->action, rate)) {
                return prover_fail(prover, REASON_ZENO,
                                   "'%s' leaves no speed to bounce with: this is a Zeno point",
                                   event->name);
            }
        }
    }
    return true;
}
