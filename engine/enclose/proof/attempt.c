#include "enclose/proof/attempt.h"

enum {
    MOST_CORNER_SEEDS = 5,
    CORNER_BITS = 52, /* beyond those that the ends of the intervals share */
    LINEAR_BITS = 22  /* derivatives that vary no more than this leave nothing to gain */
};

Attempt *attempt_create(Prover *prover, slong bits) {
    Arena *arena = arena_child(prover->arena);
    prover_set_precision(prover, bits);
    Attempt *attempt = ARENA_NEW(arena, Attempt, 1);
    *attempt = (Attempt){.prover = prover,
                         .arena = arena,
                         .bits = bits,
                         .box = box_of_scenario(arena, prover),
                         .pieces = 1};
    attempt->refusal = span_of_scenario(&attempt->span, arena, prover, attempt->box);
    if (!attempt->refusal && prover->request->on_sample && !attempt_new_grid(attempt)) {
        attempt->refusal = "'sample' asks for too many rows of bounds; the most is 200000";
    }
    return attempt;
}

Grid *attempt_new_grid(Attempt *attempt) {
    Prover *prover = attempt->prover;
    attempt->grid =
        prover->request->on_sample ? grid_create(attempt->arena, prover, &attempt->span) : NULL;
    return attempt->grid;
}

int box_dimension(Box box) {
    int dimension = 0;
    for (int j = 0; j < box.intervals; j++) {
        dimension += !arb_equal(box.low + j, box.high + j);
    }
    return dimension;
}

int box_seed_to_cut(Box box, const double *influence) {
    int best = -1;
    for (int j = 0; j < box.intervals; j++) {
        if (!arb_equal(box.low + j, box.high + j) &&
            (best < 0 || (influence && influence[j] > influence[best]))) {
            best = j;
        }
    }
    return best;
}

double box_agreed_bits(Box box) {
    double agreed = INFINITY;
    arb_t width;
    arb_init(width);
    for (int j = 0; j < box.intervals; j++) {
        arb_sub(width, box.high + j, box.low + j, MAG_BITS);
        double size = fmax(ball_log_size(box.low + j), ball_log_size(box.high + j));
        agreed = fmin(agreed, size - ball_log_size(width));
    }
    arb_clear(width);
    return agreed;
}

PassOutcome *attempt_pass(Attempt *attempt, Box box, Grid *grid) {
    bool derivatives = box.offsets || box_dimension(box) > 0;
    PassPlan plan = {&attempt->span, box, derivatives, grid, NO_NODE, false};
    return flowpipe_prove(attempt->arena, attempt->prover, plan);
}

void attempt_prove_start(Attempt *attempt) {
    PassPlan plan = {&attempt->span, attempt->box, .horizon = attempt->span.exact_start};
    attempt->outcome = flowpipe_prove(attempt->arena, attempt->prover, plan);
    attempt->grid = NULL;
}

/* The bits of `number` choose an end for each seed that has a width. */
static Box corner_of(Arena *arena, Box box, int number) {
    Box corner = box_copy(arena, box);
    for (int j = 0; j < box.intervals; j++) {
        if (!arb_equal(box.low + j, box.high + j)) {
            arb_set(corner.low + j, number % 2 ? box.high + j : box.low + j);
            arb_set(corner.high + j, corner.low + j);
            number /= 2;
        }
    }
    return corner;
}

/* q(u) is in q(corner) + derivatives*(u - corner). Where the derivatives have one sign each, some
 * corner thus gives the exact upper bound and the opposite one the exact lower bound. */
static void narrow_bound(Bound *bound, const Bound *at_corner, arb_srcptr distances, int seeds,
                         arb_ptr x, slong bits) {
    arb_ptr low = x;
    arb_ptr high = x + 1;
    arb_set(low, at_corner->low);
    arb_set(high, at_corner->high);
    for (int j = 0; j < seeds; j++) {
        arb_mul(x + 2, bound->derivatives + j, distances + j, bits);
        ball_ends(x + 3, x + 4, x + 2, bits);
        if (arf_sgn(arb_midref(x + 3)) < 0) {
            arf_add(arb_midref(low), arb_midref(low), arb_midref(x + 3), 2 * bits, ARF_RND_FLOOR);
        }
        if (arf_sgn(arb_midref(x + 4)) > 0) {
            arf_add(arb_midref(high), arb_midref(high), arb_midref(x + 4), 2 * bits, ARF_RND_CEIL);
        }
    }
    arf_max(arb_midref(bound->low), arb_midref(bound->low), arb_midref(low));
    arf_min(arb_midref(bound->high), arb_midref(bound->high), arb_midref(high));
}

static void narrow_outcome(PassOutcome *outcome, Box box, const PassOutcome *point, Box corner,
                           slong bits) {
    arb_ptr distances = balls(point->arena, box.intervals); /* to the opposite corner */
    arb_ptr scratch = balls(point->arena, 5);
    for (int j = 0; j < box.intervals; j++) {
        bool at_low = arb_equal(corner.low + j, box.low + j);
        arb_sub(distances + j, at_low ? box.high + j : box.low + j, corner.low + j, bits);
    }
    for (int k = 0; k < outcome_snapshots(outcome); k++) {
        const Snapshot *wide = outcome_snapshot(outcome, k);
        const Snapshot *narrow = outcome_snapshot(point, k);
        for (int i = 0; i < wide->count; i++) {
            if (wide->bounds[i].derivatives && narrow->bounds[i].low) {
                narrow_bound(&wide->bounds[i], &narrow->bounds[i], distances, box.intervals,
                             scratch, bits);
            }
        }
    }
}

/* Then the mean-value form is as good as exact. */
static bool is_linear(const PassOutcome *outcome, int seeds) {
    for (int k = 0; k < outcome_snapshots(outcome); k++) {
        const Snapshot *snapshot = outcome_snapshot(outcome, k);
        for (int i = 0; i < snapshot->count; i++) {
            const Bound *bound = &snapshot->bounds[i];
            for (int j = 0; j < seeds && bound->low; j++) {
                if (!bound->derivatives ||
                    (ball_log_radius(bound->derivatives + j) > -CORNER_BITS &&
                     arb_rel_accuracy_bits(bound->derivatives + j) < LINEAR_BITS)) {
                    return false;
                }
            }
        }
    }
    return true;
}

bool attempt_tighten(Attempt *attempt, Box box, PassOutcome *outcome, PassOutcome *inner,
                     int64_t limit) {
    Prover *prover = attempt->prover;
    int dimension = box_dimension(box);
    if (dimension == 0 || dimension > MOST_CORNER_SEEDS || is_linear(outcome, box.intervals)) {
        return false;
    }
    for (int number = 0; number < 1 << dimension; number++) {
        if (prover->work > limit || prover->interrupted) {
            return false;
        }
        Arena *scratch = arena_child(attempt->arena);
        Box corner = corner_of(scratch, box, number);
        prover_set_precision(
            prover, (slong)fmin(box_agreed_bits(box) + CORNER_BITS, (double)attempt->bits));
        PassOutcome *point = attempt_pass(attempt, corner, NULL);
        prover_set_precision(prover, attempt->bits);
        if (!point->failure.reason && outcomes_agree(point, outcome)) {
            narrow_outcome(outcome, box, point, corner, attempt->bits);
            if (inner) {
                outcome_join(prover, inner, point, box.count);
            }
        }
        arena_destroy(point->arena);
        arena_destroy(scratch);
    }
    return true;
}
