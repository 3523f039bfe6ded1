#include "solvers/sundials/vector.h"

#include <math.h>
#include <stdlib.h>

/* The operations are a shared constant table, which SUNDIALS only reads. */
typedef struct PooledVector {
    struct _generic_N_Vector generic;
    VectorPool *pool;
    int size;
    double data[];
} PooledVector;

enum { LARGEST_UNROLLED = 4 };

static inline int size_of(N_Vector v) {
    return ((PooledVector *)v)->size;
}

static inline double *at(N_Vector v) {
    return ((PooledVector *)v)->data;
}

/* ---- Operations that are rare, or only used by GMRES ---- */

static N_Vector_ID identify(N_Vector v) {
    (void)v;
    return SUNDIALS_NVEC_CUSTOM;
}

static N_Vector clone(N_Vector v) {
    return pool_take(((PooledVector *)v)->pool);
}

static void destroy(N_Vector v) {
    (void)v;
}

static sunindextype length(N_Vector v) {
    return size_of(v);
}

static void multiply(N_Vector x, N_Vector y, N_Vector z) {
    for (int i = 0; i < size_of(z); i++) {
        at(z)[i] = at(x)[i] * at(y)[i];
    }
}

static void divide(N_Vector x, N_Vector y, N_Vector z) {
    for (int i = 0; i < size_of(z); i++) {
        at(z)[i] = at(x)[i] / at(y)[i];
    }
}

static void absolute(N_Vector x, N_Vector z) {
    for (int i = 0; i < size_of(z); i++) {
        at(z)[i] = fabs(at(x)[i]);
    }
}

static void invert(N_Vector x, N_Vector z) {
    for (int i = 0; i < size_of(z); i++) {
        at(z)[i] = 1 / at(x)[i];
    }
}

static void add_constant(N_Vector x, double b, N_Vector z) {
    for (int i = 0; i < size_of(z); i++) {
        at(z)[i] = at(x)[i] + b;
    }
}

static double dot(N_Vector x, N_Vector y) {
    double sum = 0;
    for (int i = 0; i < size_of(x); i++) {
        sum += at(x)[i] * at(y)[i];
    }
    return sum;
}

static double max_norm(N_Vector x) {
    double greatest = 0;
    for (int i = 0; i < size_of(x); i++) {
        greatest = fmax(greatest, fabs(at(x)[i]));
    }
    return greatest;
}

static double minimum(N_Vector x) {
    double least = INFINITY;
    for (int i = 0; i < size_of(x); i++) {
        least = fmin(least, at(x)[i]);
    }
    return least;
}

/* ---- Operations of every step, inlined below for each size. A result may be an argument. ---- */

#define KERNEL static inline __attribute__((always_inline))

KERNEL void linear_sum(int n, double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    for (int i = 0; i < n; i++) {
        at(z)[i] = a * at(x)[i] + b * at(y)[i];
    }
}

KERNEL void fill(int n, double c, N_Vector z) {
    for (int i = 0; i < n; i++) {
        at(z)[i] = c;
    }
}

KERNEL void scale(int n, double c, N_Vector x, N_Vector z) {
    for (int i = 0; i < n; i++) {
        at(z)[i] = c * at(x)[i];
    }
}

KERNEL double rms_norm(int n, N_Vector x, N_Vector weights) {
    double sum = 0;
    for (int i = 0; i < n; i++) {
        double weighted = at(x)[i] * at(weights)[i];
        sum += weighted * weighted;
    }
    return n ? sqrt(sum * (1.0 / n)) : 0;
}

/* Of the terms, only the first may be the result. */
KERNEL void combine(int n, int count, const double *c, N_Vector *x, N_Vector z) {
    if (n > LARGEST_UNROLLED) {
        scale(n, c[0], x[0], z);
        for (int k = 1; k < count; k++) {
            linear_sum(n, 1, z, c[k], x[k], z);
        }
        return;
    }
    double sum[LARGEST_UNROLLED] = {0};
    for (int k = 0; k < count; k++) {
        for (int i = 0; i < n; i++) {
            sum[i] += c[k] * at(x[k])[i];
        }
    }
    for (int i = 0; i < n; i++) {
        at(z)[i] = sum[i];
    }
}

