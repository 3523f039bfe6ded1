/* Levenberg and Marquardt's method in Moré's form, with a trust region in which each value counts
 * by its effect. A value on a bound is held there while the step would take it outside. */
#include "analysis/fit/fit.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_TRIALS = 400 };

typedef struct {
    Fitter *fitter;
    int count, width;
    double *weights; /* by value: the longest that its column of the Jacobian has been */
    double radius;
    double *step;
    bool *held;
    Arena *scratch;
} Region;

static bool leaves_bounds(const Region *self, int k, double direction) {
    const saltus_estimate *estimate = self->fitter->fit->estimates.items[k];
    double value = self->fitter->here.values[k];
    return (value <= estimate->low && direction < 0) || (value >= estimate->high && direction > 0);
}

static const double *row_at(const Region *self, int i) {
    return self->fitter->here.jacobian + (size_t)i * (size_t)self->width;
}

static void weigh_and_hold(Region *self) {
    const Evaluation *here = &self->fitter->here;
    for (int k = 0; k < self->width; k++) {
        double squares = 0, slope = 0;
        for (int i = 0; i < self->count; i++) {
            squares += row_at(self, i)[k] * row_at(self, i)[k];
            slope += row_at(self, i)[k] * here->residuals[i];
        }
        self->weights[k] = fmax(self->weights[k] / 2, sqrt(squares));
        self->held[k] = self->weights[k] == 0 || leaves_bounds(self, k, -slope);
    }
}

/* The best step within the radius for the values that are not held. Returns its length. */
static double solve_within(Region *self, double radius) {
    const Fitter *fitter = self->fitter;
    size_t width = (size_t)self->width;
    double *matrix = ARENA_NEW(self->scratch, double, (size_t)self->count *width);
    for (size_t at = 0; at < (size_t)self->count * width; at++) {
        matrix[at] =
            self->held[at % width] ? 0 : -fitter->here.jacobian[at] / self->weights[at % width];
    }
    Svd svd =
        spectra_svd(fitter->fit->inquiry.lapack, self->scratch, matrix, self->count, self->width);
    const double *parts = svd_parts(&svd, self->scratch, fitter->here.residuals);
    double least = svd.values[0] * fitter->fit->rtol;
    double length = svd_solve(&svd, parts, least, 0, self->step);
    for (double damping = least * least + DBL_MIN; length > radius; damping *= 1.5) {
        length = svd_solve(&svd, parts, least, damping, self->step);
    }
    for (size_t k = 0; k < width; k++) {
        self->step[k] = self->held[k] ? 0 : self->step[k] / self->weights[k];
    }
    return length;
}

static double find_step(Region *self, double radius) {
    for (;;) {
        double length = solve_within(self, radius);
        int k = 0;
        while (k < self->width && !leaves_bounds(self, k, self->step[k])) {
            k++;
        }
        if (k == self->width) {
            return length;
        }
        self->held[k] = true;
    }
}

/* By how much the linear model expects the step to lower the cost. */
static double promise_of(const Region *self) {
    double gain = 0;
    for (int i = 0; i < self->count; i++) {
        double change = vector_dot(row_at(self, i), self->step, self->width);
        gain -= change * (2 * self->fitter->here.residuals[i] + change);
    }
    return gain;
}

static bool is_slight(const Region *self) {
    const saltus_fit *fit = self->fitter->fit;
    bool slight = true;
    for (int k = 0; k < self->width; k++) {
        slight &= fabs(self->step[k]) <=
                  fit->rtol * estimate_size(fit->estimates.items[k], self->fitter->here.values[k]);
    }
    return slight;
}

static void move_on(Fitter *fitter) {
    Evaluation kept = fitter->here;
    fitter->here = fitter->next;
    fitter->next = kept;
}

