#include "enclose/events/locate.h"

#include "enclose/arithmetic/symbols.h"
#include "enclose/events/naming.h"

enum { NEWTON_ROUNDS = 4, RATE_PARTS = 4 };

Detection detect_in_step(Arena *arena, const Segment *segment, const TaylorStep *step,
                         int ignored) {
    const GuardList *guards = &segment->frozen->guards;
    Detection detection = {.arena = arena,
                           .segment = segment,
                           .step = step,
                           .envelopes = ARENA_NEW(arena, TaylorBound, guards->count),
                           .brackets = ARENA_NEW(arena, RootBracket, guards->count),
                           .first = -1,
                           .leader = -1};
    double clear = step->length;
    for (int i = 0; i < guards->count; i++) {
        const SignedGuard *guard = &guards->items[i];
        detection.brackets[i].clear = INFINITY;
        if (guard->side != 0 && i != ignored) {
            detection.envelopes[i] = step_envelope(arena, step, segment->size + i);
            detection.brackets[i] =
                scan_guard(detection.envelopes[i], guard->side, guard->contact, step->length);
            segment->prover->work += 40 * segment->size * segment->size + 20 * step->center.order;
        }
        if (detection.brackets[i].clear < clear) {
            clear = detection.brackets[i].clear;
            detection.first = i;
        }
    }
    return detection;
}

