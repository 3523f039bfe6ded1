#include "enclose/wide/fork.h"

#include "enclose/arithmetic/symbols.h"
#include "enclose/events/naming.h"
#include "enclose/events/timers.h"
#include "enclose/wide/choices.h"
#include "enclose/wide/join.h"
#include "enclose/wide/watch.h"

enum { MOST_PLAYS = 2000, RECENT_PHASES = 4, WORK_OF_A_PLAY = 200000 };

/* What one or more plays came to. */
typedef struct {
    InstantState *state;
    FrozenMode *frozen; /* NULL if the run ends */
    DiscreteState discrete;
    PassOutcome *instant;
    Facts facts;
    const int *counts;
} Sequel;

typedef struct {
    Cell *cell;
    const Branch *branch;
    const GuardScan *scan; /* NULL at the start */
    int leader;
    Choices choices;
    LIST(Sequel) sequels;
} Fork;

static void observe(Oracle *oracle, InstantState *state, int mode) {
    Play *play = (Play *)oracle;
    watch_muted(play->members->cell, state, mode, play->armed,
                play->is_start || outcome_acted(play->instant, 0));
    watch_instant(play->members, state, mode, play->is_whole && !play->forked);
}

/* A guard on time alone leads in a tie, since it gives the instant its exact time. */
static bool leads_in_a_tie(const Fork *fork, int guard, int rival) {
    const SignedGuard *guards = fork->branch->phase->frozen->guards.items;
    const Graph *graph = fork->cell->prover->graph;
    unsigned ours = graph_term(graph, guards[guard].node)->reads & READS_STATE;
    unsigned theirs = graph_term(graph, guards[rival].node)->reads & READS_STATE;
    return ours != theirs ? ours < theirs : guard < rival;
}

/* The members come to zero from the guard's side, so they do not move back to that. */
static void add_crossed(const Fork *fork, Play *play, Arrival *arrival, int index) {
    InstantState *state = arrival->state;
    SignedGuard guard = arrival->frozen->guards.items[index];
    guard.side = -guard.side;
    guard.on_boundary = true;
    LIST_PUSH(state->arena, arrival->crossed, guard);
    if (!symbols_have_kink(state->prover, guard.node)) {
        play_assume(play, state, symbols_rate(state->prover, guard.node, arrival->frozen->rates),
                    sign_bit(guard.side) |
                        (fork->scan->courses[index] == GUARD_GRAZED ? ZERO : 0U));
    }
}

/* False if these members belong to the rival's own crossing, or if there are none. */
static bool place_rival(Fork *fork, Play *play, Arrival *arrival, int index) {
    InstantState *state = arrival->state;
    const SignedGuard *guard = &arrival->frozen->guards.items[index];
    bool leads = leads_in_a_tie(fork, fork->leader, index);
    play_assume(play, state, guard->node, sign_bit(guard->side) | (leads ? ZERO : 0U));
    int sign = state_sign(state, guard->node);
    if (sign != 0) {
        return sign == guard->side || (sign == SIGN_UNKNOWN && !play->empty);
    }
    bool touches =
        fork->scan->courses[index] == GUARD_GRAZED && choices_pick(&fork->choices, 3) == 2;
    if (!touches) {
        add_crossed(fork, play, arrival, index);
    }
    return leads || touches;
}

/* Bounds alone would let a timer that has just ticked seem to be due again. */
static void assume_time_has_passed(const Fork *fork, Play *play, InstantState *state) {
    Prover *prover = state->prover;
    const Phase *phase = fork->branch->phase;
    for (int k = 0; k < RECENT_PHASES && phase; k++, phase = phase->earlier) {
        Node since =
            graph_binary(prover->graph, OP_SUB, state->exact[TIME_SLOT], phase->exact[TIME_SLOT]);
        if (k == 0 || symbols_closed(prover, phase->exact[TIME_SLOT])) {
            LIST_PUSH(state->arena, play->facts, (Fact){since, sign_bit(prover->direction), NULL});
        }
    }
}

static bool arrive(Fork *fork, Play *play, Arrival *arrival) {
    const Phase *phase = fork->branch->phase;
    const GuardList *guards = &phase->frozen->guards;
    InstantState *state = state_create(fork->cell->space->arena, fork->cell->prover, NULL);
    state->values = members_values(play->members, state->arena, phase, fork->branch->models);
    state->oracle = &play->oracle;
    naming_at_guard(state, (Journey){phase->frozen->rates, phase->exact, phase->clock_rates},
                    guards->items[fork->leader].node);
    *arrival = (Arrival){.state = state, .frozen = phase->frozen};
    for (int i = 0; i < phase->facts.count; i++) {
        LIST_PUSH(state->arena, play->facts, phase->facts.items[i]);
    }
    assume_time_has_passed(fork, play, state);
    for (int i = 0; i < guards->count; i++) {
        if (i == fork->leader || fork->scan->courses[i] == GUARD_CLEAR) {
            state_learn(state, guards->items[i].node,
                        i == fork->leader ? 0 : guards->items[i].side);
        }
    }
    add_crossed(fork, play, arrival, fork->leader);
    bool has_members = true;
    for (int i = 0; i < guards->count && has_members; i++) {
        has_members =
            i == fork->leader || !fork->scan->courses[i] || place_rival(fork, play, arrival, i);
    }
    return has_members;
}

