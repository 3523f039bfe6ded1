#include "enclose/models/model.h"

#include <string.h>

enum { WEIGHT_ROUNDINGS = 32, WORK_OF_A_CALL = 40 };

/* Twice the unit roundoff, so that n of them bound the error of n roundings in a row. */
static const double ROUNDING = 0x1p-52;

/* Covers the rounding in any sum or product of bounds, of which none has a million terms. */
static const double GENEROUS = 1 + 0x1p-30;

/* Smaller coefficients are dropped, since subnormal numbers are slow. TINY covers all that one
 * operation drops or loses to underflow. */
static const double DROPPED = 0x1p-700, TINY = 0x1p-670;

/* A highest degree that adds this little is not worth its products. */
static const double NEGLIGIBLE = 0x1p-38;

Space space_create(Arena *arena, int variables, int noises) {
    Space space = {.arena = arena, .basis = basis_create(arena, variables), .noises = noises};
    space.zero = model_blank(&space, 0, false);
    space.one = model_of_number(&space, 1);
    return space;
}

Arena *space_enter(Space *space) {
    Arena *outer = space->arena;
    space->arena = arena_child(outer);
    return outer;
}

void space_leave(Space *space, Arena *outer) {
    arena_destroy(space->arena);
    space->arena = outer;
}

TaylorModel *model_blank(Space *space, int degree, bool noisy) {
    int terms = space->basis.ends[degree];
    size_t numbers = (size_t)terms + (size_t)(noisy ? space->noises : 0);
    TaylorModel *a = arena_alloc(space->arena, 1, sizeof *a + numbers * sizeof(double));
    a->degree = degree;
    a->terms = (double *)(a + 1);
    a->noise = noisy ? a->terms + terms : NULL;
    space->work += WORK_OF_A_CALL + 2 * (int64_t)numbers;
    return a;
}

TaylorModel *model_copy(Space *space, Model a) {
    TaylorModel *copy = model_blank(space, a->degree, a->noise);
    TaylorModel fresh = *copy;
    *copy = *a;
    copy->terms = memcpy(fresh.terms, a->terms, sizeof(double) * space->basis.ends[a->degree]);
    copy->noise = a->noise ? memcpy(fresh.noise, a->noise, sizeof(double) * space->noises) : NULL;
    return copy;
}

static double settle(double *numbers, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++) {
        numbers[i] = fabs(numbers[i]) < DROPPED ? 0 : numbers[i];
        sum += fabs(numbers[i]);
    }
    return sum * GENEROUS;
}

Model model_seal(Space *space, TaylorModel *a) {
    const int *ends = space->basis.ends;
    a->norms[0] = fabs(a->terms[0]);
    a->varying = 0;
    for (int k = 1; k <= a->degree; k++) {
        a->norms[k] = settle(a->terms + ends[k - 1], ends[k] - ends[k - 1]);
        a->varying += a->norms[k] * GENEROUS;
    }
    while (a->degree > 0 && a->norms[a->degree] <= (a->degree > 1 ? NEGLIGIBLE * a->varying : 0)) {
        a->rem += a->norms[a->degree];
        a->norms[a->degree--] = 0;
    }
    a->noisy = a->noise ? settle(a->noise, space->noises) : 0;
    a->noise = a->noisy == 0 ? NULL : a->noise;
    a->rem = a->rem * GENEROUS + TINY;
    return a;
}

Model model_of_number(Space *space, double value) {
    TaylorModel *a = model_blank(space, 0, false);
    a->terms[0] = value;
    a->norms[0] = fabs(value);
    return a;
}

static double cover(TaylorModel *a, Range range) {
    a->terms[0] = range_middle(range);
    double radius = round_up(fmax(range.high - a->terms[0], a->terms[0] - range.low));
    return range_width(range) < INFINITY ? radius : INFINITY;
}

Model model_of_range(Space *space, Range range) {
    if (range.low == range.high) {
        return range.low == 0 ? space->zero : model_of_number(space, range.low);
    }
    TaylorModel *a = model_blank(space, 0, false);
    a->rem = cover(a, range);
    return model_seal(space, a);
}

Model model_of_input(Space *space, Range range, int variable) {
    TaylorModel *a = model_blank(space, 1, false);
    a->terms[1 + variable] = cover(a, range);
    return model_seal(space, a);
}

Model model_of_spare(Space *space, Range range) {
    TaylorModel *a = model_blank(space, 0, true);
    a->noise[SPARE_NOISE] = cover(a, range);
    return model_seal(space, a);
}

bool models_equal(const Space *space, Model a, Model b) {
    if (!a || !b || a->degree != b->degree || a->rem != b->rem || !a->noise != !b->noise) {
        return a == b;
    }
    bool same = true;
    for (int i = 0; i < space->basis.ends[a->degree]; i++) {
        same = same && a->terms[i] == b->terms[i];
    }
    for (int e = 0; e < space->noises && a->noise; e++) {
        same = same && a->noise[e] == b->noise[e];
    }
    return same;
}

static void add_multiple(double *restrict sum, double factor, const double *restrict x, int count) {
    for (int i = 0; i < count; i++) {
        sum[i] += factor * x[i];
    }
}