/* A run that fails is a step that is rejected. */
static void try_step(Region *self, double length) {
    Fitter *fitter = self->fitter;
    const Evaluation *here = &fitter->here;
    for (int k = 0; k < self->width; k++) {
        const saltus_estimate *estimate = fitter->fit->estimates.items[k];
        fitter->next.values[k] =
            fmin(fmax(here->values[k] + self->step[k], estimate->low), estimate->high);
        self->step[k] = fitter->next.values[k] - here->values[k];
    }
    double promise = promise_of(self);
    double share =
        promise > 0 && fitter_evaluate(fitter) ? (here->cost - fitter->next.cost) / promise : 0;
    self->radius = share < 0.25   ? length / 4
                   : share > 0.75 ? fmax(self->radius, 3 * length)
                                  : self->radius;
    if (share > 0) {
        move_on(fitter);
    }
}

/* No step gains any more. That is a least cost if what the derivatives still promise is within the
 * errors of the runs, or, as on a kink, within the scatter of one datum. */
static bool has_settled(const Region *self, double promise) {
    const Evaluation *here = &self->fitter->here;
    int spare = self->count - self->width;
    return promise <= here->noise + 2 * sqrt(here->noise * here->cost) +
                          (spare > 0 ? here->cost / (spare + 1) : 0);
}

/* The first step may change each value by about its own size. */
static double first_radius(const Region *self) {
    const saltus_fit *fit = self->fitter->fit;
    double squares = 0;
    for (int k = 0; k < self->width; k++) {
        squares += pow(self->weights[k] *
                           estimate_size(fit->estimates.items[k], self->fitter->here.values[k]),
                       2);
    }
    return sqrt(squares) / 2;
}

/* Returns why it has not converged, or NULL. */
static const char *iterate(Region *self) {
    Fitter *fitter = self->fitter;
    for (int trial = 0; trial < MOST_TRIALS && starts_tell(fitter->fit, fitter->here.cost);
         trial++) {
        arena_destroy(self->scratch);
        self->scratch = arena_child(fitter->arena);
        weigh_and_hold(self);
        if (vector_largest(self->weights, self->width) == 0) {
            return "no residual depends on the free values here; start from others";
        }
        self->radius = trial == 0 ? first_radius(self) : self->radius;
        double length = find_step(self, INFINITY);
        double promise = promise_of(self);
        if (is_slight(self) || promise <= DBL_EPSILON * fitter->here.cost) {
            return NULL;
        }
        if (length > self->radius) {
            weigh_and_hold(self);
            length = find_step(self, self->radius);
        }
        if (is_slight(self)) {
            return has_settled(self, promise) ? NULL
                   : isinf(fitter->next.cost) && fitter->fault
                       ? arena_format(fitter->arena,
                                      "the runs fail just beyond the best values: %s",
                                      fitter->fault)
                       : "the cost has a jump or a kink that the search cannot pass; give bounds, "
                         "or another start";
        }
        try_step(self, length);
    }
    return "the search is still going on after its last step; give bounds, or start from these "
           "values";
}

void descend(Fitter *fitter, Descent *descent) {
    int width = fitter->fit->estimates.count;
    size_t bytes = (size_t)width * sizeof(double);
    Region self = {fitter,
                   fitter->fit->data.count,
                   width,
                   ARENA_NEW(fitter->arena, double, width),
                   .step = ARENA_NEW(fitter->arena, double, width),
                   .held = ARENA_NEW(fitter->arena, bool, width)};
    fitter->runs = fitter->failed_runs = 0;
    memcpy(fitter->next.values, descent->values, bytes);
    bool runs = fitter_evaluate(fitter);
    move_on(fitter);
    descent->fault =
        runs ? iterate(&self)
             : arena_format(fitter->arena, "the run fails at the start: %s", fitter->fault);
    descent->converged = !descent->fault;
    memcpy(descent->values, fitter->here.values, bytes);
    descent->cost = fitter->here.cost;
    descent->noise = fitter->here.noise;
    descent->runs = fitter->runs;
    descent->failed_runs = fitter->failed_runs;
    arena_destroy(self.scratch);
}
