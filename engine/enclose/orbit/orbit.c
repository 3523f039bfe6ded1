#include "enclose/orbit/orbit.h"

#include "enclose/arithmetic/algebra.h"
#include "enclose/arithmetic/symbols.h"

enum { NEWTON_ROUNDS = 40, INFLATIONS = 8 };

/* A fixed point of the return map P is sought. Its unknowns are the seeds after the intervals. */
typedef struct {
    const Dynamics *dynamics;
    Attempt *attempt;
    Prover *prover;
    const Section *start;
    int returns, unknowns;
    int *slots; /* of all seeds */

    arb_ptr point;   /* the best guess x */
    arb_ptr inverse; /* Y, near the inverse of DP - I there */

    /* Of the last pass. */
    const Section *closing;
    PassOutcome *outcome;
} OrbitProof;

static bool fail(const OrbitProof *orbit, const char *why) {
    return prover_fail(orbit->prover, REASON_NO_ORBIT,
                       "an orbit seems to close after %d return%s, but %s", orbit->returns,
                       orbit->returns == 1 ? "" : "s", why);
}

static const int *unknown_slots(const OrbitProof *orbit) {
    return orbit->slots + orbit->attempt->box.intervals;
}

static bool same_closed_value(Prover *prover, const Section *a, const Section *b, int slot) {
    return symbols_closed(prover, a->exact[slot]) && symbols_closed(prover, b->exact[slot]) &&
           algebra_equal(prover, a->exact[slot], b->exact[slot]);
}

/* Whether all but the unknowns is exactly as it was at the start. */
static bool closes_exactly(const OrbitProof *orbit, const Section *closing) {
    bool closes = sections_match(orbit->dynamics, orbit->start, closing);
    for (int slot = 0, j = 0; closes && slot < orbit->prover->slot_count; slot++) {
        if (j < orbit->unknowns && unknown_slots(orbit)[j] == slot) {
            j++;
        } else if (orbit->dynamics->matters[slot] && orbit->start->exact[slot] != NO_NODE) {
            closes = same_closed_value(orbit->prover, orbit->start, closing, slot);
        }
    }
    return closes;
}

static Box box_with(const OrbitProof *orbit, Box intervals, arb_srcptr x) {
    Arena *arena = orbit->attempt->arena;
    int first = intervals.intervals;
    int count = first + orbit->unknowns;
    Box box = {count, first, false, orbit->slots, balls(arena, count), balls(arena, count)};
    _arb_vec_set(box.low, intervals.low, first);
    _arb_vec_set(box.high, intervals.high, first);
    for (int j = 0; j < orbit->unknowns; j++) {
        ball_ends(box.low + first + j, box.high + first + j, x + j, orbit->attempt->bits);
    }
    return box;
}

/* One pass around the orbit, from all of x. */
static bool go_around(OrbitProof *orbit, Box intervals, arb_srcptr x, Grid *grid) {
    Flowpipe *flowpipe =
        section_leave(orbit->dynamics, orbit->start, box_with(orbit, intervals, x), grid);
    orbit->closing = NULL;
    for (int k = 1; flowpipe && k <= orbit->returns; k++) {
        orbit->closing = section_next(orbit->attempt->arena, flowpipe);
        if (!orbit->closing) {
            break;
        }
    }
    orbit->outcome = flowpipe ? flowpipe_finish(flowpipe) : NULL;
    if (orbit->prover->interrupted) {
        return false;
    }
    if (!orbit->closing) {
        const char *cause = orbit->prover->failure.message;
        return fail(orbit, arena_format(orbit->attempt->arena, "near it %s",
                                        cause ? cause : "the run stops"));
    }
    return closes_exactly(orbit, orbit->closing) || fail(orbit, "orbits near it have other events");
}

/* Entry (i, j) of DP - I over the last pass. */
static void jacobian_entry(arb_t entry, const OrbitProof *orbit, int i, int j) {
    int first = orbit->attempt->box.intervals;
    int row = unknown_slots(orbit)[i] * (first + orbit->unknowns);
    arb_sub_ui(entry, orbit->closing->derivatives + row + first + j, i == j, orbit->attempt->bits);
}