static bool begin(Fork *fork, Play *play, Arrival *arrival) {
    Cell *cell = fork->cell;
    Box box = cell->plan->box;
    InstantState *state = state_create(cell->space->arena, cell->prover, NULL);
    state->values = values_of_constants(state->arena, cell->prover);
    state->values->refiner = &play->members->refiner;
    state->oracle = &play->oracle;
    Form *forms = ARENA_NEW(state->arena, Form, box.intervals);
    for (int j = 0, input = 0; j < box.intervals; j++) {
        Range range = {ball_bound(box.low + j, -1), ball_bound(box.high + j, 1)};
        bool is_input = input < cell->space->basis.variables && cell->seeds[input] == j;
        forms[j] =
            form_of_model(state->arena, is_input ? model_of_input(cell->space, range, input++)
                                                 : model_of_range(cell->space, range));
    }
    state_put_start(state, box, forms, NULL);
    if (cell->plan->horizon != NO_NODE) {
        state_put(state, prover_slot(cell->prover, END_SLOT),
                  evaluate(state->values, cell->plan->horizon), cell->plan->horizon);
    }
    *arrival = (Arrival){.state = state};
    return state_is_defined(state);
}

static bool same_values(const Cell *cell, const InstantState *a, const InstantState *b) {
    bool same = true;
    for (int slot = 0; slot < cell->prover->slot_count && same; slot++) {
        const Form *first = &a->values->slots[slot];
        const Form *second = &b->values->slots[slot];
        same =
            a->exact[slot] == b->exact[slot] &&
            (a->exact[slot] == NO_NODE || (models_equal(cell->space, first->model, second->model) &&
                                           arb_equal(first->range, second->range)));
    }
    return same;
}

static bool same_sequel(const Cell *cell, const Sequel *a, const Sequel *b) {
    return a->frozen && b->frozen && outcomes_agree(a->instant, b->instant) &&
           join_is_possible(cell->prover, &a->discrete, a->frozen, &b->discrete, b->frozen) &&
           same_values(cell, a->state, b->state);
}

static void join_sequels(Cell *cell, Sequel *kept, const Sequel *other) {
    outcome_join(cell->prover, kept->instant, other->instant, 0);
    kept->state->zeros.count = kept->state->signs.count = 0;
    join_knowledge(cell->space, kept->frozen, &kept->facts, other->frozen, &other->facts);
}

static void add_sequel(Fork *fork, Sequel sequel) {
    for (int i = 0; i < fork->sequels.count; i++) {
        if (same_sequel(fork->cell, &fork->sequels.items[i], &sequel)) {
            join_sequels(fork->cell, &fork->sequels.items[i], &sequel);
            return;
        }
    }
    LIST_PUSH(fork->cell->space->arena, fork->sequels, sequel);
}

static DiscreteState discrete_before(const Fork *fork) {
    const Scenario *scenario = fork->cell->prover->scenario;
    const Phase *phase = fork->branch->phase;
    DiscreteState discrete =
        phase ? phase->discrete : (DiscreteState){.mode = scenario->info.start_mode};
    discrete.flags = ARENA_NEW(fork->cell->arena, EventFlags, scenario->event_id_count);
    for (int id = 0; id < scenario->event_id_count && phase; id++) {
        discrete.flags[id] = phase->discrete.flags[id];
    }
    return discrete;
}

static const int *number_firings(const Fork *fork, PassOutcome *instant) {
    const Phase *phase = fork->branch->phase;
    int ids = fork->cell->prover->scenario->event_id_count;
    int *counts = phase ? arena_copy(instant->arena, phase->counts, (size_t)ids, sizeof(int))
                        : ARENA_NEW(instant->arena, int, ids);
    for (int k = 0; k < instant->firings.count; k++) {
        instant->firings.items[k].ordinal = ++counts[instant->firings.items[k].event->id];
    }
    return counts;
}

