/* Standard errors from the Jacobian at the estimates. Its columns are brought to one length, so
 * that a small singular value stands for values whose effects cancel, whatever their units. */
#include "analysis/fit/fit.h"

#include <math.h>
#include <string.h>

typedef struct {
    saltus_fit *fit;
    int width, rank;
    double *lengths; /* by value; 0 if it is on a bound or has no effect */
    Svd svd;
    double least; /* singular value that is more than error */
} Analysis;

static void factorise(Analysis *self, const Evaluation *best) {
    saltus_fit *fit = self->fit;
    size_t width = (size_t)self->width, count = (size_t)fit->data.count;
    double *matrix = arena_copy(fit->inquiry.arena, best->jacobian, count * width, sizeof *matrix);
    for (size_t k = 0; k < width; k++) {
        const saltus_estimate *estimate = fit->estimates.items[k];
        double squares = 0;
        for (size_t i = 0; i < count; i++) {
            squares += matrix[i * width + k] * matrix[i * width + k];
        }
        double range = estimate->high - estimate->low;
        double size = fmax(estimate_size(estimate, estimate->value),
                           isfinite(range) ? range : fabs(estimate->start));
        bool counts = !estimate->at_bound && squares * size * size > best->noise * fit->rtol;
        self->lengths[k] = counts ? sqrt(squares) : 0;
        for (size_t i = 0; i < count; i++) {
            matrix[i * width + k] = counts ? matrix[i * width + k] / self->lengths[k] : 0;
        }
    }
    self->svd =
        spectra_svd(fit->inquiry.lapack, fit->inquiry.arena, matrix, (int)count, self->width);
    while (self->rank < self->width && self->svd.values[self->rank] > self->least) {
        self->rank++;
    }
}

/* Entry (a, b) of the projection on the changes that have no effect. */
static double overlap(const Analysis *self, int a, int b) {
    double sum = 0;
    for (int k = self->rank; k < self->width; k++) {
        sum += self->svd.right[k * self->width + a] * self->svd.right[k * self->width + b];
    }
    return fabs(sum);
}

/* Those that can make up for a change of this one join its group. */
static void gather(const Analysis *self, int value, int first, int *groups) {
    groups[value] = first;
    for (int k = 0; k < self->width; k++) {
        if (groups[k] < 0 && overlap(self, value, k) > self->least) {
            gather(self, k, first, groups);
        }
    }
}

static void warn_of_group(const Analysis *self, int first, const int *groups) {
    Inquiry *inquiry = &self->fit->inquiry;
    const char *names = "", *last = self->fit->estimates.items[first]->name;
    for (int k = first + 1; k < self->width; k++) {
        if (groups[k] == first) {
            names = arena_format(inquiry->arena, "%s%s'%s'", names, *names ? ", " : "", last);
            last = self->fit->estimates.items[k]->name;
        }
    }
    const char *what = self->fit->sources.count > 0 ? "data" : "targets";
    if (*names) {
        inquiry_warn(inquiry, NAN, "undetermined",
                     "the %s cannot tell %s and '%s' apart: a change in one is made up for by the "
                     "rest. Fix one of them",
                     what, names, last);
    } else {
        inquiry_warn(inquiry, NAN, "undetermined", "the %s do not depend on '%s'", what, last);
    }
}

/* Given deviations are taken as true. Otherwise the scatter of the residuals stands for them. */
static double variance_of(const Analysis *self, const Evaluation *best) {
    const saltus_fit *fit = self->fit;
    bool weighted = true;
    for (int i = 0; i < fit->data.count; i++) {
        weighted &= fit->data.items[i].weighted;
    }
    return weighted                       ? 1
           : fit->data.count > self->rank ? best->cost / (fit->data.count - self->rank)
                                          : NAN;
}

void errors_estimate(saltus_fit *fit, const Evaluation *best) {
    int width = fit->estimates.count;
    Analysis self = {fit, width, 0, ARENA_NEW(fit->inquiry.arena, double, width),
                     .least = fmin(fmax(100 * fit->rtol, 1e-9), sqrt(fit->rtol) / 10)};
    int *groups =
        memset(ARENA_NEW(fit->inquiry.arena, int, width), -1, (size_t)width * sizeof *groups);
    factorise(&self, best);
    for (int j = 0; j < width; j++) {
        saltus_estimate *estimate = fit->estimates.items[j];
        if (!estimate->at_bound && groups[j] < 0 && overlap(&self, j, j) > self.least) {
            gather(&self, j, j, groups);
            warn_of_group(&self, j, groups);
        }
    }
    for (int j = 0; j < width; j++) {
        saltus_estimate *estimate = fit->estimates.items[j];
        double sum = 0;
        for (int k = 0; k < self.rank; k++) {
            sum += pow(self.svd.right[k * width + j] / self.svd.values[k], 2);
        }
        estimate->standard_error = estimate->at_bound ? NAN
                                   : groups[j] >= 0
                                       ? INFINITY
                                       : sqrt(variance_of(&self, best) * sum) / self.lengths[j];
    }
}
