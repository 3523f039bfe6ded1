/* Guards on the step of a Taylor series. Most are far from zero throughout, which the ranges of the
 * series' columns show for four columns at once, or for four runs. */
#ifndef SALTUS_SIM_DETECT_SCAN_SERIES_H
#define SALTUS_SIM_DETECT_SCAN_SERIES_H

#include "sim/detect/scan.h"
#include "sim/sides/doubt.h"
#include "solvers/common/vectors.h"

enum { LEAST_RANGED_DEGREE = 6 };

/* A guard's series is trusted to within a multiple of its last two terms, and this part of all. */
#define SERIES_ROUNDING (PATIENCE * TIGHTEST_RTOL)

typedef struct {
    Lanes start, low, high;
} Ranges;

/* From 0 to s: the Bernstein form of the first five terms, and the sizes of the rest. */
INLINE Ranges series_ranges(const double *column, ptrdiff_t stride, int degree, Lanes s) {
#define TERM(k) LANES_AT(&column[(k)*stride])
    Lanes square = s * s;
    Lanes upper = (1 + RESOLUTION) * lanes_abs(TERM(degree));
    Lanes lower = (1 + RESOLUTION) * lanes_abs(TERM(degree - 1));
    int k = degree - 2;
    for (; k > 5; k -= 2) {
        upper = upper * square + lanes_abs(TERM(k));
        lower = lower * square + lanes_abs(TERM(k - 1));
    }
    Lanes rest = k == 5 ? upper * square + lower * s + lanes_abs(TERM(5)) : upper * s + lower;
    Lanes start = TERM(0);
    Lanes u1 = TERM(1) * s;
    Lanes u2 = TERM(2) * square;
    Lanes u3 = TERM(3) * (s * square);
    Lanes b1 = 0.25 * u1;
    Lanes b2 = 0.5 * u1 + (1.0 / 6) * u2;
    Lanes b3 = 0.75 * u1 + 0.5 * u2 + 0.25 * u3;
    Lanes b4 = u1 + u2 + u3 + TERM(4) * (square * square);
#undef TERM
    Lanes low = lanes_lesser(lanes_lesser(b1, b2), lanes_lesser(b3, lanes_lesser(b4, lanes_of(0))));
    Lanes high =
        lanes_greater(lanes_greater(b1, b2), lanes_greater(b3, lanes_greater(b4, lanes_of(0))));
    rest *= square * square * s;
    rest += SERIES_ROUNDING * (lanes_abs(start) + (high - low) + rest);
    return (Ranges){start, start + low - rest, start + high + rest};
}

static inline bool series_can_bound(const Guard *guard) {
    return guard->shape != GUARD_CURVED || guard->low_degree;
}

/* A guard is a weighted sum of columns: of unknowns, or of its own alone. */
static inline int series_input_count(const Guard *guard) {
    return guard->shape == GUARD_CURVED ? 1 : guard->weight_count;
}

static inline int series_input(const Run *run, const Guard *guard, int k) {
    return guard->shape == GUARD_CURVED ? run->stage->problem.size + guard->series_index
                                        : guard->weights[k].unknown;
}

/* Of a guard times its side, on a step from the run's time. */
typedef struct {
    double start, least;
} GuardBound;

INLINE GuardBound series_bound_begin(const Run *run, const Guard *guard, double end) {
    if (guard->shape == GUARD_CURVED) {
        return (GuardBound){0, 0};
    }
    double offset = run->frame[guard->side] * run->frame[guard->offset];
    double rate = run->frame[guard->side] * run->frame[guard->time_weight];
    return (GuardBound){offset + rate * run->t, offset + smaller(rate * run->t, rate * end)};
}

INLINE void series_bound_add(const Run *run, const Guard *guard, int k, const Ranges *ranges,
                             int lane, GuardBound *bound) {
    double weight = guard->shape == GUARD_CURVED ? 1 : run->frame[guard->weights[k].weight];
    weight *= run->frame[guard->side];
    bound->start += weight * ranges->start[lane];
    bound->least += smaller(weight * ranges->low[lane], weight * ranges->high[lane]);
}

/* Then the whole search comes to guard_note_peak of the start. A side of 0 or NaN is never clear.
 */
INLINE bool series_is_clear(const Run *run, const GuardTangent *tangent, GuardBound bound) {
    const GuardState *state = &run->guard_states[tangent->surface];
    return (state->slack == 0 || run->t >= state->clear_at) &&
           bound.least > (tangent->decisive ? doubt_margin(run, tangent->guard, state) : 0);
}

/* The first guard from `tangent` on that needs a search on the whole of the present step. */
GuardTangent *scan_series_skip_clear(Run *run, GuardTangent *tangent);

/* As scan_curved, but lets the guard's own series, where the solver gives one, show where it is
 * clear or monotone. Close to zero the series is too coarse to give values. */
bool scan_curved_by_series(Scan *scan, double from, double to);

#endif
