/* How long a Taylor step may be, and whether one that was taken can be believed. The lanes hold
 * four columns of one run, or one column of four runs; a run gets the same bits either way. */
#ifndef SALTUS_PLUGINS_TAYLOR_RULES_H
#define SALTUS_PLUGINS_TAYLOR_RULES_H

#include "common/vectors.h"
#include "taylor_state.h"

#include <float.h>
#include <stddef.h>

/* Stands in for a tolerance of zero: a purely relative one, on an unknown that is zero. */
static const double LEAST_TOLERANCE = 1e-100;

/* How much smaller than a margin its last terms must be, for its series to be believed. */
static const double MARGIN_CONVERGENCE = 1000;

/* With `runs` above 1, that many doubles lie between one column and the next, in every array. */
typedef struct {
    bool alone;
    int runs, order;
    int size, first_margin, end; /* of the columns */
    ptrdiff_t stride;
    const double *rows, *y, *slopes;
    const double *atol; /* infinite beyond the unknowns */
    double *tolerances;
    Lanes rtol;
} Expansion;

/* Takes i to each vector that holds a column from `first` up to `end`. */
#define EACH_VECTOR(e, first, end)                                                                 \
    for (int i = (e)->alone ? ((first) < (end) ? (first) & -LANES : (end)) : (first) * (e)->runs;  \
         i < (end) * (e)->runs; i += (e)->alone ? LANES : (e)->runs)

INLINE LaneMask among(const Expansion *e, int i, int first, int end) {
    if (!e->alone) {
        return (LaneMask){0} - (i >= first * e->runs && i < end * e->runs);
    }
    LaneMask column = (LaneMask){0, 1, 2, 3} + i;
    return (column >= first) & (column < end);
}

INLINE Lanes term(const Expansion *e, int k, int i) {
    return LANES_AT(&e->rows[k * e->stride + i]);
}

/* A step size needs no more than a few digits, so logarithms are taken on the bits of a double. At
 * 4096 its last 12 bits have been shifted out. */
static const double LOG_OFFSET = 4096 + 1023;
enum { EXPONENT_SHIFT = 12 };

typedef uint64_t LaneBits __attribute__((vector_size(sizeof(Lanes))));

/* At most 0.09 too low, and -1023 at zero. */
INLINE Lanes rough_log2(Lanes x) {
    LaneBits shifted = (LaneBits)lanes_abs(x) >> EXPONENT_SHIFT;
    return (Lanes)(shifted | (LaneBits)lanes_of(4096)) - LOG_OFFSET;
}

/* Within 0.5%, for exponents of normal numbers. */
INLINE Lanes rough_exp2(Lanes x) {
    Lanes biased = x + LOG_OFFSET;
    Lanes fraction = biased - (Lanes)((LaneBits)biased & UINT64_MAX << (52 - EXPONENT_SHIFT));
    return (Lanes)((LaneBits)(biased - 0.344 * fraction * (1 - fraction)) << EXPONENT_SHIFT);
}

/* Two rows, since every other one vanishes where the solution is odd or even. Makes *broken NaN
 * where they are not finite. */
INLINE Lanes log_step_for_unknowns(const Expansion *e, Lanes *broken) {
    Lanes below_norm = {0};
    Lanes top_norm = {0};
    EACH_VECTOR(e, 0, e->size) {
        Lanes tolerance = LANES_AT(&e->atol[i]) + e->rtol * lanes_abs(term(e, 0, i));
        tolerance = lanes_if(tolerance > 0, tolerance, lanes_of(LEAST_TOLERANCE));
        LANES_AT(&e->tolerances[i]) = tolerance;
        Lanes weight = (1 / TAYLOR_SAFETY) / tolerance;
        Lanes below = lanes_abs(term(e, e->order - 1, i)) * weight;
        Lanes top = lanes_abs(term(e, e->order, i)) * weight;
        below_norm = lanes_greater(below, below_norm);
        top_norm = lanes_greater(top, top_norm);
        *broken += 0 * (below + top);
    }
    return lanes_lesser(rough_log2(below_norm) * (-1.0 / (e->order - 1)),
                        rough_log2(top_norm) * (-1.0 / e->order));
}

/* A guard has no absolute tolerance and is often zero, so term `last` is compared with the largest
 * of its leading terms. If they all vanish, it is left to the check at the end of the step. */
INLINE Lanes log_step_for_guard(const Expansion *e, int i, int last, Lanes log_step) {
    Lanes excess = rough_log2(term(e, last, i)) -
                   rough_log2(TAYLOR_SAFETY * lanes_greater(e->rtol, lanes_of(DBL_EPSILON)));
    Lanes none = lanes_of(-INFINITY);
    Lanes allowed = lanes_if(among(e, i, e->size, e->first_margin), none, log_step);
    for (int k = 0; k <= last / 2 && (k == 0 || lanes_any(allowed < log_step)); k++) {
        Lanes own = (rough_log2(term(e, k, i)) - excess) * (1.0 / (last - k));
        allowed = lanes_if((term(e, k, i) != 0) & (own > allowed), own, allowed);
    }
    return lanes_if(allowed == none, log_step,
                    lanes_lesser(lanes_greater(allowed, lanes_of(DBL_MIN_EXP)), log_step));
}

