/* A serial N_Vector with optimised and fused operations, unrolled for the smallest sizes. */
#ifndef SALTUS_SOLVERS_SUNDIALS_VECTOR_H
#define SALTUS_SOLVERS_SUNDIALS_VECTOR_H

#include <stdbool.h>
#include <sundials/sundials_nvector.h>

/* All the vectors of one solver, in one block. A clone must not fail: N_VClone does not check. */
typedef struct VectorPool {
    char *block;
    int size, used, capacity;
    SUNContext context;
} VectorPool;

/* False when out of memory; release it either way. The pool must not move. */
bool pool_init(VectorPool *pool, int size, int capacity, SUNContext context);
void pool_release(VectorPool *pool);

/* Zeroed, and valid as long as the pool. NULL only if its capacity was too small. */
N_Vector pool_take(VectorPool *pool);

static inline double *vector_data(N_Vector vector) {
    return vector->content;
}

void vector_load(N_Vector vector, const double *values);
void vector_store(N_Vector vector, double *values);

enum { MOST_RECORDED = 13 };

/* Given to CVodeGetDky or IDAGetDky as the result, it computes nothing but notes the vectors that
 * were to be combined: the solver's history, which no public function hands out. */
typedef struct HistoryRecorder {
    struct _generic_N_Vector vector;
    int count;
    const double *terms[MOST_RECORDED];
} HistoryRecorder;

void recorder_init(HistoryRecorder *recorder, SUNContext context);

#endif
