#include "enclose/orbit/section.h"

#include "enclose/arithmetic/algebra.h"
#include "enclose/arithmetic/symbols.h"
#include "enclose/orbit/repeat.h"

#include <string.h>

/* Instants without the section's event, in a row, after which it is no longer expected. */
enum { MOST_OTHER_INSTANTS = 2000 };

typedef struct {
    Prover *prover;
    bool *read; /* by slot */
    NodeList roots;
} Readers;

static void add_root(Readers *readers, Node node) {
    Prover *prover = readers->prover;
    if (node == NO_NODE) {
        return;
    }
    LIST_PUSH(prover->arena, readers->roots, node);
    for (int i = symbols_size(prover, node) - 1; i >= 0; i--) {
        const Term *term = graph_term(prover->graph, prover->walk->order.items[i]);
        if (term->op == OP_VARIABLE) {
            readers->read[term->index] = true;
        }
    }
}

static void add_mode(Readers *readers, const Mode *mode) {
    for (int i = 0; i < mode->state_count; i++) {
        readers->read[mode->flows[i].variable] = true;
        add_root(readers, mode->flows[i].value);
    }
    for (int i = 0; i < mode->event_count; i++) {
        const Event *event = &mode->events[i];
        readers->read[TIME_SLOT] |= event->trigger == TRIGGER_AT || event->trigger == TRIGGER_EVERY;
        add_root(readers, event->expression);
        add_root(readers, event->condition);
        add_root(readers, event->delay);
        for (int k = 0; k < event->time_count; k++) {
            add_root(readers, event->times[k]);
        }
        for (int k = 0; k < event->action.set_count; k++) {
            Assignment set = event->action.set[k];
            add_root(readers, readers->read[set.variable] ? set.value : NO_NODE);
        }
    }
}

/* All expressions that have a say in the states or the events, and the slots that they read. */
static Readers find_readers(Prover *prover) {
    Readers readers = {.prover = prover,
                       .read = ARENA_NEW(prover->arena, bool, prover->slot_count)};
    for (int known = -1; readers.roots.count != known;) {
        known = readers.roots.count;
        readers.roots.count = 0;
        for (int mode = 0; mode < prover->scenario->info.mode_count; mode++) {
            add_mode(&readers, &prover->scenario->modes[mode]);
        }
    }
    return readers;
}

static bool straddles_a_branch(Attempt *attempt, Readers readers) {
    Prover *prover = attempt->prover;
    InstantState *start = state_at_start(attempt->arena, prover, attempt->box, false);
    bool straddles = false;
    for (int slot = 0; slot < prover->slot_count; slot++) {
        straddles |= readers.read[slot] && start->values->slots[slot].rough;
    }
    for (int i = 0; i < readers.roots.count && !straddles; i++) {
        NodeList parts = symbols_parts(start->arena, prover, readers.roots.items[i]);
        for (int k = 0; k < parts.count; k++) {
            straddles |= !graph_moves(prover->graph, parts.items[k]) &&
                         evaluate(start->values, parts.items[k]).rough;
        }
    }
    state_destroy(start);
    return straddles && box_dimension(attempt->box) > 0;
}

Dynamics dynamics_of(Attempt *attempt) {
    Prover *prover = attempt->prover;
    const Scenario *scenario = prover->scenario;
    Readers readers = find_readers(prover);
    const bool *read = readers.read;
    Dynamics dynamics = {attempt, ARENA_NEW(attempt->arena, bool, prover->slot_count),
                         ARENA_NEW(attempt->arena, bool, prover->slot_count), read[TIME_SLOT],
                         straddles_a_branch(attempt, readers)};
    for (int m = 0; m < scenario->info.mode_count; m++) {
        const Mode *mode = &scenario->modes[m];
        for (int i = 0; i < mode->state_count; i++) {
            dynamics.matters[mode->flows[i].variable] = true;
        }
        for (int i = 0; i < mode->event_count; i++) {
            const Action *action = &mode->events[i].action;
            for (int k = 0; k < action->set_count; k++) {
                int slot = action->set[k].variable;
                (read[slot] ? dynamics.matters : dynamics.idle)[slot] = true;
            }
        }
    }
    return dynamics;
}

