#include "enclose/events/instant.h"

#include "enclose/events/bounce.h"
#include "enclose/events/timers.h"

#include <string.h>

enum { MOST_ROUNDS = 1000 };

typedef struct {
    Prover *prover;
    InstantState *state;
    DiscreteState *discrete;
    PassOutcome *outcome;
    const FrozenMode *arrived_by;
    const GuardList *guards; /* of the latest frozen mode */
    GuardList crossed;       /* while no action has changed the flow or the state */
    bool pinned;             /* no action has changed anything yet */

    bool *due, *ticked; /* by event id; a timer ticks once in an instant */
    bool delay_due[DELAY_SLOTS];
    int turns; /* changes of mode that were made on a boundary */
} InstantProof;

/* An event to run: triggered just now, or from a delay slot. */
typedef struct {
    const Event *event;
    int delay;
} Turn;

static const Mode *mode_of(const InstantProof *instant) {
    return &instant->prover->scenario->modes[instant->discrete->mode];
}

/* NULL if the present mode lacks it. */
static const Event *event_by_id(const InstantProof *instant, int id) {
    const Mode *mode = mode_of(instant);
    for (int i = 0; i < mode->event_count; i++) {
        if (mode->events[i].id == id) {
            return &mode->events[i];
        }
    }
    return NULL;
}

static int delay_slot(const InstantProof *instant, int delay) {
    return prover_slot(instant->prover, FIRST_DELAY_SLOT + delay);
}

/* The side of an expression among guards; 0 if it is not there, or not on its boundary. */
static int boundary_side(Graph *graph, const GuardList *guards, Node node) {
    int orientation = 1;
    const SignedGuard *guard = guard_find(guards, guard_orient(graph, node, &orientation));
    return guard && guard->on_boundary ? orientation * guard->side : 0;
}

/* A piecewise expression can reach zero just where it changes its branch. It has then been carried
 * through only if the new branch goes on from zero to the other side. */
static bool mark_crossings(InstantProof *instant, const FrozenMode *before,
                           const FrozenMode *after) {
    Graph *graph = instant->prover->graph;
    const Mode *mode = mode_of(instant);
    for (int i = 0; i < mode->event_count; i++) {
        const Event *event = &mode->events[i];
        Node node = before->crossings[i];
        int side = node == NO_NODE ? 0 : boundary_side(graph, &instant->crossed, node);
        if (side == 0 || side * event->direction < 0) {
            continue;
        }
        if (boundary_side(graph, &after->guards, after->crossings[i]) != side) {
            return prover_fail(instant->prover, REASON_GRAZE,
                               "the guard of '%s' reaches zero at a switch without passing through",
                               event->name);
        }
        instant->due[event->id] = true;
    }
    return true;
}

static bool mark_events(InstantProof *instant, FrozenMode *frozen) {
    const Mode *mode = mode_of(instant);
    for (int i = 0; i < mode->event_count; i++) {
        const Event *event = &mode->events[i];
        bool *due = &instant->due[event->id];
        if (event->trigger == TRIGGER_WHEN) {
            *due = frozen->holds[i] && (*due || !instant->discrete->held[event->id]);
            instant->discrete->held[event->id] = frozen->holds[i];
        } else if (event->trigger != TRIGGER_CROSSING) {
            bool now = false;
            if (!timer_check(instant->state, event, &now, &frozen->guards)) {
                return false;
            }
            *due = *due || (now && !instant->ticked[event->id]);
            instant->ticked[event->id] |= now;
        }
    }
    return true;
}

static bool mark_delays(InstantProof *instant, FrozenMode *frozen) {
    for (int delay = 0; delay < DELAY_SLOTS; delay++) {
        int id = instant->discrete->delayed[delay] - 1;
        instant->delay_due[delay] = false;
        if (id >= 0 &&
            !timer_check_time(instant->state, instant->prover->slots[delay_slot(instant, delay)],
                              (Owner){OWNER_TIMER, event_by_id(instant, id)->name},
                              &instant->delay_due[delay], &frozen->guards)) {
            return false;
        }
    }
    return true;
}

static bool goes_first(const Event *event, const Event *other) {
    return !other || event->priority > other->priority ||
           (event->priority == other->priority && event->id < other->id);
}

static Turn next_turn(const InstantProof *instant) {
    Turn turn = {NULL, -1};
    for (int delay = 0; delay < DELAY_SLOTS; delay++) {
        if (instant->delay_due[delay]) {
            const Event *event = event_by_id(instant, instant->discrete->delayed[delay] - 1);
            turn = goes_first(event, turn.event) ? (Turn){event, delay} : turn;
        }
    }
    const Mode *mode = mode_of(instant);
    for (int i = 0; i < mode->event_count; i++) {
        const Event *event = &mode->events[i];
        turn = instant->due[event->id] && goes_first(event, turn.event) ? (Turn){event, -1} : turn;
    }
    return turn;
}

static void release_delay(InstantProof *instant, int delay) {
    instant->discrete->delayed[delay] = 0;
    state_remove(instant->state, delay_slot(instant, delay));
}

