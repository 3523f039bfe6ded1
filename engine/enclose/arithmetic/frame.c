#include "enclose/arithmetic/frame.h"

/* A candidate with less than this left of its unit length adds no new direction. */
static const double DEPENDENT = 1e-9;

/* The logarithm of the weight of a direction without any error. */
static const double WEIGHTLESS = -1e9;

typedef struct {
    double *direction;
    double log_weight;
} Candidate;

static double inner(const double *a, const double *b, int size) {
    double sum = 0;
    for (int i = 0; i < size; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

static double normalize(double *vector, int size) {
    double length = sqrt(inner(vector, vector, size));
    bool usable = length > 0 && isfinite(length);
    for (int i = 0; i < size; i++) {
        vector[i] = usable ? vector[i] / length : 0;
    }
    return usable ? length : 0;
}

static void remove_part(double *vector, const double *axis, int size) {
    double part = inner(vector, axis, size);
    for (int i = 0; i < size; i++) {
        vector[i] -= part * axis[i];
    }
}

/* The images of the old axes, then the coordinate axes. */
static Candidate *list_candidates(Arena *arena, Errors errors) {
    int n = errors.size;
    Candidate *candidates = ARENA_NEW(arena, Candidate, errors.old_size + n);
    for (int j = 0; j < errors.old_size + n; j++) {
        int axis = j - errors.old_size;
        double *direction = ARENA_NEW(arena, double, n);
        for (int i = 0; i < n; i++) {
            direction[i] =
                axis < 0 ? ball_middle(errors.carried + i * errors.old_size + j) : i == axis;
        }
        double weight = ball_log_size(axis < 0 ? errors.old + j : errors.fresh + axis);
        candidates[j] =
            (Candidate){direction, fmax(weight, WEIGHTLESS) + log2(normalize(direction, n))};
    }
    return candidates;
}

static const double *heaviest(const Candidate *candidates, int count, int size) {
    const double *best = candidates[count - 1].direction;
    double best_weight = -INFINITY;
    for (int j = 0; j < count; j++) {
        double length = sqrt(inner(candidates[j].direction, candidates[j].direction, size));
        double weight = candidates[j].log_weight + log2(length);
        if (length > DEPENDENT && weight > best_weight) {
            best = candidates[j].direction;
            best_weight = weight;
        }
    }
    return best;
}

/* Gram-Schmidt with pivoting. Returns the axes one after the other. */
static double *orthogonal_axes(Arena *arena, Errors errors) {
    int n = errors.size;
    int count = errors.old_size + n;
    Candidate *candidates = list_candidates(arena, errors);
    double *axes = ARENA_NEW(arena, double, n *n);
    for (int k = 0; k < n; k++) {
        double *axis = axes + k * n;
        const double *chosen = heaviest(candidates, count, n);
        for (int i = 0; i < n; i++) {
            axis[i] = chosen[i];
        }
        for (int earlier = 0; earlier < k; earlier++) {
            remove_part(axis, axes + earlier * n, n);
        }
        normalize(axis, n);
        for (int j = 0; j < count; j++) {
            remove_part(candidates[j].direction, axis, n);
        }
    }
    return axes;
}

void frame_choose(Arena *scratch, arb_ptr frame, arb_ptr inverse, Errors errors, slong bits) {
    int n = errors.size;
    const double *axes = orthogonal_axes(scratch, errors);
    arb_mat_t matrix;
    arb_mat_t inverted;
    arb_mat_init(matrix, n, n);
    arb_mat_init(inverted, n, n);
    for (int i = 0; i < n * n; i++) {
        arb_set_d(arb_mat_entry(matrix, i % n, i / n), axes[i]);
    }
    if (!arb_mat_inv(inverted, matrix, bits)) {
        arb_mat_one(matrix);
        arb_mat_one(inverted);
    }
    for (int i = 0; i < n * n; i++) {
        arb_swap(frame + i, arb_mat_entry(matrix, i / n, i % n));
        arb_swap(inverse + i, arb_mat_entry(inverted, i / n, i % n));
    }
    arb_mat_clear(matrix);
    arb_mat_clear(inverted);
}
