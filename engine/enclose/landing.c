#include "enclose/landing.h"

#include "enclose/algebra.h"
#include "enclose/symbols.h"

enum { NEWTON_ROUNDS = 4, RATE_PARTS = 4 };

Survey survey_step(Arena *arena, const Leg *leg, const Step *step, int ignored) {
    const GuardList *guards = &leg->regime->guards;
    Survey survey = {.arena = arena,
                     .leg = leg,
                     .step = step,
                     .envelopes = ARENA_NEW(arena, Polynomial, guards->count),
                     .passages = ARENA_NEW(arena, Passage, guards->count),
                     .first = -1,
                     .leader = -1};
    double clear = step->length;
    for (int i = 0; i < guards->count; i++) {
        const Guard *guard = &guards->items[i];
        survey.passages[i].clear = INFINITY;
        if (guard->side != 0 && i != ignored) {
            survey.envelopes[i] = step_envelope(arena, step, leg->size + i);
            survey.passages[i] =
                scan_guard(survey.envelopes[i], guard->side, guard->contact, step->length);
            leg->prover->work += 40 * leg->size * leg->size + 20 * step->center.order;
        }
        if (survey.passages[i].clear < clear) {
            clear = survey.passages[i].clear;
            survey.first = i;
        }
    }
    return survey;
}

/* Where the solution from the center crosses, to full precision, as a point of the passage. */
static void center_root(arb_t root, Arena *arena, Polynomial guard, Passage passage) {
    arb_ptr x = balls(arena, 4);
    arb_set_d(x + 2, passage.clear);
    arb_set_d(x + 3, passage.through);
    arb_set_d(root, passage.clear + (passage.through - passage.clear) / 2);
    for (slong accurate = 1; accurate < 4 * guard.bits; accurate *= 2) {
        polynomial_at(x, guard, 0, root);
        polynomial_at(x + 1, guard, 1, root);
        if (ball_sign(x) == 0 || ball_sign(x + 1) == 0) {
            return;
        }
        arb_div(x, x, x + 1, guard.bits);
        arf_sub(arb_midref(root), arb_midref(root), arb_midref(x), guard.bits, ARF_RND_NEAR);
        arf_max(arb_midref(root), arb_midref(root), arb_midref(x + 2));
        arf_min(arb_midref(root), arb_midref(root), arb_midref(x + 3));
    }
}

/* The guard's rate over all of s, in parts if at first it seems to vanish. */
static bool bound_rate(arb_t rate, const Survey *survey, int guard, const arb_t s) {
    slong bits = survey->step->set->bits.value;
    arb_ptr x = balls(survey->arena, 4);
    step_rate(rate, survey->arena, survey->step, survey->leg->size + guard, s);
    polynomial_over(x, survey->envelopes[guard], 1, s);
    ball_meet(rate, x, bits);
    for (int part = 0; part < RATE_PARTS && arb_rel_accuracy_bits(rate) < 2; part++) {
        arb_set(x + 1, s);
        arf_set_mag(arb_midref(x + 2), arb_radref(s));
        arb_mul_si(x + 3, x + 2, 2 * part + 1 - RATE_PARTS, bits);
        arb_div_ui(x + 3, x + 3, RATE_PARTS, bits);
        mag_div_ui(arb_radref(x + 1), arb_radref(s), RATE_PARTS);
        arb_add(x + 1, x + 1, x + 3, bits);
        polynomial_over(x + 3, survey->envelopes[guard], 1, x + 1);
        if (part == 0) {
            arb_set(x, x + 3);
        }
        ball_join(x, x + 3, bits);
    }
    ball_meet(rate, x, bits);
    return ball_sign(rate) != 0;
}

/* The interval Newton method: each member crosses at middle - guard(middle)/rate, for some rate
 * between the two. Narrows `s`, which contains `middle` and every member's crossing. */