static bool invert_jacobian(OrbitProof *orbit) {
    int n = orbit->unknowns;
    arb_mat_t matrix;
    arb_mat_init(matrix, n, n);
    for (int k = 0; k < n * n; k++) {
        jacobian_entry(arb_mat_entry(matrix, k / n, k % n), orbit, k / n, k % n);
    }
    bool regular = arb_mat_inv(matrix, matrix, orbit->attempt->bits);
    for (int k = 0; k < n * n && regular; k++) {
        arb_get_mid_arb(orbit->inverse + k, arb_mat_entry(matrix, k / n, k % n));
    }
    arb_mat_clear(matrix);
    return regular || fail(orbit, "it is not isolated: the return map has a multiplier of 1");
}

/* -Y*(P(x) - x), from a pass that started at the point. */
static arb_ptr newton_step(const OrbitProof *orbit) {
    int n = orbit->unknowns;
    slong bits = orbit->attempt->bits;
    arb_ptr step = balls(orbit->attempt->arena, 2 * n);
    for (int j = 0; j < n; j++) {
        arb_sub(step + n + j, orbit->closing->values + unknown_slots(orbit)[j], orbit->point + j,
                bits);
    }
    for (int i = 0; i < n; i++) {
        arb_dot(step + i, NULL, 1, orbit->inverse + i * n, 1, step + n, 1, n, bits);
    }
    return step;
}

static bool refine(OrbitProof *orbit) {
    Box middle = box_middle(orbit->attempt->arena, orbit->attempt->box);
    double last_size = INFINITY;
    for (int round = 0, setbacks = 0; round < NEWTON_ROUNDS + orbit->attempt->bits / 16; round++) {
        if (!go_around(orbit, middle, orbit->point, NULL) || !invert_jacobian(orbit)) {
            return false;
        }
        arb_srcptr step = newton_step(orbit);
        double size = -INFINITY;
        double noise = -INFINITY;
        for (int j = 0; j < orbit->unknowns; j++) {
            size = fmax(size, ball_log_size(step + j));
            noise = fmax(noise, ball_log_radius(step + j));
            arb_add(orbit->point + j, orbit->point + j, step + j, orbit->attempt->bits);
            mag_zero(arb_radref(orbit->point + j));
        }
        if (size <= noise + 3) {
            return true;
        }
        setbacks += size > last_size - 0.5;
        last_size = size;
        if (setbacks > 3) {
            break;
        }
    }
    return fail(orbit, "Newton's method does not converge on it");
}

/* K = x + step + (I - Y*(DP(X) - I))*(X - x), from a pass that started on all of X. */
static arb_ptr krawczyk(const OrbitProof *orbit, arb_srcptr step, arb_srcptr box) {
    int n = orbit->unknowns;
    slong bits = orbit->attempt->bits;
    arb_ptr image = balls(orbit->attempt->arena, 2 * n + 2);
    arb_ptr column = image + n;
    arb_ptr factor = column + n;
    arb_ptr offset = factor + 1;
    _arb_vec_add(image, orbit->point, step, n, bits);
    for (int j = 0; j < n; j++) {
        arb_sub(offset, box + j, orbit->point + j, bits);
        for (int i = 0; i < n; i++) {
            jacobian_entry(column + i, orbit, i, j);
        }
        for (int i = 0; i < n; i++) {
            arb_dot(factor, NULL, 1, orbit->inverse + i * n, 1, column, 1, n, bits);
            arb_add_ui(factor, factor, i == j, bits);
            arb_addmul(image + i, factor, offset, bits);
        }
    }
    return image;
}

/* A box around the point that holds `image` with room to spare. */
static arb_ptr inflated(const OrbitProof *orbit, arb_srcptr image) {
    arb_ptr box = balls_copy(orbit->attempt->arena, orbit->point, orbit->unknowns);
    arb_ptr reach = balls(orbit->attempt->arena, 1);
    for (int j = 0; j < orbit->unknowns; j++) {
        arb_sub(reach, image + j, orbit->point + j, orbit->attempt->bits);
        arb_mul_ui(reach, reach, 3, MAG_BITS);
        arb_mul_2exp_si(reach, reach, -1);
        arb_add_error(box + j, reach);
        arb_add_error_2exp_si(box + j, -4 * orbit->attempt->bits);
    }
    return box;
}

/* If K is strictly inside X, then P has exactly one fixed point in X, and it is in K: for every
 * value of the interval parameters, since both passes cover them all. */
