/* Arithmetic on four doubles, with and without fused multiplication and addition. */
#ifndef SALTUS_BACKEND_SERIES_VECTORS_H
#define SALTUS_BACKEND_SERIES_VECTORS_H

#include "backend/listing.h"

#include <math.h>

/* Each entry point is compiled twice: `fused` is a constant wherever it is a parameter. */
#define INLINE static inline __attribute__((always_inline))
#if defined(__x86_64__)
#define WITH_FMA __attribute__((target("avx2,fma")))
#else
#define WITH_FMA
#endif

typedef double Lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));

/* Vectors go by pointer, since their calling convention depends on the instruction set. */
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

INLINE void multiply_add(bool fused, Lanes *result, const Lanes *a, const Lanes *b,
                         const Lanes *c) {
    if (fused) {
        fuse_lanes(result, a, b, c);
    } else {
        *result = *a * *b + *c;
    }
}

#endif