/* Adds the terms of a product up to the degree of the basis; `a` has the lower degree. */
static void add_polynomials(Space *space, double *sum, double weight, Model a, Model b) {
    const Basis *basis = &space->basis;
    add_multiple(sum, weight * a->terms[0], b->terms, basis->ends[b->degree]);
    for (int degree = 1; degree <= a->degree; degree++) {
        int count = basis->ends[FLINT_MIN(b->degree, basis->degree - degree)];
        for (int i = basis->ends[degree - 1]; i < basis->ends[degree]; i++) {
            double factor = weight * a->terms[i];
            const int *places = basis->products[i];
            for (int j = 0; j < count && factor != 0; j++) {
                sum[places[j]] += factor * b->terms[j];
            }
            space->work += count + 4;
        }
    }
}

/* All of a product that is neither a term within the degree nor linear in the errors. */
static double product_rest(int degree, Model a, Model b) {
    double rest = 0;
    double beyond = 0;
    for (int i = 1; i <= a->degree; i++) {
        beyond += degree + 1 - i <= b->degree ? b->norms[degree + 1 - i] : 0;
        rest += a->norms[i] * beyond;
    }
    rest += (a->varying + a->noisy) * b->noisy + b->varying * a->noisy;
    return rest + a->rem * model_size(b) + b->rem * model_size(a);
}

static bool is_nothing(const Space *space, const Product *product) {
    return product->a == space->zero || product->b == space->zero;
}

static TaylorModel *blank_for(Space *space, const Product *products, int count) {
    int degree = -1;
    bool noisy = false;
    for (const Product *p = products; p < products + count; p++) {
        if (!is_nothing(space, p)) {
            degree = FLINT_MAX(degree, p->a->degree + p->b->degree);
            noisy = noisy || p->a->noise || p->b->noise;
        }
    }
    return degree < 0 ? NULL : model_blank(space, FLINT_MIN(degree, space->basis.degree), noisy);
}

Model model_dot(Space *space, const Product *products, int count) {
    TaylorModel *sum = blank_for(space, products, count);
    if (!sum) {
        return space->zero;
    }
    double magnitude = 0;
    int roundings = WEIGHT_ROUNDINGS + 2; /* the most that any one term goes through */
    for (const Product *p = products; p < products + count; p++) {
        if (is_nothing(space, p)) {
            continue;
        }
        Model a = p->a->degree < p->b->degree ? p->a : p->b;
        Model b = p->a->degree < p->b->degree ? p->b : p->a;
        add_polynomials(space, sum->terms, p->weight, a, b);
        if (a->noise) {
            add_multiple(sum->noise, p->weight * b->terms[0], a->noise, space->noises);
        }
        if (b->noise) {
            add_multiple(sum->noise, p->weight * a->terms[0], b->noise, space->noises);
        }
        /* The second part is for an underflow in one factor, which the other may magnify. */
        sum->rem += fabs(p->weight) * product_rest(space->basis.degree, a, b) +
                    DBL_MIN * (model_size(a) + model_size(b) + 1);
        magnitude += fabs(p->weight) * model_size(a) * model_size(b);
        roundings += FLINT_MIN(space->basis.ends[a->degree], 1 << space->basis.degree) + 1;
        space->work +=
            WORK_OF_A_CALL + space->basis.ends[b->degree] + (sum->noise ? space->noises : 0);
    }
    sum->rem += magnitude * roundings * ROUNDING;
    return model_seal(space, sum);
}

Model model_product(Space *space, Model a, Model b) {
    return model_dot(space, &(Product){1, a, b}, 1);
}

Model model_scaled(Space *space, Model a, double weight) {
    return model_dot(space, &(Product){weight, a, space->one}, 1);
}

Model model_sum(Space *space, Model a, double weight, Model b) {
    return model_dot(space, (Product[]){{1, a, space->one}, {weight, b, space->one}}, 2);
}

/* Horner's shift by the center, and then the powers of the radius. */
static void zoom_variable(const Basis *basis, TaylorModel *a, int variable, Zoom zoom) {
    int n = basis->variables;
    int count = basis->ends[a->degree];
    for (int pass = 0; pass < a->degree; pass++) {
        for (int i = count - 1; i >= basis->ends[pass]; i--) {
            if (basis->exponents[i * n + variable] > pass) {
                a->terms[basis->lowered[i * n + variable]] += zoom.center[variable] * a->terms[i];
            }
        }
    }
    double powers[GREATEST_DEGREE + 1] = {1};
    for (int k = 1; k <= a->degree; k++) {
        powers[k] = powers[k - 1] * zoom.radius[variable];
    }
    for (int i = 1; i < count; i++) {
        a->terms[i] *= powers[basis->exponents[i * n + variable]];
    }
}

Model model_zoomed(Space *space, Model a, Zoom zoom) {
    if (a->degree == 0) {
        return a;
    }
    TaylorModel *part = model_copy(space, a);
    for (int j = 0; j < space->basis.variables; j++) {
        if (zoom.radius[j] < 1) {
            zoom_variable(&space->basis, part, j, zoom);
            part->rem += model_size(a) * (4 * a->degree + 1) * ROUNDING;
            space->work += (int64_t)space->basis.ends[a->degree] * (a->degree + 1);
        }
    }
    return model_seal(space, part);
}
