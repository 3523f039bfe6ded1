/* Taylor models in doubles. A quantity is, for each member of a set,
 *     polynomial(u) + noise*e + r
 * where the member's inputs u and its errors e lie in unit boxes, and |r| <= rem. All quantities
 * share u and e, so errors cancel as the inputs do, and only `rem` can be wrapped. Each operation
 * adds to `rem` what it truncates, and a bound on its own rounding. */
#ifndef SALTUS_ENCLOSE_MODELS_MODEL_H
#define SALTUS_ENCLOSE_MODELS_MODEL_H

#include "enclose/models/basis.h"
#include "enclose/models/range.h"

#include <stdint.h>

/* Immutable once sealed. With degree 0 and no noise it is an ordinary interval. */
typedef struct TaylorModel {
    int degree;
    double *terms; /* by monomial, up to the degree */
    double *noise; /* NULL stands for zeros */
    double rem;    /* not finite if the quantity may be undefined */

    /* Upper bounds on sums of absolute values: by degree, of all but the constant, of the noise. */
    double norms[GREATEST_DEGREE + 1], varying, noisy;
} TaylorModel;

typedef const TaylorModel *Model;

/* Error number 0 is in no lasting model. It stands for a time within a step. */
enum { SPARE_NOISE = 0 };

typedef struct {
    Arena *arena; /* takes every new model */
    Basis basis;
    int noises;
    Model zero, one;
    int64_t work; /* about one for each multiplication */
} Space;

Space space_create(Arena *arena, int variables, int noises);

/* Models that are made between these two die with the second. */
Arena *space_enter(Space *space);
void space_leave(Space *space, Arena *outer);

/* Zero, to be filled in and then sealed. */
TaylorModel *model_blank(Space *space, int degree, bool noisy);
TaylorModel *model_copy(Space *space, Model a);
Model model_seal(Space *space, TaylorModel *a);

Model model_of_number(Space *space, double value);
Model model_of_range(Space *space, Range range);

/* Each covers the range: by an input, and by the spare error. */
Model model_of_input(Space *space, Range range, int variable);
Model model_of_spare(Space *space, Range range);

/* Number by number. Either may be NULL. */
bool models_equal(const Space *space, Model a, Model b);

/* The weight may be off by 32 roundings. */
typedef struct {
    double weight;
    Model a, b;
} Product;

Model model_dot(Space *space, const Product *products, int count);
Model model_product(Space *space, Model a, Model b);
Model model_scaled(Space *space, Model a, double weight);
Model model_sum(Space *space, Model a, double weight, Model b); /* a + weight*b */

/* A part of the box of inputs, with |center| + radius <= 1. */
typedef struct {
    double *center, *radius;
} Zoom;

/* The same quantity, in inputs that range over that part only. */
Model model_zoomed(Space *space, Model a, Zoom zoom);

static inline bool model_is_finite(Model a) {
    return isfinite(a->rem + a->noisy + a->varying + a->terms[0]);
}

static inline bool model_is_interval(Model a) {
    return a->degree == 0 && !a->noise;
}

/* How far a member may be from the polynomial, and from its constant. */
static inline double model_slack(Model a) {
    return round_up(a->noisy + a->rem);
}

static inline double model_radius(Model a) {
    return round_up(a->varying + model_slack(a));
}

static inline double model_size(Model a) {
    return round_up(fabs(a->terms[0]) + model_radius(a));
}

static inline Range model_range(Model a) {
    double radius = model_radius(a);
    return model_is_finite(a)
               ? (Range){round_down(a->terms[0] - radius), round_up(a->terms[0] + radius)}
               : (Range){-INFINITY, INFINITY};
}

#endif
