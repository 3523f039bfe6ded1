#include "enclose/instant.h"

#include "enclose/bounce.h"
#include "enclose/timers.h"

#include <string.h>

enum { MOST_ROUNDS = 1000 };

typedef struct {
    Prover *prover;
    Moment *moment;
    Logic *logic;
    Outcome *outcome;
    const Regime *arrived_by;
    const GuardList *guards; /* of the latest regime */
    GuardList crossed;       /* while no action has changed the flow or the state */
    bool pinned;             /* no action has changed anything yet */

    bool *due, *ticked; /* by event id; a timer ticks once in an instant */
    bool delay_due[DELAY_SLOTS];
    int turns; /* changes of mode that were made on a boundary */
} Instant;

/* An event to run: triggered just now, or from a delay slot. */
typedef struct {
    const Event *event;
    int delay;
} Turn;

static const Mode *mode_of(const Instant *instant) {
    return &instant->prover->scenario->modes[instant->logic->mode];
}

/* NULL if the present mode lacks it. */
static const Event *event_by_id(const Instant *instant, int id) {
    const Mode *mode = mode_of(instant);
    for (int i = 0; i < mode->event_count; i++) {
        if (mode->events[i].id == id) {
            return &mode->events[i];
        }
    }
    return NULL;
}

static int delay_slot(const Instant *instant, int delay) {
    return prover_slot(instant->prover, FIRST_DELAY_SLOT + delay);
}

/* The side of an expression among guards; 0 if it is not there, or not on its boundary. */
static int boundary_side(Graph *graph, const GuardList *guards, Node node) {
    int orientation = 1;
    const Guard *guard = guard_find(guards, guard_orient(graph, node, &orientation));
    return guard && guard->on_boundary ? orientation * guard->side : 0;
}

/* A piecewise expression can reach zero just where it changes its branch. It has then been carried
 * through only if the new branch goes on from zero to the other side. */
