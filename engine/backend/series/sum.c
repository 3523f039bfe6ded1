#include "backend/series/sum.h"

#include "solvers/common/vectors.h"

/* Horner's rule in s^2 on the odd and the even rows at once, which halves the chain of dependent
 * operations. Row 0 is added last, so that the large term is rounded only once. */
INLINE void sum_block(bool fused, const double *column, int stride, int degree, Lanes first,
                      Lanes *value, Lanes *slope) {
    Lanes square = first * first;
    int top = degree - (degree % 2 == 0); /* the highest odd row */
    Lanes odd = *(const Lanes *)&column[top * stride];
    Lanes even = top < degree ? *(const Lanes *)&column[degree * stride] : (Lanes){0};
    Lanes odd_slope = {0};
    Lanes even_slope = {0};
    for (int k = top - 2; k > 0; k -= 2) {
        multiply_add(fused, &odd_slope, &odd_slope, &square, &odd);
        multiply_add(fused, &even_slope, &even_slope, &square, &even);
        multiply_add(fused, &odd, &odd, &square, (const Lanes *)&column[k * stride]);
        multiply_add(fused, &even, &even, &square, (const Lanes *)&column[(k + 1) * stride]);
    }
    Lanes rise;
    multiply_add(fused, &rise, &even, &first, &odd);
    multiply_add(fused, value, &rise, &first, (const Lanes *)column);
    *slope = rise + first * even + 2 * square * (odd_slope + first * even_slope);
}

INLINE void sum(bool fused, const SeriesPlan *plan, int runs, const double *coefficients,
                int degree, const double *s, double *values, double *slopes) {
    for (int i = 0; i < (plan->size + plan->guard_count) * runs; i += LANES) {
        Lanes own = runs == 1 ? lanes_of(*s) : LANES_AT(&s[i & (runs - 1)]);
        sum_block(fused, &coefficients[i], plan->stride * runs, degree, own, (Lanes *)&values[i],
                  (Lanes *)&slopes[i]);
    }
}

WITH_FMA static void sum_fused(const SeriesPlan *plan, int runs, const double *coefficients,
                               int degree, const double *s, double *values, double *slopes) {
    sum(true, plan, runs, coefficients, degree, s, values, slopes);
}

void series_sum(const SeriesPlan *plan, int runs, const double *coefficients, int degree,
                const double *s, double *values, double *slopes) {
    if (plan->fused) {
        sum_fused(plan, runs, coefficients, degree, s, values, slopes);
    } else {
        sum(false, plan, runs, coefficients, degree, s, values, slopes);
    }
}