static void change_mode(InstantProof *instant, int target) {
    const Mode *old = mode_of(instant);
    instant->discrete->mode = target;
    const Mode *mode = mode_of(instant);
    for (int i = 0; i < old->state_count; i++) {
        bool kept = false;
        for (int k = 0; k < mode->state_count; k++) {
            kept = kept || mode->flows[k].variable == old->flows[i].variable;
        }
        if (!kept) {
            state_remove(instant->state, old->flows[i].variable);
        }
    }
    for (int i = 0; i < old->event_count; i++) {
        if (!old->events[i].top_level) {
            instant->due[old->events[i].id] = instant->discrete->held[old->events[i].id] = false;
        }
    }
    for (int delay = 0; delay < DELAY_SLOTS; delay++) {
        int id = instant->discrete->delayed[delay] - 1;
        if (id >= 0 && !event_by_id(instant, id)) {
            release_delay(instant, delay);
        }
    }
}

static bool assign(InstantProof *instant, const Event *event) {
    InstantState *state = instant->state;
    const Action *action = &event->action;
    Form *forms = ARENA_NEW(state->arena, Form, action->set_count);
    Node *exact = ARENA_NEW(state->arena, Node, action->set_count);
    for (int i = 0; i < action->set_count; i++) {
        Node value = freeze_as_seen(state, instant->guards, action->set[i].value);
        forms[i] = evaluate(state->values, value);
        exact[i] = forms[i].rough ? NO_NODE : state_exact(state, value);
        if (!arb_is_finite(forms[i].range)) {
            return prover_fail(instant->prover, REASON_UNDEFINED,
                               "the value that '%s' gives to '%s' may be undefined", event->name,
                               instant->prover->scenario->variables[action->set[i].variable].name);
        }
    }
    for (int i = 0; i < action->set_count; i++) {
        state_put(state, action->set[i].variable, forms[i], exact[i]);
    }
    return true;
}

static bool act(InstantProof *instant, const Event *event) {
    PassOutcome *outcome = instant->outcome;
    const Action *action = &event->action;
    FiringBounds firing = {.event = event};
    firing.before = snapshot_of_state(outcome->arena, instant->state, instant->discrete->mode);
    if (!assign(instant, event)) {
        return false;
    }
    bool changes_mode = action->target != instant->discrete->mode;
    if (changes_mode) {
        change_mode(instant, action->target);
    }
    firing.after = action->set_count || changes_mode
                       ? snapshot_of_state(outcome->arena, instant->state, instant->discrete->mode)
                       : firing.before;
    LIST_PUSH(outcome->arena, outcome->firings, firing);
    outcome->stopped = action->stop;
    instant->pinned = instant->pinned && !action->set_count && !changes_mode;
    instant->crossed.count = action->classes ? 0 : instant->crossed.count;
    return true;
}

static bool postpone(InstantProof *instant, const Event *event) {
    Prover *prover = instant->prover;
    InstantState *state = instant->state;
    Node wait = freeze_as_seen(state, instant->guards, event->delay);
    int sign = state_sign(state, wait);
    if (sign < 0 || sign == SIGN_UNKNOWN || evaluate(state->values, wait).rough) {
        return prover_fail(prover, REASON_UNDEFINED,
                           "the delay of '%s' may be negative or not smooth", event->name);
    }
    if (sign == 0) {
        return act(instant, event);
    }
    Node time = graph_binary(prover->graph, prover->direction > 0 ? OP_ADD : OP_SUB,
                             prover->slots[TIME_SLOT], wait);
    for (int delay = 0; delay < DELAY_SLOTS; delay++) {
        if (!instant->discrete->delayed[delay]) {
            instant->discrete->delayed[delay] = event->id + 1;
            state_put(state, delay_slot(instant, delay), evaluate(state->values, time),
                      state_exact(state, time));
            return true;
        }
    }
    return prover_fail(prover, REASON_LIMIT, "more than %d delayed actions are waiting",
                       DELAY_SLOTS);
}

static bool take_turn(InstantProof *instant, Turn turn) {
    const Event *event = turn.event;
    if (turn.delay >= 0) {
        release_delay(instant, turn.delay);
        return act(instant, event);
    }
    instant->due[event->id] = false;
    if (event->condition != NO_NODE) {
        Node condition = freeze_as_seen(instant->state, instant->guards, event->condition);
        int holds = state_sign(instant->state, condition);
        if (holds == SIGN_UNKNOWN) {
            return prover_fail(instant->prover, REASON_UNDECIDED,
                               "it is not known whether the 'if' of '%s' holds", event->name);
        }
        if (holds == 0) {
            return true;
        }
    }
    return event->delay == NO_NODE ? act(instant, event) : postpone(instant, event);
}

static bool is_turning_back(const FrozenMode *frozen, Turn turn) {
    bool on_boundary = false;
    for (int i = 0; i < frozen->guards.count; i++) {
        const SignedGuard *guard = &frozen->guards.items[i];
        on_boundary |= guard->on_boundary && guard->side && guard->owner.kind == OWNER_EVENT;
    }
    return on_boundary && (turn.event->action.classes & (CLASS_D | CLASS_M));
}

