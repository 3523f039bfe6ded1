#include "enclose/events/instant.h"

#include "enclose/events/degenerate.h"
#include "enclose/events/ties.h"
#include "enclose/events/timers.h"

#include <string.h>

typedef struct {
    Prover *prover;
    InstantState *state;
    DiscreteState *discrete;
    PassOutcome *outcome;
    Agenda agenda;
    int first_firing;

    const FrozenMode *arrived_by;
    FrozenMode *frozen; /* as of the latest review; NULL before the first */
    GuardList crossed;  /* while no action has changed the flow or the state */
    bool pinned;        /* no action has changed anything yet */

    bool *ticked;  /* by event id; a timer ticks once in an instant */
    int reversals; /* changes of mode that were made on a boundary */
} InstantProof;

static const Mode *mode_of(const InstantProof *instant) {
    return &instant->prover->scenario->modes[instant->discrete->mode];
}

static bool is_over(const InstantProof *instant) {
    return instant->prover->failure.reason || instant->outcome->stopped;
}

/* A piecewise expression can reach zero just where it changes its branch. It has then been carried
 * through only if the new branch goes on from zero to the other side. */
static bool trigger_crossings(InstantProof *instant, const FrozenMode *after) {
    Graph *graph = instant->prover->graph;
    const Mode *mode = mode_of(instant);
    for (int i = 0; i < mode->event_count; i++) {
        const Event *event = &mode->events[i];
        Node node = instant->arrived_by->crossings[i];
        int side = node == NO_NODE ? 0 : guard_boundary_side(graph, &instant->crossed, node);
        if (side == 0 || side * event->direction < 0) {
            continue;
        }
        if (guard_boundary_side(graph, &after->guards, after->crossings[i]) != side) {
            return prover_fail(instant->prover, REASON_GRAZE,
                               "the guard of '%s' reaches zero at a switch without passing through",
                               event->name);
        }
        agenda_trigger(&instant->agenda, event);
    }
    return true;
}

static bool trigger_conditions_and_timers(InstantProof *instant) {
    const Mode *mode = mode_of(instant);
    for (int i = 0; i < mode->event_count; i++) {
        const Event *event = &mode->events[i];
        bool now = false;
        if (instant->prover->muted[event->id]) {
            continue;
        }
        if (event->trigger == TRIGGER_WHEN) {
            agenda_see_condition(&instant->agenda, event, instant->frozen->holds[i]);
        } else if (event->trigger != TRIGGER_CROSSING && state_is_in(instant->state, event->home) &&
                   !timer_check(instant->state, event, &now, &instant->frozen->guards)) {
            return false;
        }
        if (now && !instant->ticked[event->id]) {
            instant->ticked[event->id] = true;
            agenda_trigger(&instant->agenda, event);
        }
    }
    return true;
}

/* A switch that changes the flow may keep a guard from the side that it was heading to. Should the
 * flow slide along it, its relations are literal, and their events may yet end the sliding. */
static FrozenMode *settle_after_switch(InstantProof *instant) {
    InstantState *state = instant->state;
    FrozenMode *frozen =
        frozen_mode_settle(state, instant->discrete->mode, &instant->crossed, false);
    if (frozen || instant->prover->failure.reason != REASON_SLIDING) {
        return frozen;
    }
    instant->prover->failure = (Failure){0};
    GuardList held = {0};
    for (int i = 0; i < instant->crossed.count; i++) {
        LIST_PUSH(state->arena, held, instant->crossed.items[i]);
        held.items[i].side = 0;
    }
    return frozen_mode_settle(state, instant->discrete->mode, &held, true);
}

static FrozenMode *settle(InstantProof *instant) {
    FrozenMode *frozen = frozen_mode_settle(instant->state, instant->discrete->mode,
                                            &instant->crossed, instant->pinned);
    if (!frozen || !instant->pinned) {
        return frozen;
    }
    if (!instant->frozen && !trigger_crossings(instant, frozen)) {
        return NULL;
    }
    size_t size = (size_t)instant->prover->slot_count * sizeof(Node);
    bool same_flow = memcmp(frozen->rates, instant->arrived_by->rates, size) == 0;
    return same_flow ? frozen : settle_after_switch(instant);
}

static bool review(void *context) {
    InstantProof *instant = context;
    Oracle *oracle = instant->state->oracle;
    if (oracle && !instant->prover->failure.reason) {
        oracle->observe(oracle, instant->state, instant->discrete->mode);
    }
    instant->frozen = is_over(instant) ? NULL : settle(instant);
    if (instant->frozen && instant->state->nominal) {
        ties_drop_derivatives(instant->state, instant->frozen);
    }
    return instant->frozen && trigger_conditions_and_timers(instant) &&
           action_resume_due(instant->state, &instant->frozen->guards, instant->discrete,
                             &instant->agenda);
}

/* Once the events of the arrival have run, the flow that follows decides the crossed sides. */
static bool unpin(void *context) {
    InstantProof *instant = context;
    bool was_pinned = instant->pinned;
    instant->pinned = false;
    return was_pinned;
}

