/* Arithmetic on four doubles. A function that uses it is INLINE, and its entry points are compiled
 * twice: plainly and WITH_FMA. Only multiply_add rounds differently between the two.
 *
 * The calling convention of vectors depends on the instruction set, so they go to and from a
 * function that is WITH_FMA by pointer. */
#ifndef SALTUS_PLUGINS_VECTORS_H
#define SALTUS_PLUGINS_VECTORS_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

enum { LANES = 4 };

typedef double Lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));
typedef int64_t LaneMask __attribute__((vector_size(sizeof(Lanes)), aligned(8), may_alias));

#define LANES_AT(pointer) (*(Lanes *)(pointer))

#define INLINE static inline __attribute__((always_inline))
#if defined(__x86_64__)
#define WITH_FMA __attribute__((target("avx2,fma")))
#else
#define WITH_FMA
#endif

static inline bool processor_fuses(void) {
#if defined(__x86_64__)
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#elif defined(FP_FAST_FMA)
    return true;
#else
    return false;
#endif
}

WITH_FMA static inline void fuse_lanes(Lanes *result, const Lanes *a, const Lanes *b,
                                       const Lanes *c) {
#if defined(__x86_64__)
    *result = __builtin_ia32_vfmaddpd256(*a, *b, *c);
#else
    for (int lane = 0; lane < LANES; lane++) {
        (*result)[lane] = fma((*a)[lane], (*b)[lane], (*c)[lane]);
    }
#endif
}

/* `fused` is a constant wherever it is a parameter. */
INLINE void multiply_add(bool fused, Lanes *result, const Lanes *a, const Lanes *b,
                         const Lanes *c) {
    if (fused) {
        fuse_lanes(result, a, b, c);
    } else {
        *result = *a * *b + *c;
    }
}

INLINE Lanes lanes_of(double x) {
    return (Lanes){x, x, x, x};
}

INLINE Lanes lanes_abs(Lanes x) {
    return (Lanes)((LaneMask)x & INT64_MAX);
}

INLINE Lanes lanes_if(LaneMask mask, Lanes then, Lanes otherwise) {
    return (Lanes)((mask & (LaneMask)then) | (~mask & (LaneMask)otherwise));
}

/* These two give b where either is NaN. */
INLINE Lanes lanes_greater(Lanes a, Lanes b) {
    return lanes_if(a > b, a, b);
}

INLINE Lanes lanes_lesser(Lanes a, Lanes b) {
    return lanes_if(a < b, a, b);
}

/* In every lane. */
INLINE Lanes lanes_least(Lanes x) {
    x = lanes_lesser(x, (Lanes){x[1], x[0], x[3], x[2]});
    return lanes_lesser(x, (Lanes){x[2], x[3], x[0], x[1]});
}

INLINE bool lanes_any(LaneMask mask) {
    return ((mask[0] | mask[2]) | (mask[1] | mask[3])) != 0;
}

#endif
