#include "enclose/flow/start.h"

#include "enclose/arithmetic/algebra.h"
#include "enclose/arithmetic/symbols.h"
#include "enclose/events/freeze.h"

static bool is_start_state(const Scenario *scenario, int slot) {
    return mode_has_state(&scenario->modes[scenario->info.start_mode], slot);
}

static bool has_initial_value(const Scenario *scenario, int slot) {
    VariableKind kind = scenario->variables[slot].kind;
    return kind == VARIABLE_CONTINUOUS ? is_start_state(scenario, slot)
                                       : kind != VARIABLE_TIME && kind != VARIABLE_DERIVATIVE;
}

/* Algebra can show that sqrt(0.3 - 3*0.1) has a value, where balls cannot. It also cancels what
 * has none, as in 0*(1/0), so each operation is tried on its simplified arguments. */
static bool is_defined_exactly(InstantState *state, Node exact) {
    Prover *prover = state->prover;
    bool defined = symbols_closed(prover, exact);
    NodeList parts = symbols_parts(state->arena, prover, exact);
    for (int k = 0; k < parts.count && defined; k++) {
        Term term = *graph_term(prover->graph, parts.items[k]);
        Node args[3] = {NO_NODE, NO_NODE, NO_NODE};
        for (int i = 0; i < op_arity(term.op); i++) {
            Node simple = algebra_simplify(prover, term.args[i]);
            args[i] = simple == NO_NODE ? term.args[i] : simple;
        }
        Node part = op_arity(term.op) ? graph_rebuild(prover->graph, term, args) : parts.items[k];
        defined = arb_is_finite(evaluate(state->values, part).range);
    }
    return defined;
}

static void put_expression(InstantState *state, int slot, Node node) {
    node =
        freeze_literally(state, node == NO_NODE ? graph_constant(state->prover->graph, 0) : node);
    Form form = evaluate(state->values, node);
    Node exact = form.rough ? NO_NODE : state_exact(state, node);
    bool defined =
        exact != NO_NODE && (arb_is_finite(form.range) || is_defined_exactly(state, exact));
    state_put(state, slot, form, defined ? exact : NO_NODE);
}

/* A derivative is about the neighbours of a point. With them in the set, a branch that is hit
 * exactly is one that the set straddles, and needs no rule of its own. */
static InstantState *state_of_seeds(Arena *parent, Prover *prover, Box box, bool derivatives) {
    InstantState *state = state_create(parent, prover, NULL);
    arb_ptr seeds = balls_copy(state->arena, box.low, box.count);
    for (int j = 0; j < box.count; j++) {
        ball_join(seeds + j, box.high + j, prover->bits.value);
        if (box.offsets) {
            ball_open(seeds + j);
        }
    }
    state->values->set = set_of_seeds(state->arena, seeds, box.count, prover->bits, derivatives);
    return state;
}

/* Adds an interval's range to the box. Its ends may depend on earlier intervals. */
static void add_interval(Box *box, InstantState *state, int slot) {
    const Variable *variable = &state->prover->scenario->variables[slot];
    slong bits = state->prover->bits.value;
    Form range = form_create(state->arena, 0);
    arb_ptr unused = balls(state->arena, 1);
    arb_srcptr low = evaluate(state->values, freeze_literally(state, variable->low)).range;
    arb_srcptr high = evaluate(state->values, freeze_literally(state, variable->high)).range;
    ball_ends(box->low + box->count, unused, low, bits);
    ball_ends(unused, box->high + box->count, high, bits);
    arb_set(range.range, low);
    ball_join(range.range, high, bits);
    state_put(state, slot, form_constant(state->arena, range.range), NO_NODE);
    box->intervals = ++box->count;
}

Box box_of_scenario(Arena *arena, Prover *prover) {
    const Scenario *scenario = prover->scenario;
    int most = scenario->variable_count;
    int *slots = ARENA_NEW(arena, int, most);
    Box box = {0, 0, prover->request->sensitivity, slots, balls(arena, most), balls(arena, most)};
    InstantState *state = state_of_seeds(arena, prover, box, false);
    for (int slot = 0; slot < most; slot++) {
        if (has_initial_value(scenario, slot) && scenario->variables[slot].low != NO_NODE) {
            slots[box.count] = slot;
            add_interval(&box, state, slot);
        } else if (has_initial_value(scenario, slot)) {
            put_expression(state, slot, scenario->variables[slot].initial);
        }
    }
    state_destroy(state);
    for (int slot = 0; slot < most && box.offsets; slot++) {
        if (is_start_state(scenario, slot) && scenario->variables[slot].low == NO_NODE) {
            slots[box.count++] = slot;
        }
    }
    return box;
}

Box box_copy(Arena *arena, Box box) {
    box.low = balls_copy(arena, box.low, box.count);
    box.high = balls_copy(arena, box.high, box.count);
    return box;
}

/* The point `share`/`parts` of the way from low to high. Neighbouring parts compute the same one,
 * so they leave no gap, wherever it is rounded to. */
static void divide(arb_t point, arb_srcptr low, arb_srcptr high, int share, int parts, slong bits) {
    if (share == 0 || share == parts) {
        arb_set(point, share ? high : low);
        return;
    }
    arb_sub(point, high, low, 2 * bits);
    arb_mul_si(point, point, share, 2 * bits);
    arb_div_si(point, point, parts, 2 * bits);
    arb_add(point, point, low, bits + MAG_BITS);
    arf_max(arb_midref(point), arb_midref(point), arb_midref(low));
    arf_min(arb_midref(point), arb_midref(point), arb_midref(high));
    mag_zero(arb_radref(point));
}

