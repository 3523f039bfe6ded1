#include "backend/series/interpret.h"

/* Each entry point is compiled twice, with and without fused multiplication and addition. */
#define INLINE static inline __attribute__((always_inline))
#if defined(__x86_64__)
#define WITH_FMA __attribute__((target("avx2,fma")))
#else
#define WITH_FMA
#endif

typedef double Lanes __attribute__((vector_size(SERIES_LANES * sizeof(double)), aligned(8)));

INLINE double multiply_add(bool fused, double a, double b, double c) {
    return fused ? __builtin_fma(a, b, c) : a * b + c;
}

/* Vectors go by pointer, since their calling convention depends on the instruction set. */
WITH_FMA static inline void fuse_lanes(Lanes *result, const Lanes *a, const Lanes *b,
                                       const Lanes *c) {
#if defined(__x86_64__)
    *result = __builtin_ia32_vfmaddpd256(*a, *b, *c);
#else
    for (int lane = 0; lane < SERIES_LANES; lane++) {
        (*result)[lane] = fma((*a)[lane], (*b)[lane], (*c)[lane]);
    }
#endif
}

INLINE void multiply_add_lanes(bool fused, Lanes *result, const Lanes *a, const Lanes *b,
                               const Lanes *c) {
    if (fused) {
        fuse_lanes(result, a, b, c);
    } else {
        *result = *a * *b + *c;
    }
}

/* From the middle outward in two sums, so that the newest coefficients are needed last. */
INLINE void convolve(bool fused, const Bundle *bundle, const Lanes *history, long k,
                     Lanes *result) {
    const Lanes *left = history;
    const Lanes *right = history + SALTUS_MAX_DEGREE + 1;
    long reach = bundle->reach;
    long j = k / 2 < reach ? k / 2 : reach;
    Lanes low = {0};
    Lanes high = {0};
    if (2 * j == k) {
        multiply_add_lanes(fused, &low, &left[j], &right[j], &low);
        j--;
    }
    for (long last = k - reach > 1 ? k - reach : 1; j >= last; j--) {
        multiply_add_lanes(fused, &low, &left[j], &right[k - j], &low);
        multiply_add_lanes(fused, &high, &left[k - j], &right[j], &high);
    }
    for (; j > 0; j--) {
        multiply_add_lanes(fused, &low, &left[j], &right[k - j], &low);
    }
    *result = low + high;
}

INLINE void weigh(const Bundle *bundle, double weight, Lanes *lanes) {
    Lanes chosen = *(const Lanes *)bundle->weighted;
    *lanes *= chosen * weight + (1 - chosen);
}

INLINE void convolve_bundles(bool fused, const SeriesMemory *memory, int k) {
    const SeriesPlan *plan = memory->plan;
    double inverse = 1.0 / k;
    for (int i = 0; i < plan->bundle_count; i++) {
        Lanes sum;
        convolve(fused, &plan->bundles[i], (Lanes *)&memory->history[i * BUNDLE_HISTORY], k, &sum);
        weigh(&plan->bundles[i], inverse, &sum);
        *(Lanes *)&memory->slots[series_lane_slot(plan, i, 0)] = sum;
    }
}

INLINE void apply_rules(bool fused, const SeriesMemory *memory) {
    const SeriesPlan *plan = memory->plan;
    const double *values = memory->values;
    double *slots = memory->slots;
    double *results = &slots[series_rule_slot(plan, 0)];
    for (int i = 0; i < plan->rule_count; i++) {
        Rule rule = plan->rules[i];
        const Summand *summands = &plan->summands[rule.first];
        if (rule.condition >= 0) {
            results[i] = slots[summands[values[rule.condition] == 0].slot];
            continue;
        }
        double sum = values[summands->factor] * slots[summands->slot];
        for (int j = 1; j < rule.count; j++) {
            sum = multiply_add(fused, values[summands[j].factor], slots[summands[j].slot], sum);
        }
        results[i] = sum;
    }
}

