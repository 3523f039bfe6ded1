#include "enclose/flow/window.h"

enum {

    MOST_LOOKS = 300, /* at one window in one step */
    DERIVED_DEPTH = 5 /* subdivisions for the sake of a define, which may be constant */
};

/* A part of a window is split while it widens the bounds by more than this share. */
static const double TOLERATED_EXCESS = 1e-6;
static const double TOLERATED_BLUR = 1e-3; /* and by this share of the set's own width */

/* The first half of a part may use this share of the looks that are left. */
static const double FIRST_SHARE = 0.7;

typedef struct {
    Window *window;
    Stretch stretch;
    Arena *scratch;
    int depth, looks;
} Observer;

Window window_create(Arena *arena, const Prover *prover, const arb_t from, const arb_t to) {
    Window window = {arena, balls_copy(arena, from, 1), snapshot_empty(arena, prover)};
    ball_join(window.times, to, prover->bits.value);
    return window;
}

/* How long after the step's start the members are at these times, within the stretch. */
static bool delays(arb_t s, Stretch stretch, const arb_t times) {
    const Set *set = stretch.step->set;
    arb_t whole;
    arb_init(whole);
    ball_from_ends(whole, 0, stretch.length, set->bits.value);
    arb_sub(s, times, set->box, set->bits.value);
    arb_mul_si(s, s, stretch.segment->prover->direction, set->bits.value);
    bool overlaps = arb_overlaps(s, whole);
    ball_meet(s, whole, set->bits.value);
    arb_clear(whole);
    return overlaps;
}

/* A stretch that ends on a guard carries early members past it, where they never really are. */
static void clip(Snapshot snapshot, Evaluator *values, Node node, int side, Node limit) {
    const Mode *mode = &values->prover->scenario->modes[snapshot.mode];
    for (int i = 0; i < mode->shown_count && side != 0; i++) {
        if (mode->shown[i].value != node) {
            continue;
        }
        arf_ptr low = arb_midref(snapshot.bounds[mode->shown[i].column].low);
        arf_ptr high = arb_midref(snapshot.bounds[mode->shown[i].column].high);
        arb_ptr ends = balls(values->arena, 2);
        ball_ends(ends, ends + 1, evaluate(values, limit).range, values->set->bits.value);
        if (side > 0) {
            arf_max(low, low, arb_midref(ends));
            arf_max(high, high, low);
        } else {
            arf_min(high, high, arb_midref(ends + 1));
            arf_min(low, low, high);
        }
    }
}

/* Bounds for the members that are in this stretch at one of these times. */
static Snapshot look(Observer *observer, const arb_t times) {
    Arena *arena = observer->scratch;
    const Segment *segment = observer->stretch.segment;
    const Set *set = segment->set;
    arb_ptr s = balls(arena, 2);
    arb_ptr middle = s + 1;
    if (!delays(s, observer->stretch, times)) {
        return (Snapshot){.mode = NO_MODE};
    }
    arb_set_d(middle, fmin(fmax(ball_middle(s), 0), observer->stretch.length));
    if (ball_middle(s) > 0 && ball_middle(s) < observer->stretch.length) {
        arb_get_mid_arb(middle, s);
    }
    ball_join(s, middle, set->bits.value);
    Form offset = form_create(arena, set->size);
    arb_sub(offset.center, times, set->center, set->bits.value);
    arb_mul_si(offset.center, offset.center, segment->prover->direction, set->bits.value);
    arb_sub(offset.center, offset.center, middle, set->bits.value);
    arb_set_si(offset.slope, -segment->prover->direction);
    Form *forms = segment_shifted(arena, observer->stretch.step, s, middle, offset);
    ball_meet(forms[0].range, times, set->bits.value);
    forms[0] = (Form){.center = forms[0].range, .range = forms[0].range};
    observer->looks++;
    segment->prover->work += 150 * segment->size * segment->size;
    Evaluator *values = segment_values(arena, segment, forms);
    Snapshot snapshot = snapshot_of_values(arena, values, segment->frozen->mode, segment->exact);
    for (int i = 0; i < segment->frozen->guards.count; i++) {
        SignedGuard guard = segment->frozen->guards.items[i];
        Term term = *graph_term(segment->prover->graph, guard.node);
        bool is_gap = term.op == OP_SUB;
        Node zero = graph_constant(segment->prover->graph, 0);
        clip(snapshot, values, is_gap ? term.args[0] : guard.node, guard.side,
             is_gap ? term.args[1] : zero);
        if (is_gap) {
            clip(snapshot, values, term.args[1], -guard.side, term.args[0]);
        }
    }
    return snapshot;
}