/* Only a clock that has started, and ticks a whole number of times in the shift, repeats. */
static bool timer_repeats(const Dynamics *dynamics, const Event *event, const Node *lasting,
                          Node now, Node shift) {
    Prover *prover = dynamics->attempt->prover;
    Graph *graph = prover->graph;
    if (event->trigger != TRIGGER_EVERY) {
        return event->trigger != TRIGGER_AT;
    }
    Node period = symbols_substitute(prover, event->expression, lasting);
    Node origin = event->time_count ? symbols_substitute(prover, event->times[0], lasting)
                                    : dynamics->attempt->span.exact_start;
    slong ticks = 0;
    if (!symbols_closed(prover, period) || !symbols_closed(prover, origin) ||
        !algebra_integer(&ticks, prover, graph_binary(graph, OP_DIV, shift, period))) {
        return false;
    }
    Evaluator *values = values_of_constants(dynamics->attempt->arena, prover);
    arb_srcptr since = evaluate(values, graph_binary(graph, OP_SUB, now, origin)).range;
    return ball_sign(since) == prover->direction;
}

static Node *lasting_values(const Dynamics *dynamics, const Section *section) {
    int count = dynamics->attempt->prover->slot_count;
    Node *lasting = ARENA_NEW(dynamics->attempt->arena, Node, count);
    for (int slot = 0; slot < count; slot++) {
        bool lasts = slot != TIME_SLOT && !dynamics->matters[slot];
        lasting[slot] = lasts ? section->exact[slot] : NO_NODE;
    }
    return lasting;
}

bool dynamics_repeat(const Dynamics *dynamics, const Section *section, Node shift) {
    Prover *prover = dynamics->attempt->prover;
    const Scenario *scenario = prover->scenario;
    Node *lasting = lasting_values(dynamics, section);
    Node began = graph_binary(prover->graph, OP_SUB, section->exact[TIME_SLOT], shift);
    NodeList roots = find_readers(prover).roots;
    bool repeats = true;
    for (int i = 0; i < roots.count && repeats; i++) {
        Node root = symbols_substitute(prover, roots.items[i], lasting);
        repeats = expression_repeats(dynamics->attempt->arena, prover, root, shift);
    }
    for (int m = 0; m < scenario->info.mode_count; m++) {
        for (int i = 0; i < scenario->modes[m].event_count && repeats; i++) {
            repeats = timer_repeats(dynamics, &scenario->modes[m].events[i], lasting, began, shift);
        }
    }
    return repeats;
}

static DiscreteState discrete_copy(Arena *arena, const Prover *prover, DiscreteState discrete) {
    size_t ids = (size_t)prover->scenario->event_id_count;
    discrete.flags = arena_copy(arena, discrete.flags, ids, sizeof(EventFlags));
    return discrete;
}

static Section *capture(Arena *arena, const Flowpipe *flowpipe, const Arrival *arrival) {
    const Prover *prover = flowpipe->prover;
    const Evaluator *values = arrival->state->values;
    int slots = prover->slot_count;
    int seeds = values->set->seeds;
    size_t crossed = (size_t)arrival->crossed.count;
    Section *section = ARENA_NEW(arena, Section, 1);
    *section = (Section){discrete_copy(arena, prover, flowpipe->discrete),
                         frozen_mode_copy(arena, prover, arrival->frozen),
                         {arena_copy(arena, arrival->crossed.items, crossed, sizeof(SignedGuard)),
                          (int)crossed, (int)crossed},
                         arena_copy(arena, arrival->state->exact, (size_t)slots, sizeof(Node)),
                         balls(arena, slots),
                         balls(arena, slots * seeds)};
    for (int slot = 0; slot < slots; slot++) {
        if (values->slots[slot].center) {
            arb_set(section->values + slot, values->slots[slot].range);
            set_derivatives(section->derivatives + slot * seeds, values->set, &values->slots[slot]);
        }
    }
    return section;
}

static bool section_fired(const Flowpipe *flowpipe, int first) {
    for (int k = first; k < flowpipe->outcome->firings.count; k++) {
        if (!strcmp(flowpipe->outcome->firings.items[k].event->name,
                    flowpipe->prover->request->periodic)) {
            return true;
        }
    }
    return false;
}

Section *section_next(Arena *arena, Flowpipe *flowpipe) {
    for (int instants = 0; instants < MOST_OTHER_INSTANTS; instants++) {
        Arrival arrival;
        if (!flowpipe_advance(flowpipe, &arrival)) {
            return NULL;
        }
        Arena *own = arena_child(arena);
        Section *section = capture(own, flowpipe, &arrival);
        int earlier = flowpipe->outcome->firings.count;
        if (!flowpipe_act(flowpipe, &arrival)) {
            return NULL;
        }
        if (section_fired(flowpipe, earlier)) {
            return section;
        }
        arena_destroy(own);
    }
    prover_fail(flowpipe->prover, REASON_NO_ORBIT, "'%s' no longer fires",
                flowpipe->prover->request->periodic);
    return NULL;
}

typedef struct {
    Prover *prover;
    Node *first, *second; /* what lasts at each section, and its time */
} Comparison;

