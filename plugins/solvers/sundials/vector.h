/* A serial N_Vector with optimised and fused operations, unrolled for the smallest sizes. */
#ifndef SALTUS_SOLVERS_SUNDIALS_VECTOR_H
#define SALTUS_SOLVERS_SUNDIALS_VECTOR_H

#include <sundials/sundials_nvector.h>

/* Zeroed; NULL when out of memory. Free it with N_VDestroy. */
N_Vector vector_create(int size, SUNContext context);

static inline double *vector_data(N_Vector vector) {
    return vector->content;
}

void vector_load(N_Vector vector, const double *values);
void vector_store(N_Vector vector, double *values);

enum { MOST_RECORDED = 13 };

/* Given to CVodeGetDky or IDAGetDky as the result, it computes nothing but notes the vectors that
 * were to be combined: the solver's history, which no public function hands out. */
typedef struct Recorder {
    struct _generic_N_Vector vector;
    int count;
    const double *terms[MOST_RECORDED];
} Recorder;

void recorder_init(Recorder *recorder, SUNContext context);

#endif