INLINE void remember(const SeriesMemory *memory, int k) {
    const double *slots = memory->slots;
    for (int i = 0; i < memory->plan->bundle_count; i++) {
        const Bundle *bundle = &memory->plan->bundles[i];
        const int32_t *a = bundle->left;
        const int32_t *b = bundle->right;
        Lanes *history = (Lanes *)&memory->history[i * BUNDLE_HISTORY];
        Lanes left = {slots[a[0]], slots[a[1]], slots[a[2]], slots[a[3]]};
        weigh(bundle, k, &left);
        history[k] = left;
        history[SALTUS_MAX_DEGREE + 1 + k] =
            (Lanes){slots[b[0]], slots[b[1]], slots[b[2]], slots[b[3]]};
    }
}

INLINE void interpret(bool fused, const SeriesMemory *memory, double scale, int order,
                      double *coefficients) {
    const SeriesPlan *plan = memory->plan;
    const double *rates = &memory->values[plan->held->output_count];
    double *slots = memory->slots;
    int columns = series_column_count(plan);
    for (int k = 1; k <= order; k++) {
        double *row = &coefficients[k * plan->stride];
        double step = scale * (1.0 / k);
        for (int i = 0; i < plan->size; i++) {
            row[i] = (k == 1 ? rates[i] : slots[plan->columns[i]]) * step;
        }
        if (k == order && columns == plan->size) {
            return;
        }
        for (int i = 0; i < plan->size; i++) {
            slots[FIRST_UNKNOWN_SLOT + i] = row[i];
        }
        slots[TIME_SLOT] = k == 1 ? scale : 0;
        convolve_bundles(fused, memory, k);
        apply_rules(fused, memory);
        for (int i = plan->size; i < columns; i++) {
            row[i] = slots[plan->columns[i]];
        }
        remember(memory, k);
    }
}

WITH_FMA static void interpret_fused(const SeriesMemory *memory, double scale, int order,
                                     double *coefficients) {
    interpret(true, memory, scale, order, coefficients);
}

void series_interpret(const SeriesMemory *memory, double scale, int order, double *coefficients) {
    if (memory->plan->fused) {
        interpret_fused(memory, scale, order, coefficients);
    } else {
        interpret(false, memory, scale, order, coefficients);
    }
}

/* Horner's rule in s^2 on the odd and the even rows at once, which halves the chain of dependent
 * operations. Row 0 is added last, so that the large term is rounded only once. */
INLINE void sum_block(bool fused, const double *column, int stride, int degree, double s,
                      Lanes *value, Lanes *slope) {
    Lanes first = {s, s, s, s};
    Lanes square = first * first;
    int top = degree - (degree % 2 == 0); /* the highest odd row */
    Lanes odd = *(const Lanes *)&column[top * stride];
    Lanes even = top < degree ? *(const Lanes *)&column[degree * stride] : (Lanes){0};
    Lanes odd_slope = {0};
    Lanes even_slope = {0};
    for (int k = top - 2; k > 0; k -= 2) {
        multiply_add_lanes(fused, &odd_slope, &odd_slope, &square, &odd);
        multiply_add_lanes(fused, &even_slope, &even_slope, &square, &even);
        multiply_add_lanes(fused, &odd, &odd, &square, (const Lanes *)&column[k * stride]);
        multiply_add_lanes(fused, &even, &even, &square, (const Lanes *)&column[(k + 1) * stride]);
    }
    Lanes rise;
    multiply_add_lanes(fused, &rise, &even, &first, &odd);
    multiply_add_lanes(fused, value, &rise, &first, (const Lanes *)column);
    *slope = rise + first * even + 2 * square * (odd_slope + first * even_slope);
}

INLINE void sum(bool fused, const SeriesPlan *plan, const double *coefficients, int degree,
                double s, double *values, double *slopes) {
    for (int i = 0; i < plan->size + plan->guard_count; i += SERIES_LANES) {
        sum_block(fused, &coefficients[i], plan->stride, degree, s, (Lanes *)&values[i],
                  (Lanes *)&slopes[i]);
    }
}

WITH_FMA static void sum_fused(const SeriesPlan *plan, const double *coefficients, int degree,
                               double s, double *values, double *slopes) {
    sum(true, plan, coefficients, degree, s, values, slopes);
}

void series_sum(const SeriesPlan *plan, const double *coefficients, int degree, double s,
                double *values, double *slopes) {
    if (plan->fused) {
        sum_fused(plan, coefficients, degree, s, values, slopes);
    } else {
        sum(false, plan, coefficients, degree, s, values, slopes);
    }
}