/* The table of operations `name`, for vectors of the size N, which may read the vector z. */
#define OPERATIONS(name, N)                                                                        \
    static void name##_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {               \
        linear_sum(N, a, x, b, y, z);                                                              \
    }                                                                                              \
    static void name##_fill(double c, N_Vector z) {                                                \
        fill(N, c, z);                                                                             \
    }                                                                                              \
    static void name##_scale(double c, N_Vector x, N_Vector z) {                                   \
        scale(N, c, x, z);                                                                         \
    }                                                                                              \
    static double name##_norm(N_Vector z, N_Vector weights) {                                      \
        return rms_norm(N, z, weights);                                                            \
    }                                                                                              \
    static int name##_combine(int count, double *c, N_Vector *x, N_Vector z) {                     \
        combine(N, count, c, x, z);                                                                \
        return 0;                                                                                  \
    }                                                                                              \
    static int name##_add_to_each(int count, double *a, N_Vector z, N_Vector *y, N_Vector *out) {  \
        for (int k = 0; k < count; k++) {                                                          \
            linear_sum(N, a[k], z, 1, y[k], out[k]);                                               \
        }                                                                                          \
        return 0;                                                                                  \
    }                                                                                              \
    static int name##_sum_each(int count, double a, N_Vector *x, double b, N_Vector *y,            \
                               N_Vector *out) {                                                    \
        for (int k = 0; k < count; k++) {                                                          \
            N_Vector z = out[k];                                                                   \
            linear_sum(N, a, x[k], b, y[k], z);                                                    \
        }                                                                                          \
        return 0;                                                                                  \
    }                                                                                              \
    static int name##_scale_each(int count, double *c, N_Vector *x, N_Vector *out) {               \
        for (int k = 0; k < count; k++) {                                                          \
            N_Vector z = out[k];                                                                   \
            scale(N, c[k], x[k], z);                                                               \
        }                                                                                          \
        return 0;                                                                                  \
    }                                                                                              \
    static const struct _generic_N_Vector_Ops name = {.nvgetvectorid = identify,                   \
                                                      .nvclone = clone,                            \
                                                      .nvdestroy = destroy,                        \
                                                      .nvgetarraypointer = at,                     \
                                                      .nvgetlength = length,                       \
                                                      .nvprod = multiply,                          \
                                                      .nvdiv = divide,                             \
                                                      .nvabs = absolute,                           \
                                                      .nvinv = invert,                             \
                                                      .nvaddconst = add_constant,                  \
                                                      .nvdotprod = dot,                            \
                                                      .nvmaxnorm = max_norm,                       \
                                                      .nvmin = minimum,                            \
                                                      .nvlinearsum = name##_sum,                   \
                                                      .nvconst = name##_fill,                      \
                                                      .nvscale = name##_scale,                     \
                                                      .nvwrmsnorm = name##_norm,                   \
                                                      .nvlinearcombination = name##_combine,       \
                                                      .nvscaleaddmulti = name##_add_to_each,       \
                                                      .nvlinearsumvectorarray = name##_sum_each,   \
                                                      .nvscalevectorarray = name##_scale_each}

OPERATIONS(any_size, size_of(z));
OPERATIONS(size_1, 1);
OPERATIONS(size_2, 2);
OPERATIONS(size_3, 3);
OPERATIONS(size_4, 4);

static size_t bytes_per_vector(const VectorPool *pool) {
    return sizeof(PooledVector) + (size_t)pool->size * sizeof(double);
}

bool pool_init(VectorPool *pool, int size, int capacity, SUNContext context) {
    *pool = (VectorPool){.size = size, .capacity = capacity, .context = context};
    pool->block = calloc((size_t)capacity, bytes_per_vector(pool));
    return pool->block != NULL;
}

void pool_release(VectorPool *pool) {
    free(pool->block);
}

N_Vector pool_take(VectorPool *pool) {
    static const struct _generic_N_Vector_Ops *const tables[LARGEST_UNROLLED + 1] = {
        &any_size, &size_1, &size_2, &size_3, &size_4};
    if (pool->used == pool->capacity) {
        return NULL;
    }
    PooledVector *vector =
        (PooledVector *)(pool->block + (size_t)pool->used++ * bytes_per_vector(pool));
    vector->pool = pool;
    vector->size = pool->size;
    vector->generic.content = vector->data;
    vector->generic.ops = (N_Vector_Ops)tables[pool->size <= LARGEST_UNROLLED ? pool->size : 0];
    vector->generic.sunctx = pool->context;
    return &vector->generic;
}

void vector_load(N_Vector vector, const double *values) {
    for (int i = 0; i < size_of(vector); i++) {
        at(vector)[i] = values[i];
    }
}

void vector_store(N_Vector vector, double *values) {
    for (int i = 0; i < size_of(vector); i++) {
        values[i] = at(vector)[i];
    }
}

static int record(int count, double *c, N_Vector *x, N_Vector z) {
    (void)c;
    HistoryRecorder *recorder = (HistoryRecorder *)z;
    if (count > MOST_RECORDED) {
        return -1;
    }
    recorder->count = count;
    for (int k = 0; k < count; k++) {
        recorder->terms[k] = at(x[k]);
    }
    return 0;
}

void recorder_init(HistoryRecorder *recorder, SUNContext context) {
    static const struct _generic_N_Vector_Ops recording = {.nvlinearcombination = record};
    *recorder = (HistoryRecorder){.vector = {.ops = (N_Vector_Ops)&recording, .sunctx = context}};
}
