/* Arithmetic on four doubles at once. */
#ifndef SALTUS_SOLVERS_RADAU_LANES_H
#define SALTUS_SOLVERS_RADAU_LANES_H

#include <limits.h> /* for __GLIBC__ */

enum { LANES = 4 };

/* Vectors go by pointer, since their calling convention depends on the instruction set. */
typedef double Lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(8)));
typedef long long Mask __attribute__((vector_size(sizeof(Lanes))));

#define LANES_AT(address) (*(Lanes *)(address))

/* For a static function, which gets a second version that the loader picks where there is AVX2.
 * Neither fuses operations, so both give the same bits. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED
#endif

#define KERNEL static inline __attribute__((always_inline))

#endif
