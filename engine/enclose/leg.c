#include "enclose/leg.h"

#include "enclose/symbols.h"

/* The work of evaluating one slope, in rows of a matrix product. */
enum { SLOPE_WORK = 12 };

/* A held value is a coordinate too if it differs between members: that keeps its correlations. */
static Form *choose_coordinates(Leg *leg, Moment *moment) {
    Prover *prover = leg->prover;
    Form *forms = ARENA_NEW(moment->arena, Form, prover->slot_count);
    const Node *lasting =
        moment->nominal || moment->off_section ? NULL : regime_lasting(moment, leg->regime);
    for (int slot = 0; slot < prover->slot_count; slot++) {
        Form form = moment->values->slots[slot];
        Node rate = leg->regime->rates[slot];
        bool steady = rate != NO_NODE && !graph_moves(prover->graph, rate);
        rate = steady ? moment_exact(moment, rate) : NO_NODE;
        if (lasting && lasting[slot] != NO_NODE && leg->regime->rates[slot] != NO_NODE) {
            rate = graph_constant(prover->graph, 0);
        }
        leg->clock_rates[slot] = symbols_closed(prover, rate) ? rate : NO_NODE;
        if (!form.center) {
            arb_indeterminate(leg->held + slot);
            continue;
        }
        arb_set(leg->held + slot, form.range);
        if (leg->regime->rates[slot] != NO_NODE || form_varies(&form, moment->values->set)) {
            leg->coordinates[leg->size] = slot;
            forms[leg->size++] = form;
        }
    }
    return forms;
}

static System *create_system(Leg *leg) {
    const GuardList *guards = &leg->regime->guards;
    Node *nodes = ARENA_NEW(leg->arena, Node, 2 * leg->size + guards->count);
    Node *rates = nodes + leg->size;
    Node *guard_nodes = rates + leg->size;
    for (int i = 0; i < leg->size; i++) {
        nodes[i] = leg->prover->slots[leg->coordinates[i]];
        rates[i] = leg->regime->rates[leg->coordinates[i]];
    }
    for (int i = 0; i < guards->count; i++) {
        guard_nodes[i] = guards->items[i].node;
    }
    Equations equations = {leg->size, guards->count, nodes, rates, guard_nodes, leg->held};
    return system_create(leg->arena, leg->prover->graph, equations, leg->prover->bits.value);
}

Leg *leg_create(Arena *parent, Moment *moment, const Regime *regime) {
    Prover *prover = moment->prover;
    Arena *arena = arena_child(parent);
    int slots = prover->slot_count;
    Leg *leg = ARENA_NEW(arena, Leg, 1);
    *leg = (Leg){.prover = prover,
                 .arena = arena,
                 .regime = regime_copy(arena, prover, regime),
                 .coordinates = ARENA_NEW(arena, int, slots),
                 .held = balls(arena, slots),
                 .exact = arena_copy(arena, moment->exact, (size_t)slots, sizeof(Node)),
                 .clock_rates = ARENA_NEW(arena, Node, slots),
                 .set_arena = arena_child(arena)};
    const Form *forms = choose_coordinates(leg, moment);
    leg->set = set_image(leg->set_arena, moment->values->set, forms, leg->size);
    leg->system = create_system(leg);
    return leg;
}

void leg_destroy(Leg *leg) {
    if (leg) {
        arena_destroy(leg->arena);
    }
}

void leg_move(Leg *leg, Arena *scratch, const Step *step, double length) {
    arb_ptr s = balls(scratch, 1);
    arb_set_d(s, length);
    Form *forms = ARENA_NEW(scratch, Form, leg->size);
    for (int i = 0; i < leg->size; i++) {
        forms[i] = step_form(scratch, step, i, s, s);
    }
    Arena *old = leg->set_arena;
    leg->set_arena = arena_child(leg->arena);
    leg->set = set_image(leg->set_arena, leg->set, forms, leg->size);
    arena_destroy(old);
    leg->elapsed += length;
    for (int i = 0; i < leg->regime->guards.count; i++) {
        leg->regime->guards.items[i].contact = 0;
    }
    leg->prover->work += 6 * (int64_t)leg->size * leg->size * (leg->size + SLOPE_WORK);
}

Values *leg_values(Arena *arena, const Leg *leg, const Form *coordinates) {
    Values *values = values_create(arena, leg->prover, leg->set);
    for (int slot = 0; slot < leg->prover->slot_count; slot++) {
        if (leg->exact[slot] != NO_NODE) {
            values->slots[slot] = (Form){.center = leg->held + slot, .range = leg->held + slot};
        }
    }
    for (int i = 0; i < leg->size; i++) {
        values->slots[leg->coordinates[i]] =
            coordinates ? coordinates[i] : form_coordinate(arena, leg->set, i);
    }
    return values;
}

/* x(middle + offset) = x(middle) + x'(somewhere in s)*offset, for each member. */
Form *leg_shifted(Arena *arena, const Step *step, const arb_t s, const arb_t middle, Form offset) {
    const Set *set = step->set;
    Form *forms = ARENA_NEW(arena, Form, set->size);
    arb_ptr rate = balls(arena, 2);
    arb_ptr part = rate + 1;
    for (int i = 0; i < set->size; i++) {
        forms[i] = step_form(arena, step, i, s, middle);
        step_rate(rate, arena, step, i, s);
        arb_addmul(forms[i].center, rate, offset.center, set->bits.value);
        for (int j = 0; j < set->size; j++) {
            ball_apply(part, OP_MUL, rate, offset.slope + j, set->bits.slope);
            arb_add(forms[i].slope + j, forms[i].slope + j, part, set->bits.slope);
        }
        form_narrow(&forms[i], set);
    }
    return forms;
}