static void keep(Observer *observer, Snapshot snapshot) {
    Window *window = observer->window;
    snapshot_join(window->arena, observer->stretch.segment->prover, &window->bounds, snapshot, 0);
}

static double set_width(const Segment *segment, int slot) {
    for (int i = 0; i < segment->size; i++) {
        if (segment->coordinates[i] == slot) {
            return exp2(ball_log_radius(segment->set->box + i) + 1);
        }
    }
    return 0;
}

static bool sticks_out(const Observer *observer, Snapshot part, int depth) {
    const Scenario *scenario = observer->stretch.segment->prover->scenario;
    for (int i = 0; i < part.count - 1; i++) {
        const Bound *known = &observer->window->bounds.bounds[i];
        bool counts = scenario->columns[i].kind == SALTUS_STATE || depth < DERIVED_DEPTH;
        if (!part.bounds[i].low || !counts) {
            continue;
        }
        if (!known->low) {
            return true;
        }
        double noise = 0x1p-50 * fabs(ball_middle(known->high));
        noise +=
            TOLERATED_BLUR * set_width(observer->stretch.segment, scenario->column_variables[i]);
        if (bound_excess(&part.bounds[i], known) > TOLERATED_EXCESS * bound_width(known) + noise) {
            return true;
        }
    }
    return false;
}

/* Branch and bound: single times show how wide the bounds must be in any case. */
static void cover(Observer *observer, const arb_t times, int depth, int most_looks) {
    Snapshot part = look(observer, times);
    if (depth >= observer->depth || observer->looks >= most_looks ||
        !sticks_out(observer, part, depth)) {
        keep(observer, part);
        return;
    }
    slong bits = observer->stretch.step->set->bits.value;
    arb_ptr x = balls(observer->scratch, 3);
    ball_ends(x, x + 2, times, bits);
    arb_get_mid_arb(x + 1, times);
    for (int i = 0; i < 3; i++) {
        if (i == 1 || depth == 0) {
            keep(observer, look(observer, x + i));
        }
    }
    if (!sticks_out(observer, part, depth)) {
        keep(observer, part);
        return;
    }
    ball_join(x, x + 1, bits);
    ball_join(x + 2, x + 1, bits);
    cover(observer, x, depth + 1,
          observer->looks + (int)(FIRST_SHARE * (most_looks - observer->looks)));
    cover(observer, x + 2, depth + 1, most_looks);
}

void stretch_times(arb_t times, Stretch stretch) {
    slong bits = stretch.step->set->bits.value;
    ball_from_ends(times, 0, stretch.segment->prover->direction * stretch.length, bits);
    arb_add(times, times, stretch.step->set->box, bits);
}

void window_observe(Window *window, Stretch stretch, int depth) {
    Observer observer = {window, stretch, arena_child(stretch.segment->arena), depth, 0};
    arb_ptr times = balls(observer.scratch, 1);
    stretch_times(times, stretch);
    if (arb_overlaps(times, window->times)) {
        ball_meet(times, window->times, stretch.step->set->bits.value);
        cover(&observer, times, 0, MOST_LOOKS);
    }
    arena_destroy(observer.scratch);
}