static arb_srcptr enclose_fixed_point(OrbitProof *orbit) {
    int n = orbit->unknowns;
    if (!go_around(orbit, orbit->attempt->box, orbit->point, NULL)) {
        return NULL;
    }
    arb_srcptr step = newton_step(orbit);
    arb_ptr image = balls(orbit->attempt->arena, n);
    _arb_vec_add(image, orbit->point, step, n, orbit->attempt->bits);
    for (int round = 0; round < INFLATIONS && balls_finite(image, n); round++) {
        arb_srcptr box = inflated(orbit, image);
        if (!go_around(orbit, orbit->attempt->box, box, NULL)) {
            return NULL;
        }
        image = krawczyk(orbit, step, box);
        bool inside = balls_finite(image, n);
        for (int j = 0; j < n; j++) {
            inside = inside && arb_contains_interior(box + j, image + j);
        }
        if (inside) {
            return image;
        }
    }
    fail(orbit, "Krawczyk's test does not prove it");
    return NULL;
}

/* The time from the start to the closing section. */
static arb_ptr period_of(const OrbitProof *orbit, const Span *span) {
    arb_ptr period = balls(orbit->attempt->arena, 1);
    arb_sub(period, orbit->closing->values + TIME_SLOT, span->start, orbit->attempt->bits);
    arb_abs(period, period);
    return period;
}

/* The start is only a guess, made for the middle of the intervals. The closing section holds for
 * all of them. */
static bool forcing_repeats(const OrbitProof *orbit) {
    Prover *prover = orbit->prover;
    Node first = orbit->start->exact[TIME_SLOT];
    Node last = orbit->closing->exact[TIME_SLOT];
    return (symbols_closed(prover, last) &&
            dynamics_repeat(orbit->dynamics, orbit->closing,
                            graph_binary(prover->graph, OP_SUB, last, first))) ||
           fail(orbit, "the model depends on time, and is not proved to repeat with that period");
}

static bool conclude(OrbitProof *orbit, arb_srcptr fixed_point) {
    Attempt *attempt = orbit->attempt;
    Span span = attempt->span;
    if (orbit->dynamics->forced) {
        span.start = orbit->start->values + TIME_SLOT;
        span.exact_start = orbit->start->exact[TIME_SLOT];
    }
    span.exact_far =
        graph_constant(orbit->prover->graph,
                       ball_bound(orbit->closing->values + TIME_SLOT, orbit->prover->direction));
    Grid *grid = attempt->grid ? grid_create(attempt->arena, orbit->prover, &span) : NULL;
    if (!go_around(orbit, attempt->box, fixed_point, grid) ||
        (orbit->dynamics->forced && !forcing_repeats(orbit))) {
        return false;
    }
    attempt->grid = grid;
    attempt->outcome = orbit->outcome;
    attempt->outcome->final =
        orbit->outcome->firings.items[orbit->outcome->firings.count - 1].after;
    if (grid) {
        grid_observe_end(grid, orbit->prover, attempt->outcome->final);
    }
    attempt->period = period_of(orbit, &span);
    attempt->returns = orbit->returns;
    return true;
}

/* A value that has repeated exactly is taken as it is, unless the middle may have chosen it. */
static void choose_unknowns(OrbitProof *orbit, const Section *last, const double *guess) {
    Box box = orbit->attempt->box;
    for (int j = 0; j < box.intervals; j++) {
        orbit->slots[j] = box.slots[j];
    }
    for (int slot = 0; slot < orbit->prover->slot_count; slot++) {
        if (orbit->dynamics->matters[slot] && orbit->start->exact[slot] != NO_NODE &&
            (orbit->dynamics->branches ||
             !same_closed_value(orbit->prover, orbit->start, last, slot))) {
            arb_get_mid_arb(orbit->point + orbit->unknowns, orbit->start->values + slot);
            if (isfinite(guess[slot])) {
                arb_set_d(orbit->point + orbit->unknowns, guess[slot]);
            }
            orbit->slots[box.intervals + orbit->unknowns++] = slot;
        }
    }
}

bool orbit_prove(const Dynamics *dynamics, const Section *first, const Section *last,
                 const OrbitGuess *guess) {
    Attempt *attempt = dynamics->attempt;
    int most = attempt->prover->scenario->variable_count;
    OrbitProof orbit = {.dynamics = dynamics,
                        .attempt = attempt,
                        .prover = attempt->prover,
                        .start = first,
                        .returns = guess->returns,
                        .slots = ARENA_NEW(attempt->arena, int, 2 * most),
                        .point = balls(attempt->arena, most)};
    choose_unknowns(&orbit, last, guess->values);
    orbit.inverse = balls(attempt->arena, orbit.unknowns * orbit.unknowns);
    arb_srcptr fixed_point = refine(&orbit) ? enclose_fixed_point(&orbit) : NULL;
    return fixed_point && conclude(&orbit, fixed_point);
}