/* The firings of an endless instant tell nothing, so the outcome ends before them. */
static void fail_endless(InstantProof *instant, const Event *event, int earlier_firings) {
    PassOutcome *outcome = instant->outcome;
    if (outcome->firings.count > earlier_firings) {
        outcome->final = outcome->firings.items[earlier_firings].before;
        outcome->firings.count = earlier_firings;
    }
    if (instant->turns > MOST_ROUNDS / 2) {
        prover_fail(instant->prover, REASON_SLIDING,
                    "the modes on both sides of the guard of '%s' point at it: this is sliding "
                    "motion, which enclose does not cover",
                    event->name);
    } else {
        prover_fail(instant->prover, REASON_LOOP,
                    "'%s' keeps firing: more than %d rounds of events at one instant", event->name,
                    MOST_ROUNDS);
    }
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

/* Settles the sides and marks what is due. The frozen mode is final only if nothing is. */
static FrozenMode *review(InstantProof *instant, bool first, Turn *turn) {
    FrozenMode *frozen = frozen_mode_settle(instant->state, instant->discrete->mode,
                                            &instant->crossed, instant->pinned);
    if (frozen && instant->pinned) {
        const FrozenMode *before = instant->arrived_by;
        if (first && !mark_crossings(instant, before, frozen)) {
            return NULL;
        }
        size_t size = (size_t)instant->prover->slot_count * sizeof(Node);
        frozen =
            memcmp(frozen->rates, before->rates, size) == 0 ? frozen : settle_after_switch(instant);
    }
    if (!frozen || !mark_events(instant, frozen) || !mark_delays(instant, frozen)) {
        return NULL;
    }
    instant->guards = &frozen->guards;
    *turn = next_turn(instant);
    if (!turn->event && instant->pinned) {
        instant->pinned = false;
        return review(instant, false, turn);
    }
    return frozen;
}

static bool can_be_half_a_relay(const Event *event) {
    bool one_way = event->trigger == TRIGGER_WHEN || event->direction != 0;
    return one_way && event->action.classes & ~(unsigned)CLASS_S && event->delay == NO_NODE;
}

/* An ordinary run slides where the flow turns back at once, towards a `crossing` that would undo
 * the last action. Whether it would do so exactly is not examined. */
static bool is_no_relay(const InstantProof *instant, const Arrival *arrival,
                        const FrozenMode *frozen, int earlier) {
    const PassOutcome *outcome = instant->outcome;
    const Mode *mode = mode_of(instant);
    Graph *graph = instant->prover->graph;
    for (int i = 0; i < mode->event_count; i++) {
        const Event *event = &mode->events[i];
        Node node = frozen->crossings[i];
        bool turns_back = node != NO_NODE && can_be_half_a_relay(event) &&
                          boundary_side(graph, &frozen->guards, node) == event->direction &&
                          boundary_side(graph, &arrival->crossed, node) == -event->direction;
        for (int k = earlier; turns_back && k < outcome->firings.count; k++) {
            const FiringBounds *firing = &outcome->firings.items[k];
            if (firing->event->id != event->id && can_be_half_a_relay(firing->event) &&
                event->action.target == firing->before.mode) {
                return prover_fail(instant->prover, REASON_SLIDING,
                                   "'%s' would undo '%s' at once: this is sliding motion, which "
                                   "enclose does not cover",
                                   event->name, firing->event->name);
            }
        }
    }
    return true;
}

FrozenMode *instant_run(const Arrival *arrival, DiscreteState *discrete, PassOutcome *outcome) {
    InstantState *state = arrival->state;
    int ids = state->prover->scenario->event_id_count;
    InstantProof instant = {.prover = state->prover,
                            .state = state,
                            .discrete = discrete,
                            .outcome = outcome,
                            .arrived_by = arrival->frozen,
                            .crossed = arrival->crossed,
                            .pinned = arrival->crossed.count > 0,
                            .due = ARENA_NEW(state->arena, bool, ids),
                            .ticked = ARENA_NEW(state->arena, bool, ids)};
    int earlier = outcome->firings.count;
    for (int round = 0;; round++) {
        Turn turn = {0};
        FrozenMode *frozen = review(&instant, round == 0, &turn);
        if (!frozen) {
            return NULL;
        }
        if (!turn.event) {
            if (arrival->frozen) {
                frozen_mode_keep_zeros(state, frozen, &arrival->frozen->guards);
            }
            return bounces_are_alive(arrival, frozen, outcome, earlier) &&
                           is_no_relay(&instant, arrival, frozen, earlier)
                       ? frozen
                       : NULL;
        }
        if (round >= MOST_ROUNDS + ids) {
            fail_endless(&instant, turn.event, earlier);
            return NULL;
        }
        instant.turns += is_turning_back(frozen, turn);
        if (!take_turn(&instant, turn) || outcome->stopped) {
            return NULL;
        }
    }
}