/* A frozen `mod` or `floor` has another count in each period. What matters is that the expression
 * is the same function of the state at the two sections. */
static bool nodes_match(Comparison comparison, Node a, Node b) {
    Prover *prover = comparison.prover;
    return a == b ||
           (a != NO_NODE && b != NO_NODE && symbols_closed(prover, comparison.first[TIME_SLOT]) &&
            symbols_closed(prover, comparison.second[TIME_SLOT]) &&
            algebra_equal(prover, symbols_substitute(prover, a, comparison.first),
                          symbols_substitute(prover, b, comparison.second)));
}

/* The guards of timers differ from tick to tick; dynamics_repeat covers them. */
static bool guard_matches(Comparison comparison, const SignedGuard *a, const SignedGuard *b) {
    if (a->owner.kind == OWNER_TIMER) {
        return b->owner.kind == OWNER_TIMER;
    }
    Node opposite = graph_unary(comparison.prover->graph, OP_NEG, b->node);
    return (a->side == b->side && nodes_match(comparison, a->node, b->node)) ||
           (a->side == -b->side && nodes_match(comparison, a->node, opposite));
}

static bool guards_match(Comparison comparison, const GuardList *a, const GuardList *b) {
    bool match = a->count == b->count;
    for (int i = 0; match && i < a->count; i++) {
        match = guard_matches(comparison, &a->items[i], &b->items[i]);
    }
    return match;
}

static bool frozen_modes_match(const Dynamics *dynamics, const Section *a, const Section *b) {
    Prover *prover = dynamics->attempt->prover;
    Comparison comparison = {prover, lasting_values(dynamics, a), lasting_values(dynamics, b)};
    comparison.first[TIME_SLOT] = a->exact[TIME_SLOT];
    comparison.second[TIME_SLOT] = b->exact[TIME_SLOT];
    bool match = guards_match(comparison, &a->frozen->guards, &b->frozen->guards) &&
                 guards_match(comparison, &a->crossed, &b->crossed);
    for (int i = 0; match && i < prover->scenario->modes[a->discrete.mode].event_count; i++) {
        match = nodes_match(comparison, a->frozen->crossings[i], b->frozen->crossings[i]);
    }
    return match;
}

bool sections_match(const Dynamics *dynamics, const Section *a, const Section *b) {
    const Prover *prover = dynamics->attempt->prover;
    size_t ids = (size_t)prover->scenario->event_id_count;
    for (int delay = 0; delay < DELAY_SLOTS; delay++) {
        if (a->discrete.delayed[delay] || b->discrete.delayed[delay]) {
            return false;
        }
    }
    return a->discrete.mode == b->discrete.mode &&
           !memcmp(a->discrete.flags, b->discrete.flags, ids * sizeof(EventFlags)) &&
           frozen_modes_match(dynamics, a, b);
}

static void restore_values(InstantState *state, const Dynamics *dynamics, const Section *section,
                           Box box) {
    for (int slot = 0; slot < state->prover->scenario->variable_count; slot++) {
        Node exact = section->exact[slot];
        bool restored = slot == TIME_SLOT ? dynamics->forced : dynamics->matters[slot];
        if (restored && symbols_closed(state->prover, exact)) {
            state_put(state, slot, evaluate(state->values, exact), exact);
        } else if (restored) {
            state_remove(state, slot);
        }
    }
    for (int j = box.intervals; j < box.count; j++) {
        state_put(state, box.slots[j], form_coordinate(state->arena, state->values->set, j),
                  NO_NODE);
    }
}

Flowpipe *section_leave(const Dynamics *dynamics, const Section *section, Box box, Grid *grid) {
    Attempt *attempt = dynamics->attempt;
    Prover *prover = attempt->prover;
    Flowpipe *flowpipe = flowpipe_create(
        attempt->arena, prover, (PassPlan){&attempt->span, box, true, grid, NO_NODE, true});
    flowpipe->discrete = discrete_copy(flowpipe->arena, prover, section->discrete);
    InstantState *state = state_at_start(flowpipe->arena, prover, box, true);
    restore_values(state, dynamics, section, box);
    state->off_section = true;
    for (int i = 0; i < section->frozen->guards.count; i++) {
        const SignedGuard *guard = &section->frozen->guards.items[i];
        if (guard->owner.kind != OWNER_TIMER) {
            state_learn(state, guard->node,
                        guard_find(&section->crossed, guard->node) ? 0 : guard->side);
        }
    }
    if (!flowpipe_act(flowpipe, &(Arrival){state, section->frozen, section->crossed})) {
        arena_destroy(flowpipe_finish(flowpipe)->arena);
        return NULL;
    }
    flowpipe->outcome->firings.count = 0;
    return flowpipe;
}