static bool mark_crossings(Instant *instant, const Regime *before, const Regime *after) {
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

static bool mark_events(Instant *instant, Regime *regime) {
    const Mode *mode = mode_of(instant);
    for (int i = 0; i < mode->event_count; i++) {
        const Event *event = &mode->events[i];
        bool *due = &instant->due[event->id];
        if (event->trigger == TRIGGER_WHEN) {
            *due = regime->holds[i] && (*due || !instant->logic->held[event->id]);
            instant->logic->held[event->id] = regime->holds[i];
        } else if (event->trigger != TRIGGER_CROSSING) {
            bool now = false;
            if (!timer_check(instant->moment, event, &now, &regime->guards)) {
                return false;
            }
            *due = *due || (now && !instant->ticked[event->id]);
            instant->ticked[event->id] |= now;
        }
    }
    return true;
}

static bool mark_delays(Instant *instant, Regime *regime) {
    for (int delay = 0; delay < DELAY_SLOTS; delay++) {
        int id = instant->logic->delayed[delay] - 1;
        instant->delay_due[delay] = false;
        if (id >= 0 &&
            !timer_check_time(instant->moment, instant->prover->slots[delay_slot(instant, delay)],
                              (Owner){OWNER_TIMER, event_by_id(instant, id)->name},
                              &instant->delay_due[delay], &regime->guards)) {
            return false;
        }
    }
    return true;
}

static bool goes_first(const Event *event, const Event *other) {
    return !other || event->priority > other->priority ||
           (event->priority == other->priority && event->id < other->id);
}

static Turn next_turn(const Instant *instant) {
    Turn turn = {NULL, -1};
    for (int delay = 0; delay < DELAY_SLOTS; delay++) {
        if (instant->delay_due[delay]) {
            const Event *event = event_by_id(instant, instant->logic->delayed[delay] - 1);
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

static void release_delay(Instant *instant, int delay) {
    instant->logic->delayed[delay] = 0;
    moment_remove(instant->moment, delay_slot(instant, delay));
}

static void change_mode(Instant *instant, int target) {
    const Mode *old = mode_of(instant);
    instant->logic->mode = target;
    const Mode *mode = mode_of(instant);
    for (int i = 0; i < old->state_count; i++) {
        bool kept = false;
        for (int k = 0; k < mode->state_count; k++) {
            kept = kept || mode->flows[k].variable == old->flows[i].variable;
        }
        if (!kept) {
            moment_remove(instant->moment, old->flows[i].variable);
        }
    }
    for (int i = 0; i < old->event_count; i++) {
        if (!old->events[i].top_level) {
            instant->due[old->events[i].id] = instant->logic->held[old->events[i].id] = false;
        }
    }
    for (int delay = 0; delay < DELAY_SLOTS; delay++) {
        int id = instant->logic->delayed[delay] - 1;
        if (id >= 0 && !event_by_id(instant, id)) {
            release_delay(instant, delay);
        }
    }
}

static bool assign(Instant *instant, const Event *event) {
    Moment *moment = instant->moment;
    const Action *action = &event->action;
    Form *forms = ARENA_NEW(moment->arena, Form, action->set_count);
    Node *exact = ARENA_NEW(moment->arena, Node, action->set_count);
    for (int i = 0; i < action->set_count; i++) {
        Node value = freeze_as_seen(moment, instant->guards, action->set[i].value);
        forms[i] = evaluate(moment->values, value);
        exact[i] = forms[i].rough ? NO_NODE : moment_exact(moment, value);
        if (!arb_is_finite(forms[i].range)) {
            return prover_fail(instant->prover, REASON_UNDEFINED,
                               "the value that '%s' gives to '%s' may be undefined", event->name,
                               instant->prover->scenario->variables[action->set[i].variable].name);
        }
    }
    for (int i = 0; i < action->set_count; i++) {
        moment_put(moment, action->set[i].variable, forms[i], exact[i]);
    }
    return true;
}

static bool act(Instant *instant, const Event *event) {
    Outcome *outcome = instant->outcome;
    const Action *action = &event->action;
    Firing firing = {.event = event};
    firing.before = snapshot_of_moment(outcome->arena, instant->moment, instant->logic->mode);
    if (!assign(instant, event)) {
        return false;
    }
    bool changes_mode = action->target != instant->logic->mode;
    if (changes_mode) {
        change_mode(instant, action->target);
    }
    firing.after = action->set_count || changes_mode
                       ? snapshot_of_moment(outcome->arena, instant->moment, instant->logic->mode)
                       : firing.before;
    LIST_PUSH(outcome->arena, outcome->firings, firing);
    outcome->stopped = action->stop;
    instant->pinned = instant->pinned && !action->set_count && !changes_mode;
    instant->crossed.count = action->classes ? 0 : instant->crossed.count;
    return true;
}

static bool postpone(Instant *instant, const Event *event) {
    Prover *prover = instant->prover;
    Moment *moment = instant->moment;
    Node wait = freeze_as_seen(moment, instant->guards, event->delay);
    int sign = moment_sign(moment, wait);
    if (sign < 0 || sign == SIGN_UNKNOWN || evaluate(moment->values, wait).rough) {
        return prover_fail(prover, REASON_UNDEFINED,
                           "the delay of '%s' may be negative or not smooth", event->name);
    }
    if (sign == 0) {
        return act(instant, event);
    }
    Node time = graph_binary(prover->graph, prover->direction > 0 ? OP_ADD : OP_SUB,
                             prover->slots[TIME_SLOT], wait);
    for (int delay = 0; delay < DELAY_SLOTS; delay++) {
        if (!instant->logic->delayed[delay]) {
            instant->logic->delayed[delay] = event->id + 1;
            moment_put(moment, delay_slot(instant, delay), evaluate(moment->values, time),
                       moment_exact(moment, time));
            return true;
        }
    }
    return prover_fail(prover, REASON_LIMIT, "more than %d delayed actions are waiting",
                       DELAY_SLOTS);
}

static bool take_turn(Instant *instant, Turn turn) {
    const Event *event = turn.event;
    if (turn.delay >= 0) {
        release_delay(instant, turn.delay);
        return act(instant, event);
    }
    instant->due[event->id] = false;
    if (event->condition != NO_NODE) {
        Node condition = freeze_as_seen(instant->moment, instant->guards, event->condition);
        int holds = moment_sign(instant->moment, condition);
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

static bool is_turning_back(const Regime *regime, Turn turn) {
    bool on_boundary = false;
    for (int i = 0; i < regime->guards.count; i++) {
        const Guard *guard = &regime->guards.items[i];
        on_boundary |= guard->on_boundary && guard->side && guard->owner.kind == OWNER_EVENT;
    }
    return on_boundary && (turn.event->action.classes & (CLASS_D | CLASS_M));
}

/* The firings of an endless instant tell nothing, so the outcome ends before them. */
static void fail_endless(Instant *instant, const Event *event, int earlier_firings) {
    Outcome *outcome = instant->outcome;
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
static Regime *settle_after_switch(Instant *instant) {
    Moment *moment = instant->moment;
    Regime *regime = regime_settle(moment, instant->logic->mode, &instant->crossed, false);
    if (regime || instant->prover->failure.reason != REASON_SLIDING) {
        return regime;
    }
    instant->prover->failure = (Failure){0};
    GuardList held = {0};
    for (int i = 0; i < instant->crossed.count; i++) {
        LIST_PUSH(moment->arena, held, instant->crossed.items[i]);
        held.items[i].side = 0;
    }
    return regime_settle(moment, instant->logic->mode, &held, true);
}

/* Settles the sides and marks what is due. The regime is final only if nothing is. */
static Regime *review(Instant *instant, bool first, Turn *turn) {
    Regime *regime =
        regime_settle(instant->moment, instant->logic->mode, &instant->crossed, instant->pinned);
    if (regime && instant->pinned) {
        const Regime *before = instant->arrived_by;
        if (first && !mark_crossings(instant, before, regime)) {
            return NULL;
        }
        size_t size = (size_t)instant->prover->slot_count * sizeof(Node);
        regime =
            memcmp(regime->rates, before->rates, size) == 0 ? regime : settle_after_switch(instant);
    }
    if (!regime || !mark_events(instant, regime) || !mark_delays(instant, regime)) {
        return NULL;
    }
    instant->guards = &regime->guards;
    *turn = next_turn(instant);
    if (!turn->event && instant->pinned) {
        instant->pinned = false;
        return review(instant, false, turn);
    }
    return regime;
}

static bool can_be_half_a_relay(const Event *event) {
    bool one_way = event->trigger == TRIGGER_WHEN || event->direction != 0;
    return one_way && event->action.classes & ~(unsigned)CLASS_S && event->delay == NO_NODE;
}

/* An ordinary run slides where the flow turns back at once, towards a `crossing` that would undo
 * the last action. Whether it would do so exactly is not examined. */
static bool is_no_relay(const Instant *instant, const Arrival *arrival, const Regime *regime,
                        int earlier) {
    const Outcome *outcome = instant->outcome;
    const Mode *mode = mode_of(instant);
    Graph *graph = instant->prover->graph;
    for (int i = 0; i < mode->event_count; i++) {
        const Event *event = &mode->events[i];
        Node node = regime->crossings[i];
        bool turns_back = node != NO_NODE && can_be_half_a_relay(event) &&
                          boundary_side(graph, &regime->guards, node) == event->direction &&
                          boundary_side(graph, &arrival->crossed, node) == -event->direction;
        for (int k = earlier; turns_back && k < outcome->firings.count; k++) {
            const Firing *firing = &outcome->firings.items[k];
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

Regime *instant_run(const Arrival *arrival, Logic *logic, Outcome *outcome) {
    Moment *moment = arrival->moment;
    int ids = moment->prover->scenario->event_id_count;
    Instant instant = {.prover = moment->prover,
                       .moment = moment,
                       .logic = logic,
                       .outcome = outcome,
                       .arrived_by = arrival->regime,
                       .crossed = arrival->crossed,
                       .pinned = arrival->crossed.count > 0,
                       .due = ARENA_NEW(moment->arena, bool, ids),
                       .ticked = ARENA_NEW(moment->arena, bool, ids)};
    int earlier = outcome->firings.count;
    for (int round = 0;; round++) {
        Turn turn = {0};
        Regime *regime = review(&instant, round == 0, &turn);
        if (!regime) {
            return NULL;
        }
        if (!turn.event) {
            if (arrival->regime) {
                regime_keep_zeros(moment, regime, &arrival->regime->guards);
            }
            return bounces_are_alive(arrival, regime, outcome, earlier) &&
                           is_no_relay(&instant, arrival, regime, earlier)
                       ? regime
                       : NULL;
        }
        if (round >= MOST_ROUNDS + ids) {
            fail_endless(&instant, turn.event, earlier);
            return NULL;
        }
        instant.turns += is_turning_back(regime, turn);
        if (!take_turn(&instant, turn) || outcome->stopped) {
            return NULL;
        }
    }
}