static const Event *find_event(void *context, int id) {
    const InstantProof *instant = context;
    return event_in_mode(instant->prover, instant->discrete->mode, id);
}

static bool allows(void *context, const Event *event) {
    const InstantProof *instant = context;
    if (event->condition == NO_NODE) {
        return true;
    }
    Node condition = freeze_as_seen(instant->state, &instant->frozen->seen, event->condition);
    int holds = state_sign(instant->state, condition);
    if (holds == SIGN_UNKNOWN) {
        return prover_fail(instant->prover, REASON_UNDECIDED,
                           "it is not known whether the 'if' of '%s' holds", event->name);
    }
    return holds != 0;
}

static void postpone(void *context, const Event *event) {
    InstantProof *instant = context;
    action_postpone(instant->state, &instant->frozen->seen, event, instant->discrete,
                    &instant->agenda);
}

static bool leaves_an_event_guard(const FrozenMode *frozen) {
    for (int i = 0; i < frozen->guards.count; i++) {
        const SignedGuard *guard = &frozen->guards.items[i];
        if (guard->on_boundary && guard->side && guard->owner.kind == OWNER_EVENT) {
            return true;
        }
    }
    return false;
}

static void act(void *context, const Event *event, int delay) {
    (void)delay;
    InstantProof *instant = context;
    PassOutcome *outcome = instant->outcome;
    const Action *action = &event->action;
    int mode = instant->discrete->mode;
    FiringBounds firing = {.event = event};
    firing.before = snapshot_of_state(outcome->arena, instant->state, mode);
    bool switches = action->switches && !state_is_in(instant->state, action->switches->to);
    if (!action_assign(instant->state, &instant->frozen->seen, event)) {
        return;
    }
    if (action->target != mode) {
        action_change_mode(instant->state, action->target, instant->discrete, &instant->agenda);
    } else if (switches) {
        action_switch_part(instant->state, action->switches, instant->discrete, &instant->agenda);
    }
    instant->reversals +=
        (action->target != mode || switches) && leaves_an_event_guard(instant->frozen);
    for (int i = 0; i < action->followers.count; i++) {
        const Event *follower = find_event(instant, action->followers.items[i]);
        if (follower) {
            agenda_follow(&instant->agenda, follower);
        }
    }
    bool changes = action->set_count || action->target != mode;
    firing.after =
        changes ? snapshot_of_state(outcome->arena, instant->state, action->target) : firing.before;
    LIST_PUSH(outcome->arena, outcome->firings, firing);
    outcome->stopped = action->stop;
    instant->pinned = instant->pinned && !changes;
    instant->crossed.count = action->classes ? 0 : instant->crossed.count;
}

/* The firings of an endless instant tell nothing, so the outcome ends before them. */
static void fail_endless(void *context, const Event *event) {
    const InstantProof *instant = context;
    PassOutcome *outcome = instant->outcome;
    if (outcome->firings.count > instant->first_firing) {
        outcome->final = outcome->firings.items[instant->first_firing].before;
        outcome->firings.count = instant->first_firing;
    }
    if (instant->reversals > AGENDA_LONGEST_CHAIN / 4) {
        prover_fail(instant->prover, REASON_SLIDING,
                    "the modes on both sides of the guard of '%s' point at it: this is sliding "
                    "motion, which enclose does not cover",
                    event->name);
    } else {
        prover_fail(instant->prover, REASON_LOOP,
                    "'%s' keeps firing: more than %d rounds of events at one instant", event->name,
                    AGENDA_LONGEST_CHAIN);
    }
}

FrozenMode *instant_run(const Arrival *arrival, DiscreteState *discrete, PassOutcome *outcome) {
    static const Executor in_intervals = {.review = review,
                                          .idle = unpin,
                                          .event = find_event,
                                          .allows = allows,
                                          .postpone = postpone,
                                          .act = act,
                                          .endless = fail_endless};
    InstantState *state = arrival->state;
    int ids = state->prover->scenario->event_id_count;
    InstantProof instant = {.prover = state->prover,
                            .state = state,
                            .discrete = discrete,
                            .outcome = outcome,
                            .agenda = {.arena = state->arena, .flags = discrete->flags},
                            .first_firing = outcome->firings.count,
                            .arrived_by = arrival->frozen,
                            .crossed = arrival->crossed,
                            .pinned = arrival->crossed.count > 0,
                            .ticked = ARENA_NEW(state->arena, bool, ids)};
    agenda_play(&instant.agenda, &in_intervals, &instant);
    if (is_over(&instant)) {
        return NULL;
    }
    if (arrival->frozen) {
        frozen_mode_keep_zeros(state, instant.frozen, &arrival->frozen->guards);
    }
    bool goes_on = bounces_are_alive(arrival, instant.frozen, outcome, instant.first_firing) &&
                   is_no_relay(arrival, instant.frozen, outcome, instant.first_firing);
    return goes_on ? instant.frozen : NULL;
}
