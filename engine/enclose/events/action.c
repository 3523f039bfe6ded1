#include "enclose/events/action.h"

#include "enclose/events/timers.h"

/* A delayed action carries nothing, so one mark does for all. */
enum { DELAYED = 0 };

const Event *event_in_mode(const Prover *prover, int mode, int id) {
    const Mode *source = &prover->scenario->modes[mode];
    for (int i = 0; i < source->event_count; i++) {
        if (source->events[i].id == id) {
            return &source->events[i];
        }
    }
    return NULL;
}

bool action_assign(InstantState *state, const GuardList *seen, const Event *event) {
    const Action *action = &event->action;
    Form *forms = ARENA_NEW(state->arena, Form, action->set_count);
    Node *exact = ARENA_NEW(state->arena, Node, action->set_count);
    for (int i = 0; i < action->set_count; i++) {
        Node value = freeze_as_seen(state, seen, action->set[i].value);
        forms[i] = evaluate(state->values, value);
        exact[i] = forms[i].rough ? NO_NODE : state_exact(state, value);
        if (!arb_is_finite(forms[i].range)) {
            return prover_fail(state->prover, REASON_UNDEFINED,
                               "the value that '%s' gives to '%s' may be undefined", event->name,
                               state->prover->scenario->variables[action->set[i].variable].name);
        }
    }
    for (int i = 0; i < action->set_count; i++) {
        state_put(state, action->set[i].variable, forms[i], exact[i]);
    }
    return true;
}

static int delay_slot(const InstantState *state, int delay) {
    return prover_slot(state->prover, FIRST_DELAY_SLOT + delay);
}

static void release_delay(InstantState *state, DiscreteState *discrete, int delay) {
    discrete->delayed[delay] = 0;
    state_remove(state, delay_slot(state, delay));
}

bool action_postpone(InstantState *state, const GuardList *seen, const Event *event,
                     DiscreteState *discrete, Agenda *agenda) {
    Prover *prover = state->prover;
    Node wait = freeze_as_seen(state, seen, event->delay);
    int sign = state_sign(state, wait);
    if (sign < 0 || sign == SIGN_UNKNOWN || evaluate(state->values, wait).rough) {
        return prover_fail(prover, REASON_UNDEFINED,
                           "the delay of '%s' may be negative or not smooth", event->name);
    }
    if (sign == 0) {
        agenda_resume(agenda, event, DELAYED);
        return true;
    }
    Node time = graph_binary(prover->graph, prover->direction > 0 ? OP_ADD : OP_SUB,
                             prover->slots[TIME_SLOT], wait);
    for (int delay = 0; delay < DELAY_SLOTS; delay++) {
        if (!discrete->delayed[delay]) {
            discrete->delayed[delay] = event->id + 1;
            state_put(state, delay_slot(state, delay), evaluate(state->values, time),
                      state_exact(state, time));
            return true;
        }
    }
    return prover_fail(prover, REASON_LIMIT, "more than %d delayed actions are waiting",
                       DELAY_SLOTS);
}

bool action_resume_due(InstantState *state, GuardList *guards, DiscreteState *discrete,
                       Agenda *agenda) {
    const Prover *prover = state->prover;
    for (int delay = 0; delay < DELAY_SLOTS; delay++) {
        if (!discrete->delayed[delay]) {
            continue;
        }
        const Event *event = event_in_mode(prover, discrete->mode, discrete->delayed[delay] - 1);
        bool now = false;
        if (!timer_check_time(state, prover->slots[delay_slot(state, delay)],
                              (Owner){OWNER_TIMER, event->name}, &now, guards)) {
            return false;
        }
        if (now) {
            release_delay(state, discrete, delay);
            agenda_resume(agenda, event, DELAYED);
        }
    }
    return true;
}

void action_change_mode(InstantState *state, int target, DiscreteState *discrete, Agenda *agenda) {
    const Prover *prover = state->prover;
    const Mode *old = &prover->scenario->modes[discrete->mode];
    discrete->mode = target;
    for (int i = 0; i < old->state_count; i++) {
        if (!mode_has_state(&prover->scenario->modes[target], old->flows[i].variable)) {
            state_remove(state, old->flows[i].variable);
        }
    }
    for (int i = 0; i < old->event_count; i++) {
        if (!old->events[i].top_level) {
            agenda_deactivate(agenda, old->events[i].id);
        }
    }
    for (int delay = 0; delay < DELAY_SLOTS; delay++) {
        int id = discrete->delayed[delay] - 1;
        if (id >= 0 && !event_in_mode(prover, target, id)) {
            release_delay(state, discrete, delay);
        }
    }
}

void action_switch_part(InstantState *state, const PartSwitch *change, DiscreteState *discrete,
                        Agenda *agenda) {
    for (int id = change->first_event; id < change->first_event + change->event_count; id++) {
        agenda_deactivate(agenda, id);
        for (int delay = 0; delay < DELAY_SLOTS; delay++) {
            if (discrete->delayed[delay] == id + 1) {
                release_delay(state, discrete, delay);
            }
        }
    }
}