static bool play_once(Fork *fork) {
    Cell *cell = fork->cell;
    Prover *prover = cell->prover;
    Play *play = ARENA_NEW(cell->space->arena, Play, 1);
    *play = (Play){.oracle = {play_decide, play_any_side, observe},
                   .members = members_create(cell, fork->branch->region, FULL_SEARCH),
                   .choices = &fork->choices,
                   .armed = ARENA_NEW(cell->space->arena, bool, prover->scenario->event_id_count),
                   .is_whole = fork->branch->whole};
    Arrival arrival;
    Sequel sequel = {.discrete = discrete_before(fork),
                     .instant = outcome_create(cell->arena, prover)};
    play->instant = sequel.instant;
    play->is_start = !fork->scan;
    bool has_members = (fork->scan ? arrive : begin)(fork, play, &arrival);
    bool ends = false;
    if (has_members) {
        sequel.frozen = instant_run(&arrival, &sequel.discrete, sequel.instant);
        Node end = prover->slots[prover_slot(prover, END_SLOT)];
        if (sequel.frozen) {
            timer_check_time(arrival.state, end, (Owner){OWNER_END, ""}, &ends,
                             &sequel.frozen->guards);
        }
    }
    cell->space->work += WORK_OF_A_PLAY;
    if (play->empty || (play->forked && region_is_empty(cell->space, &play->members->region))) {
        prover->failure = (Failure){0};
    } else if (has_members && !prover->failure.reason) {
        sequel.state = arrival.state;
        sequel.frozen = ends ? NULL : sequel.frozen;
        sequel.facts = play->facts;
        sequel.counts = number_firings(fork, sequel.instant);
        if (!sequel.frozen) {
            watch_end(cell, arrival.state, fork->branch->phase, sequel.instant,
                      sequel.discrete.mode);
        }
        add_sequel(fork, sequel);
    }
    return !prover->failure.reason;
}

/* Whether every symbol in it is part of a present value, so that it may be asked about again. */
static bool is_still_known(InstantState *state, Node exact) {
    Prover *prover = state->prover;
    NodeList parts = symbols_parts(state->arena, prover, exact);
    walk_reset(prover->walk);
    for (int slot = 0; slot < prover->slot_count; slot++) {
        if (state->exact[slot] != NO_NODE) {
            walk_visit(prover->walk, state->exact[slot], 0);
        }
    }
    bool known = true;
    for (int k = 0; k < parts.count; k++) {
        known = known && (graph_term(prover->graph, parts.items[k])->op != OP_VARIABLE ||
                          node_map_get(&prover->walk->seen, parts.items[k]) != NO_NODE);
    }
    return known;
}

static void follow(const Fork *fork, const Sequel *sequel) {
    Cell *cell = fork->cell;
    Space *space = cell->space;
    Phase *phase = phase_create(cell, fork->branch->phase, sequel->state, sequel->frozen);
    phase->instant = sequel->instant;
    phase->counts = sequel->counts;
    phase->discrete = sequel->discrete;
    Branch next = {.phase = phase,
                   .models = ARENA_NEW(space->arena, Model, cell->prover->slot_count),
                   .region = fork->branch->region,
                   .guess = 4 * fork->branch->guess,
                   .fresh = true,
                   .whole = fork->branch->whole && fork->sequels.count == 1};
    for (int i = 0; i < sequel->facts.count; i++) {
        Fact fact = sequel->facts.items[i];
        next.region = region_with_fact(space, next.region, fact);
        if (fact.signs != ANY_SIGN && !symbols_closed(cell->prover, fact.exact) &&
            is_still_known(sequel->state, fact.exact)) {
            LIST_PUSH(cell->arena, phase->facts, (Fact){fact.exact, fact.signs, NULL});
        }
    }
    next.region = region_simplified(space, next.region);
    for (int slot = 0; slot < cell->prover->slot_count; slot++) {
        const Form *form = &sequel->state->values->slots[slot];
        next.models[slot] =
            sequel->frozen->rates[slot] != NO_NODE ? model_of_form(space, form) : form->model;
    }
    Branch *kept = branch_keep(cell, &next);
    if (kept) {
        LIST_PUSH(cell->arena, cell->waiting, kept);
    }
}

static bool play_all(Fork *fork) {
    Prover *prover = fork->cell->prover;
    int first_symbol = prover->next_symbol;
    int last_symbol = first_symbol;
    int plays = 0;
    fork->choices.arena = fork->cell->space->arena;
    do {
        prover->next_symbol = first_symbol;
        if (plays++ == MOST_PLAYS) {
            return prover_fail(prover, REASON_LIMIT,
                               "the trajectories part in too many ways at once");
        }
        if (!play_once(fork)) {
            return false;
        }
        last_symbol = FLINT_MAX(last_symbol, prover->next_symbol);
    } while (choices_next(&fork->choices));
    prover->next_symbol = last_symbol;
    for (int i = 0; i < fork->sequels.count; i++) {
        if (fork->sequels.items[i].frozen) {
            follow(fork, &fork->sequels.items[i]);
        }
    }
    return true;
}

bool fork_at_start(Cell *cell) {
    Arena *outer = space_enter(cell->space);
    bool goes_on =
        play_all(&(Fork){.cell = cell, .branch = &(Branch){.guess = INFINITY, .whole = true}});
    space_leave(cell->space, outer);
    return goes_on;
}

bool fork_at_guard(Cell *cell, const Branch *branch, const GuardScan *scan, int leader) {
    return play_all(&(Fork){.cell = cell, .branch = branch, .scan = scan, .leader = leader});
}