void box_cut(Box box, int seed, int part, int parts, slong bits) {
    arb_t low;
    arb_t high;
    arb_init(low);
    arb_init(high);
    divide(low, box.low + seed, box.high + seed, part, parts, bits);
    divide(high, box.low + seed, box.high + seed, part + 1, parts, bits);
    arb_swap(box.low + seed, low);
    arb_swap(box.high + seed, high);
    arb_clear(low);
    arb_clear(high);
}

Box box_middle(Arena *arena, Box box) {
    Box middle = box_copy(arena, box);
    for (int j = 0; j < box.count; j++) {
        arf_add(arb_midref(middle.low + j), arb_midref(box.low + j), arb_midref(box.high + j),
                2 * GREATEST_PRECISION, ARF_RND_NEAR);
        arb_mul_2exp_si(middle.low + j, middle.low + j, -1);
        arb_set(middle.high + j, middle.low + j);
    }
    return middle;
}

static void add_offset(InstantState *state, int slot, int seed) {
    const Set *set = state->values->set;
    Form value = state->values->slots[slot];
    Form form = form_create(state->arena, set->size);
    arb_set(form.center, value.center);
    arb_add(form.range, value.range, set->box + seed, ARF_PREC_EXACT);
    _arb_vec_set(form.slope, value.slope, value.slope ? set->size : 0);
    arb_one(form.slope + seed);
    form.rough = value.rough;
    values_put(state->values, slot, form);
}

void state_put_start(InstantState *state, Box box, const Form *seeds, const Node *exact) {
    Prover *prover = state->prover;
    const Scenario *scenario = prover->scenario;
    prover->next_symbol = prover->slot_count;
    for (int slot = 0, seed = 0; slot < scenario->variable_count; slot++) {
        if (seed < box.intervals && box.slots[seed] == slot) {
            state_put(state, slot, seeds[seed], exact ? exact[seed] : NO_NODE);
            seed++;
        } else if (has_initial_value(scenario, slot)) {
            put_expression(state, slot, scenario->variables[slot].initial);
        }
    }
    const RunSection *run = &scenario->run;
    put_expression(state, TIME_SLOT, run->from);
    put_expression(state, prover_slot(prover, START_SLOT), run->from);
    Node far = prover->direction > 0 ? run->until_high : run->until_low;
    put_expression(state, prover_slot(prover, END_SLOT), far == NO_NODE ? run->until : far);
}

InstantState *state_at_start(Arena *parent, Prover *prover, Box box, bool derivatives) {
    InstantState *state = state_of_seeds(parent, prover, box, derivatives);
    Form *seeds = ARENA_NEW(state->arena, Form, box.intervals);
    for (int j = 0; j < box.intervals; j++) {
        seeds[j] = form_coordinate(state->arena, state->values->set, j);
    }
    state_put_start(state, box, seeds, NULL);
    for (int seed = box.intervals; seed < box.count && box.offsets; seed++) {
        add_offset(state, box.slots[seed], seed);
        state->nominal = true;
    }
    return state;
}

bool state_is_defined(InstantState *state) {
    const Scenario *scenario = state->prover->scenario;
    for (int slot = 0; slot < scenario->variable_count; slot++) {
        arb_srcptr range = state->values->slots[slot].range;
        if (range && !arb_is_finite(range)) {
            return prover_fail(state->prover, REASON_UNDEFINED,
                               "the initial value of '%s' may be undefined",
                               scenario->variables[slot].name);
        }
    }
    return true;
}

static Node closed_value(InstantState *state, Node node) {
    node = node == NO_NODE ? NO_NODE : state_exact(state, freeze_literally(state, node));
    return symbols_closed(state->prover, node) ? node : NO_NODE;
}

static arb_ptr range_of(Arena *arena, InstantState *state, Node node) {
    return balls_copy(arena, evaluate(state->values, freeze_literally(state, node)).range, 1);
}

static int sign_after_start(InstantState *state, Node time) {
    Node start = state->prover->slots[TIME_SLOT];
    time = freeze_literally(state, time);
    return state_sign(state, graph_binary(state->prover->graph, OP_SUB, time, start));
}

const char *span_of_scenario(Span *span, Arena *arena, Prover *prover, Box box) {
    const RunSection *run = &prover->scenario->run;
    Node low = run->until_low == NO_NODE ? run->until : run->until_low;
    Node high = run->until_high == NO_NODE ? run->until : run->until_high;
    InstantState *state = state_at_start(arena, prover, box, false);
    int low_sign = sign_after_start(state, low);
    int high_sign = sign_after_start(state, high);
    prover->direction = low_sign < 0 ? -1 : 1;
    Node far = prover->direction > 0 ? high : low;
    *span = (Span){range_of(arena, state, prover->slots[TIME_SLOT]),
                   range_of(arena, state, prover->direction > 0 ? low : high),
                   range_of(arena, state, far),
                   closed_value(state, prover->slots[TIME_SLOT]),
                   closed_value(state, far),
                   closed_value(state, run->sample)};
    state_destroy(state);
    if (span->exact_start == NO_NODE) {
        return "enclose needs one start time, but 'from' depends on an interval";
    }
    if (low_sign == SIGN_UNKNOWN || high_sign == SIGN_UNKNOWN || low_sign * high_sign < 0) {
        return "'until' must lie on one side of the start time";
    }
    return NULL;
}
