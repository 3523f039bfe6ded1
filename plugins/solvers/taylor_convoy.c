/* This is the way through step() in taylor.c on which no test fails. */
#include "taylor_convoy.h"

#include "taylor_rules.h"

#define OF(member) LANES_AT(&convoy->member[first])
#define EACH_GROUP for (int first = 0; first < convoy->series.runs; first += LANES)

void taylor_convoy_begin(TaylorConvoy *convoy, ConvoySeries series, double *vectors) {
    int length = series.stride * series.runs;
    *convoy = (TaylorConvoy){.series = series,
                             .y = vectors,
                             .slopes = vectors + length,
                             .tolerances = vectors + 2 * length,
                             .atol = vectors + 3 * length};
}

bool taylor_convoy_join(TaylorConvoy *convoy, int lane, const void *solver) {
    const Taylor *taylor = solver;
    if ((convoy->taken && taylor->order != convoy->order) || taylor->stiff_signs > 0 ||
        taylor->crawling > 0 || taylor->steps == 0) {
        return false;
    }
    convoy->order = taylor->order;
    convoy->taken |= 1U << lane;
    convoy->t[lane] = taylor->t;
    convoy->reach[lane] = taylor->reach;
    convoy->longest[lane] = taylor->longest;
    convoy->rtol[lane] = taylor->rtol;
    convoy->steps[lane] = taylor->steps;
    convoy->until_look[lane] = STEPS_BETWEEN_LOOKS - 1 - taylor->steps % STEPS_BETWEEN_LOOKS;
    for (int i = 0; i < taylor->size; i++) {
        convoy->y[i * convoy->series.runs + lane] = taylor->y[i];
        convoy->atol[i * convoy->series.runs + lane] = taylor->atol[i];
    }
    return true;
}

void taylor_convoy_leave(TaylorConvoy *convoy, int lane, void *solver) {
    Taylor *taylor = solver;
    convoy->taken &= ~(1U << lane);
    taylor->t = convoy->t[lane];
    taylor->reach = convoy->reach[lane];
    taylor->longest = convoy->longest[lane];
    taylor->steps = (unsigned)(int64_t)convoy->steps[lane];
    taylor->probed = false;
    for (int i = 0; i < taylor->size; i++) {
        taylor->y[i] = convoy->series.rows[i * convoy->series.runs + lane];
    }
}

INLINE Expansion expansion_of(const TaylorConvoy *convoy, int first) {
    const ConvoySeries *series = &convoy->series;
    int first_margin = series->size + series->guard_count;
    return (Expansion){.runs = series->runs,
                       .order = convoy->order,
                       .size = series->size,
                       .first_margin = first_margin,
                       .end = first_margin + series->margin_count,
                       .stride = series->stride * series->runs,
                       .rows = series->rows + first,
                       .y = convoy->y + first,
                       .slopes = convoy->slopes + first,
                       .atol = convoy->atol + first,
                       .tolerances = convoy->tolerances + first,
                       .rtol = OF(rtol)};
}

INLINE void choose_steps(TaylorConvoy *convoy, int first) {
    Expansion e = expansion_of(convoy, first);
    Lanes per_scale = 1 / OF(scale);
    OF(h) = allowed_step(&e, OF(reach) * per_scale) * OF(scale);
    OF(end) = lanes_if(OF(t) + STRETCH * OF(h) >= OF(limit), OF(limit), OF(t) + OF(h));
    OF(s) = (OF(end) - OF(t)) * per_scale;
}

INLINE void judge_steps(TaylorConvoy *convoy, int first, const double *probe) {
    Expansion e = expansion_of(convoy, first);
    Lanes h = OF(h);
    LaneMask has_top = {0};
    EACH_VECTOR(&e, 0, e.size) {
        has_top |= term(&e, e.order, i) != 0;
    }
    Lanes shortest = lanes_greater(RESOLVED * DBL_EPSILON * lanes_abs(OF(t)), lanes_of(LEAST_STEP));
    Lanes usual = SHORT_STEP * lanes_greater(OF(scale), OF(longest));
    LaneMask ordinary = has_top & (h >= LEAST_REACH * shortest) & (h >= usual) &
                        (OF(reach) >= LEAST_REACH * shortest) & (OF(reach) <= MOST_REACH) &
                        ~disagrees(&e, probe + first, NULL, OF(scale), OF(s));
    LaneMask looks = OF(until_look) == 0;
    if (lanes_any(looks)) {
        ordinary &= ~looks | bends(&e, h / OF(scale));
    }
    *(LaneMask *)&convoy->ordinary[first] = ordinary;
}

INLINE void try_steps(TaylorConvoy *convoy) {
    const ConvoySeries *series = &convoy->series;
    EACH_GROUP {
        OF(scale) = (Lanes)((LaneBits)OF(reach) & EXPONENT_BITS);
    }
    series->expand(series->host, convoy->y, convoy->scale, convoy->order);
    EACH_GROUP {
        choose_steps(convoy, first);
    }
    series->sum(series->host, convoy->order, convoy->s, convoy->y, convoy->slopes);
    const double *probe = series->probe(series->host, convoy->end, convoy->y);
    EACH_GROUP {
        judge_steps(convoy, first, probe);
    }
}

INLINE void accept_steps(TaylorConvoy *convoy) {
    EACH_GROUP {
        OF(reach) = lanes_greater(GROWTH * (OF(end) - OF(t)), OF(h));
        OF(longest) = lanes_greater(OF(longest), OF(h));
        OF(t) = OF(end);
        OF(steps) += 1;
        OF(until_look) =
            lanes_if(OF(until_look) == 0, lanes_of(STEPS_BETWEEN_LOOKS), OF(until_look)) - 1;
    }
}

WITH_FMA static void try_in_vectors(TaylorConvoy *convoy) {
    try_steps(convoy);
}

WITH_FMA static void accept_in_vectors(TaylorConvoy *convoy) {
    accept_steps(convoy);
}

void taylor_convoy_try(TaylorConvoy *convoy) {
    processor_fuses() ? try_in_vectors(convoy) : try_steps(convoy);
}

void taylor_convoy_accept(TaylorConvoy *convoy) {
    processor_fuses() ? accept_in_vectors(convoy) : accept_steps(convoy);
}