/* Where the solution from the center crosses, to full precision, as a point of the bracket. */
static void center_root(arb_t root, Arena *arena, TaylorBound guard, RootBracket bracket) {
    arb_ptr x = balls(arena, 4);
    arb_set_d(x + 2, bracket.clear);
    arb_set_d(x + 3, bracket.through);
    arb_set_d(root, bracket.clear + (bracket.through - bracket.clear) / 2);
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
static bool bound_rate(arb_t rate, const Detection *detection, int guard, const arb_t s) {
    slong bits = detection->step->set->bits.value;
    arb_ptr x = balls(detection->arena, 4);
    step_rate(rate, detection->arena, detection->step, detection->segment->size + guard, s);
    polynomial_over(x, detection->envelopes[guard], 1, s);
    ball_meet(rate, x, bits);
    for (int part = 0; part < RATE_PARTS && arb_rel_accuracy_bits(rate) < 2; part++) {
        arb_set(x + 1, s);
        arf_set_mag(arb_midref(x + 2), arb_radref(s));
        arb_mul_si(x + 3, x + 2, 2 * part + 1 - RATE_PARTS, bits);
        arb_div_ui(x + 3, x + 3, RATE_PARTS, bits);
        mag_div_ui(arb_radref(x + 1), arb_radref(s), RATE_PARTS);
        arb_add(x + 1, x + 1, x + 3, bits);
        polynomial_over(x + 3, detection->envelopes[guard], 1, x + 1);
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
static bool crossing_offset(Form *offset, const Detection *detection, int guard, arb_t s,
                            const arb_t middle) {
    const Set *set = detection->step->set;
    int row = detection->segment->size + guard;
    arb_ptr rate = balls(detection->arena, 2);
    arb_ptr next = rate + 1;
    Form there = step_form(detection->arena, detection->step, row, middle, middle);
    for (int round = 0; round < NEWTON_ROUNDS; round++) {
        if (!bound_rate(rate, detection, guard, s)) {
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
    *offset = step_form(detection->arena, detection->step, row, s, middle);
    arb_neg(rate, rate);
    ball_apply(offset->center, OP_DIV, offset->center, rate, set->bits.value);
    for (int j = 0; j < set->size; j++) {
        ball_apply(offset->slope + j, OP_DIV, offset->slope + j, rate, set->bits.slope);
    }
    return true;
}

/* A guard "x - f" or "x" says more about x than the flow does. */
static void project(InstantState *state, Node guard) {
    Prover *prover = state->prover;
    Term term = *graph_term(prover->graph, guard);
    for (int i = 0; i < 2 && term.op == OP_SUB; i++) {
        Term variable = *graph_term(prover->graph, term.args[i]);
        if (variable.op != OP_VARIABLE || !(variable.reads & READS_MOVING) ||
            symbols_mention(prover, term.args[!i], variable.index, variable.index)) {
            continue;
        }
        Form other = evaluate(state->values, term.args[!i]);
        double now = ball_log_radius(state->values->slots[variable.index].range);
        if (!other.rough && ball_log_radius(other.range) <= now) {
            values_put(state->values, variable.index, other);
            return;
        }
    }
}

static InstantState *locate_on(const Detection *detection, Arena *parent, int guard) {
    const Segment *segment = detection->segment;
    RootBracket bracket = detection->brackets[guard];
    arb_ptr s = balls(detection->arena, 2);
    arb_ptr middle = s + 1;
    ball_from_ends(s, bracket.clear, bracket.through, segment->set->bits.value);
    center_root(middle, detection->arena, step_center(detection->step, segment->size + guard),
                bracket);
    Form offset;
    if (!crossing_offset(&offset, detection, guard, s, middle)) {
        return NULL;
    }
    InstantState *state = state_create(parent, segment->prover, segment->set);
    Form *forms = segment_shifted(state->arena, detection->step, s, middle, offset);
    state->values = segment_values(state->arena, segment, forms);
    project(state, segment->frozen->guards.items[guard].node);
    naming_at_guard(state, (Journey){segment->frozen->rates, segment->exact, segment->clock_rates},
                    segment->frozen->guards.items[guard].node);
    segment->prover->work +=
        400 * segment->size * segment->size + 100 * detection->step->center.order;
    return state;
}

static void add_crossed(Arrival *arrival, SignedGuard guard) {
    guard.side = -guard.side;
    guard.on_boundary = true;
    LIST_PUSH(arrival->state->arena, arrival->crossed, guard);
}

/* A guard that is monotonic while the leader is crossed has not been crossed before it if it is
 * still on its side there, and is crossed with it if it is zero. */
static bool place_rival(const Detection *detection, Arrival *arrival, int leader, int rival) {
    const SignedGuard *guard = &detection->segment->frozen->guards.items[rival];
    double clear = detection->brackets[rival].clear;
    double through = detection->brackets[leader].through;
    if (isinf(clear)) {
        return true;
    }
    if (clear >= through) {
        state_learn(arrival->state, guard->node, guard->side);
        return true;
    }
    bool still_at_zero = guard->contact && clear == 0;
    if (still_at_zero ||
        !scan_monotonic(detection->envelopes[rival], -guard->side, clear, through)) {
        return false;
    }
    int sign = state_sign(arrival->state, guard->node);
    if (sign == 0) {
        add_crossed(arrival, *guard);
    } else if (sign != guard->side) {
        return false;
    }
    state_learn(arrival->state, guard->node, sign);
    return true;
}

static bool try_leader(Detection *detection, Arena *parent, Arrival *arrival, int leader) {
    const GuardList *guards = &detection->segment->frozen->guards;
    *arrival = (Arrival){.state = locate_on(detection, parent, leader),
                         .frozen = detection->segment->frozen};
    if (!arrival->state) {
        return false;
    }
    for (int i = 0; i < guards->count; i++) {
        if (i == leader || guards->items[i].side == 0) {
            state_learn(arrival->state, guards->items[i].node, 0);
        }
    }
    for (int i = 0; i < guards->count; i++) {
        if (i == leader) {
            add_crossed(arrival, guards->items[i]);
        } else if (!place_rival(detection, arrival, leader, i)) {
            detection->leader = leader;
            detection->rival = i;
            state_destroy(arrival->state);
            return false;
        }
    }
    detection->located = detection->brackets[leader].through;
    return true;
}

bool locate_crossing(Detection *detection, Arena *parent, Arrival *arrival) {
    const Segment *segment = detection->segment;
    const GuardList *guards = &segment->frozen->guards;
    double latest = INFINITY;
    for (int i = 0; i < guards->count; i++) {
        latest =
            detection->brackets[i].through ? fmin(latest, detection->brackets[i].through) : latest;
    }
    /* Guards on time alone go first: in a tie they give the instant its exact time. */
    for (int reads_state = 0; reads_state < 2; reads_state++) {
        for (int i = 0; i < guards->count; i++) {
            unsigned reads = graph_term(segment->prover->graph, guards->items[i].node)->reads;
            bool may_lead = detection->brackets[i].through && detection->brackets[i].clear < latest;
            if (may_lead && !!(reads & READS_STATE) == reads_state &&
                try_leader(detection, parent, arrival, i)) {
                return true;
            }
        }
    }
    return false;
}