static bool crossing_offset(Form *offset, const Survey *survey, int guard, arb_t s,
                            const arb_t middle) {
    const Set *set = survey->step->set;
    int row = survey->leg->size + guard;
    arb_ptr rate = balls(survey->arena, 2);
    arb_ptr next = rate + 1;
    Form there = step_form(survey->arena, survey->step, row, middle, middle);
    for (int round = 0; round < NEWTON_ROUNDS; round++) {
        if (!bound_rate(rate, survey, guard, s)) {
            return false;
        }
        double before = ball_log_radius(s);
        ball_apply(next, OP_DIV, there.range, rate, set->bits.value);
        arb_sub(next, middle, next, set->bits.value);
        ball_join(next, middle, set->bits.value);
        ball_meet(s, next, set->bits.value);
        if (!(ball_log_radius(s) < before - 0.02)) {
            break;
        }
    }
    *offset = step_form(survey->arena, survey->step, row, s, middle);
    arb_neg(rate, rate);
    ball_apply(offset->center, OP_DIV, offset->center, rate, set->bits.value);
    for (int j = 0; j < set->size; j++) {
        ball_apply(offset->slope + j, OP_DIV, offset->slope + j, rate, set->bits.slope);
    }
    return true;
}

/* A guard "x - f" or "x" says more about x than the flow does. */
static void project(Moment *moment, Node guard) {
    Prover *prover = moment->prover;
    Term term = *graph_term(prover->graph, guard);
    for (int i = 0; i < 2 && term.op == OP_SUB; i++) {
        Term variable = *graph_term(prover->graph, term.args[i]);
        if (variable.op != OP_VARIABLE || !(variable.reads & READS_MOVING) ||
            symbols_mention(prover, term.args[!i], variable.index, variable.index)) {
            continue;
        }
        Form other = evaluate(moment->values, term.args[!i]);
        double now = ball_log_radius(moment->values->slots[variable.index].range);
        if (!other.rough && ball_log_radius(other.range) <= now) {
            values_put(moment->values, variable.index, other);
            return;
        }
    }
}

/* Time and the states get new symbols, but a state with a constant rate follows from the time. */
static void name_values(Moment *moment, const Leg *leg) {
    Prover *prover = moment->prover;
    Graph *graph = prover->graph;
    Node now = symbol_fresh(prover);
    Node waited = graph_binary(graph, OP_SUB, prover->direction > 0 ? now : leg->exact[TIME_SLOT],
                               prover->direction > 0 ? leg->exact[TIME_SLOT] : now);
    for (int slot = 0; slot < prover->slot_count; slot++) {
        Node exact = leg->exact[slot];
        if (slot == TIME_SLOT) {
            exact = now;
        } else if (leg->clock_rates[slot] != NO_NODE) {
            Node gain = graph_binary(graph, OP_MUL, leg->clock_rates[slot], waited);
            exact = algebra_simplify(prover, graph_binary(graph, OP_ADD, exact, gain));
            exact = exact == NO_NODE ? symbol_fresh(prover) : exact;
        } else if (leg->regime->rates[slot] != NO_NODE) {
            exact = symbol_fresh(prover);
        }
        moment->exact[slot] = exact;
    }
}

/* The value of a new symbol in terms of older ones, from the guard being zero; or NO_NODE. */
static Node solve_for(Moment *moment, Node zero, int symbol, int first_new) {
    Prover *prover = moment->prover;
    if (!symbols_mention(prover, zero, symbol, symbol)) {
        return NO_NODE;
    }
    Node factor = NO_NODE;
    Node node = graph_variable(prover->graph, symbol, READS_HELD);
    Node product = algebra_isolate(prover, zero, node, &factor);
    if (product == NO_NODE || !symbols_closed(prover, factor) ||
        ball_sign(evaluate(moment->values, factor).range) == 0 ||
        symbols_mention(prover, product, first_new, prover->next_symbol)) {
        return NO_NODE;
    }
    return graph_binary(prover->graph, OP_DIV, product, factor);
}

static void land_exactly(Moment *moment, const Leg *leg, Node guard) {
    Prover *prover = moment->prover;
    int first_new = prover->next_symbol;
    name_values(moment, leg);
    Node zero = moment_exact(moment, guard);
    Node solution = NO_NODE;
    int symbol = first_new - 1;
    while (solution == NO_NODE && ++symbol < prover->next_symbol) {
        solution = solve_for(moment, zero, symbol, first_new);
    }
    for (int i = 0; i < leg->size; i++) {
        int slot = leg->coordinates[i];
        Node exact = moment->exact[slot];
        if (solution != NO_NODE) {
            Node solved = graph_variable(prover->graph, symbol, READS_HELD);
            exact = symbols_replace(prover, exact, solved, solution);
        }
        if (leg->regime->rates[slot] != NO_NODE) {
            moment_put(moment, slot, moment->values->slots[slot], exact);
        }
    }
}