/* Where a lower bound of the margin between 0 and s is negative. Only its falling terms count. */
INLINE LaneMask passes_margin(const Expansion *e, int i, Lanes s) {
    Lanes square = s * s;
    Lanes upper = MARGIN_CONVERGENCE * lanes_abs(term(e, e->order, i));
    Lanes lower = MARGIN_CONVERGENCE * lanes_abs(term(e, e->order - 1, i));
    int k = e->order - 2;
    for (; k > 1; k -= 2) {
        upper = upper * square - lanes_lesser(term(e, k, i), lanes_of(0));
        lower = lower * square - lanes_lesser(term(e, k - 1, i), lanes_of(0));
    }
    Lanes loss = upper * s + lower;
    if (k == 1) {
        loss = loss * s - lanes_lesser(term(e, 1, i), lanes_of(0));
    }
    return among(e, i, e->first_margin, e->end) & (s > 0) & (term(e, 0, i) < loss * s);
}

/* A shorter step loses less of a margin, so their order does not matter. */
INLINE Lanes step_within_margins(const Expansion *e, Lanes s) {
    Lanes gentle = s * 0.4; /* four tries at three quarters */
    EACH_VECTOR(e, e->first_margin, e->end) {
        for (LaneMask passes; lanes_any(passes = passes_margin(e, i, s));) {
            Lanes shorter = s * lanes_if(s > gentle, lanes_of(0.75), lanes_of(0.25));
            s = e->alone ? shorter : lanes_if(passes, shorter, s);
        }
    }
    return s;
}

/* In units of the scale and at most `most`, or NaN at a singular point. Sets the tolerances. */
INLINE Lanes allowed_step(const Expansion *e, Lanes most) {
    Lanes broken = {0};
    Lanes log_step = log_step_for_unknowns(e, &broken);
    log_step = e->alone ? lanes_least(log_step) : log_step;
    Lanes of_guards = log_step;
    EACH_VECTOR(e, e->size, e->end) {
        Lanes value = term(e, 0, i);
        broken += 0 * (value + term(e, e->order - 1, i) + term(e, e->order, i));
        broken =
            lanes_if(among(e, i, e->first_margin, e->end) & (value <= 0), lanes_of(NAN), broken);
    }
    LaneMask singular = ~(broken == 0);
    if (e->alone && lanes_any(singular)) {
        return lanes_of(NAN);
    }
    EACH_VECTOR(e, e->size, e->first_margin) {
        of_guards = log_step_for_guard(e, i, e->order - 1, of_guards);
        of_guards = log_step_for_guard(e, i, e->order, of_guards);
    }
    if (e->size < e->first_margin) {
        log_step = e->alone ? lanes_least(of_guards) : of_guards;
    }
    Lanes s = lanes_lesser(rough_exp2(log_step), most);
    return step_within_margins(e, e->alone ? s : lanes_if(singular, lanes_of(NAN), s));
}

/* The last terms say nothing of those beyond, as in x' = t^40 from 0. The end of the step does.
 * `noise` is NULL, or what saltus_series.blur gave. */
INLINE LaneMask disagrees(const Expansion *e, const double *probe, const double *noise, Lanes scale,
                          Lanes s) {
    Lanes rtol = lanes_greater(e->rtol, lanes_of(16 * DBL_EPSILON));
    LaneMask found = {0};
    EACH_VECTOR(e, 0, e->size) {
        Lanes defect = lanes_abs(LANES_AT(&e->slopes[i]) - scale * LANES_AT(&probe[i]));
        if (noise) {
            defect -= scale * LANES_AT(&noise[i]);
        }
        Lanes size = lanes_abs(term(e, 0, i)) + lanes_abs(LANES_AT(&e->y[i]));
        found |= among(e, i, 0, e->size) &
                 ~(defect * s + 0 * size <= LANES_AT(&e->tolerances[i]) + rtol * size);
    }
    EACH_VECTOR(e, e->size, e->first_margin) {
        Lanes y = LANES_AT(&e->y[i]);
        Lanes size =
            lanes_abs(term(e, 0, i)) + lanes_abs(y) + lanes_abs(LANES_AT(&e->slopes[i])) * s;
        Lanes allowed = rtol * size + (noise ? LANES_AT(&noise[i]) : lanes_of(0));
        found |= among(e, i, e->size, e->first_margin) &
                 ~(lanes_abs(y - LANES_AT(&probe[i])) <= allowed);
    }
    return found;
}

/* The largest term of one power, in units of the tolerance. */
INLINE Lanes term_size(const Expansion *e, int k, Lanes s) {
    Lanes norm = {0};
    EACH_VECTOR(e, 0, e->size) {
        norm = lanes_greater(lanes_abs(term(e, k, i)) / LANES_AT(&e->tolerances[i]), norm);
    }
    if (e->alone) {
        norm = -lanes_least(-norm);
    }
    for (; k > 0; k /= 2, s *= s) {
        if (k % 2) {
            norm *= s;
        }
    }
    return norm;
}

/* Where a step is held back by stability, the solution hardly bends in it. */
INLINE LaneMask bends(const Expansion *e, Lanes s) {
    Lanes bend = term_size(e, 2, s);
    return (bend > 0.01 * term_size(e, 1, s)) & (bend > 100) &
           (bend > 10 * term_size(e, e->order / 2, s));
}

#endif
