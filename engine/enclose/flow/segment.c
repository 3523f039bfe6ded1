#include "enclose/flow/segment.h"

#include "enclose/events/naming.h"

/* The work of evaluating one slope, in rows of a matrix product. */
enum { SLOPE_WORK = 12 };

/* A held value is a coordinate too if it differs between members: that keeps its correlations. */
static Form *choose_coordinates(Segment *segment, InstantState *state) {
    Prover *prover = segment->prover;
    Form *forms = ARENA_NEW(state->arena, Form, prover->slot_count);
    for (int slot = 0; slot < prover->slot_count; slot++) {
        Form form = state->values->slots[slot];
        if (!form.center) {
            arb_indeterminate(segment->held + slot);
            continue;
        }
        arb_set(segment->held + slot, form.range);
        if (segment->frozen->rates[slot] != NO_NODE || form_varies(&form, state->values->set)) {
            segment->coordinates[segment->size] = slot;
            forms[segment->size++] = form;
        }
    }
    return forms;
}

static System *create_system(Segment *segment) {
    const GuardList *guards = &segment->frozen->guards;
    Node *nodes = ARENA_NEW(segment->arena, Node, 2 * segment->size + guards->count);
    Node *rates = nodes + segment->size;
    Node *guard_nodes = rates + segment->size;
    for (int i = 0; i < segment->size; i++) {
        nodes[i] = segment->prover->slots[segment->coordinates[i]];
        rates[i] = segment->frozen->rates[segment->coordinates[i]];
    }
    for (int i = 0; i < guards->count; i++) {
        guard_nodes[i] = guards->items[i].node;
    }
    FlowEquations equations = {segment->size, guards->count, nodes,
                               rates,         guard_nodes,   segment->held};
    return system_create(segment->arena, segment->prover->graph, equations,
                         segment->prover->bits.value);
}

Segment *segment_create(Arena *parent, InstantState *state, const FrozenMode *frozen) {
    Prover *prover = state->prover;
    Arena *arena = arena_child(parent);
    int slots = prover->slot_count;
    Segment *segment = ARENA_NEW(arena, Segment, 1);
    *segment = (Segment){.prover = prover,
                         .arena = arena,
                         .frozen = frozen_mode_copy(arena, prover, frozen),
                         .coordinates = ARENA_NEW(arena, int, slots),
                         .held = balls(arena, slots),
                         .exact = arena_copy(arena, state->exact, (size_t)slots, sizeof(Node)),
                         .clock_rates = naming_clock_rates(arena, state, frozen),
                         .set_arena = arena_child(arena)};
    const Form *forms = choose_coordinates(segment, state);
    segment->set = set_image(segment->set_arena, state->values->set, forms, segment->size);
    segment->system = create_system(segment);
    return segment;
}

void segment_destroy(Segment *segment) {
    if (segment) {
        arena_destroy(segment->arena);
    }
}

void segment_move(Segment *segment, Arena *scratch, const TaylorStep *step, double length) {
    arb_ptr s = balls(scratch, 1);
    arb_set_d(s, length);
    Form *forms = ARENA_NEW(scratch, Form, segment->size);
    for (int i = 0; i < segment->size; i++) {
        forms[i] = step_form(scratch, step, i, s, s);
    }
    Arena *old = segment->set_arena;
    segment->set_arena = arena_child(segment->arena);
    segment->set = set_image(segment->set_arena, segment->set, forms, segment->size);
    arena_destroy(old);
    segment->elapsed += length;
    for (int i = 0; i < segment->frozen->guards.count; i++) {
        segment->frozen->guards.items[i].contact = 0;
    }
    segment->prover->work +=
        6 * (int64_t)segment->size * segment->size * (segment->size + SLOPE_WORK);
}

Evaluator *segment_values(Arena *arena, const Segment *segment, const Form *coordinates) {
    Evaluator *values = values_create(arena, segment->prover, segment->set);
    for (int slot = 0; slot < segment->prover->slot_count; slot++) {
        if (segment->exact[slot] != NO_NODE) {
            values->slots[slot] =
                (Form){.center = segment->held + slot, .range = segment->held + slot};
        }
    }
    for (int i = 0; i < segment->size; i++) {
        values->slots[segment->coordinates[i]] =
            coordinates ? coordinates[i] : form_coordinate(arena, segment->set, i);
    }
    return values;
}

/* x(middle + offset) = x(middle) + x'(somewhere in s)*offset, for each member. */
Form *segment_shifted(Arena *arena, const TaylorStep *step, const arb_t s, const arb_t middle,
                      Form offset) {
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