static Moment *land_on(const Survey *survey, Arena *parent, int guard) {
    const Leg *leg = survey->leg;
    Passage passage = survey->passages[guard];
    arb_ptr s = balls(survey->arena, 2);
    arb_ptr middle = s + 1;
    ball_from_ends(s, passage.clear, passage.through, leg->set->bits.value);
    center_root(middle, survey->arena, step_center(survey->step, leg->size + guard), passage);
    Form offset;
    if (!crossing_offset(&offset, survey, guard, s, middle)) {
        return NULL;
    }
    Moment *moment = moment_create(parent, leg->prover, leg->set);
    Form *forms = leg_shifted(moment->arena, survey->step, s, middle, offset);
    moment->values = leg_values(moment->arena, leg, forms);
    project(moment, leg->regime->guards.items[guard].node);
    land_exactly(moment, leg, leg->regime->guards.items[guard].node);
    leg->prover->work += 400 * leg->size * leg->size + 100 * survey->step->center.order;
    return moment;
}

static void add_crossed(Arrival *arrival, Guard guard) {
    guard.side = -guard.side;
    guard.on_boundary = true;
    LIST_PUSH(arrival->moment->arena, arrival->crossed, guard);
}

/* A guard that is monotonic while the leader is crossed has not been crossed before it if it is
 * still on its side there, and is crossed with it if it is zero. */
static bool place_rival(const Survey *survey, Arrival *arrival, int leader, int rival) {
    const Guard *guard = &survey->leg->regime->guards.items[rival];
    double clear = survey->passages[rival].clear;
    double through = survey->passages[leader].through;
    if (isinf(clear)) {
        return true;
    }
    if (clear >= through) {
        moment_learn(arrival->moment, guard->node, guard->side);
        return true;
    }
    bool still_at_zero = guard->contact && clear == 0;
    if (still_at_zero || !scan_monotonic(survey->envelopes[rival], -guard->side, clear, through)) {
        return false;
    }
    int sign = moment_sign(arrival->moment, guard->node);
    if (sign == 0) {
        add_crossed(arrival, *guard);
    } else if (sign != guard->side) {
        return false;
    }
    moment_learn(arrival->moment, guard->node, sign);
    return true;
}

static bool try_leader(Survey *survey, Arena *parent, Arrival *arrival, int leader) {
    const GuardList *guards = &survey->leg->regime->guards;
    *arrival = (Arrival){.moment = land_on(survey, parent, leader), .regime = survey->leg->regime};
    if (!arrival->moment) {
        return false;
    }
    for (int i = 0; i < guards->count; i++) {
        if (i == leader || guards->items[i].side == 0) {
            moment_learn(arrival->moment, guards->items[i].node, 0);
        }
    }
    for (int i = 0; i < guards->count; i++) {
        if (i == leader) {
            add_crossed(arrival, guards->items[i]);
        } else if (!place_rival(survey, arrival, leader, i)) {
            survey->leader = leader;
            survey->rival = i;
            moment_destroy(arrival->moment);
            return false;
        }
    }
    survey->landed = survey->passages[leader].through;
    return true;
}

bool survey_land(Survey *survey, Arena *parent, Arrival *arrival) {
    const Leg *leg = survey->leg;
    const GuardList *guards = &leg->regime->guards;
    double latest = INFINITY;
    for (int i = 0; i < guards->count; i++) {
        latest = survey->passages[i].through ? fmin(latest, survey->passages[i].through) : latest;
    }
    /* Guards on time alone go first: in a tie they give the instant its exact time. */
    for (int reads_state = 0; reads_state < 2; reads_state++) {
        for (int i = 0; i < guards->count; i++) {
            unsigned reads = graph_term(leg->prover->graph, guards->items[i].node)->reads;
            bool may_lead = survey->passages[i].through && survey->passages[i].clear < latest;
            if (may_lead && !!(reads & READS_STATE) == reads_state &&
                try_leader(survey, parent, arrival, i)) {
                return true;
            }
        }
    }
    return false;
}
