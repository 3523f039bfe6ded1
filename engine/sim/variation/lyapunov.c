/* Lyapunov exponents by Benettin's method: the directions are made orthonormal again and again, and
 * the logarithms of their lengths are averaged. The average is weighted by a window that fades in
 * and out, which leaves out the transient and the phase at the end. */
#include "sim/integrate/accuracy.h"
#include "sim/integrate/step.h"
#include "sim/stage.h"
#include "sim/variation/state.h"

/* The window is sampled at least so often. */
enum { WINDOW_POINTS = 512 };

/* The directions on the coordinates, each in units of its size, and what makes them orthonormal. */
typedef struct {
    int count, width;
    const int *variables;
    double *sizes;
    double *vectors; /* direction by direction */
    double *factor;  /* upper triangular: the directions are the vectors times this */
} Basis;

static Basis basis_at(Run *run) {
    Variation *own = run->variation;
    const Scenario *scenario = run->scenario;
    const saltus_mode_info *mode = &scenario->mode_infos[run->stage->mode->plan.index];
    int width = own->width;
    int count = own->memory_count;
    for (int i = 0; i < mode->state_count; i++) {
        own->coordinates[count++] = scenario->column_variables[mode->variables[i]];
    }
    double *room = rows_reserve(own, &own->numbers, count + (count + width) * width);
    Basis basis = {count, width, own->coordinates, room, room + count, room + count * (1 + width)};
    stage_store_scales(run);
    for (int i = 0; i < count; i++) {
        int variable = basis.variables[i];
        Scale *scale = &run->scales[variable];
        scale->peak = larger(scale->peak, i < own->memory_count ? fabs(run->frame[variable]) : 0);
        basis.sizes[i] = scale->peak > 0 ? scale->peak : 1;
        for (int k = 0; k < width; k++) {
            basis.vectors[k * count + i] = kept_row(own, variable)[k] / basis.sizes[i];
        }
    }
    memset(basis.factor, 0, (size_t)width * (size_t)width * sizeof(double));
    return basis;
}

static double dot(const double *a, const double *b, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

/* Gram and Schmidt's, twice over. Returns the length that remains; the parts go to `parts`. */
static double orthogonalise(const Basis *basis, int k, double *parts) {
    double *vector = basis->vectors + k * basis->count;
    for (int pass = 0; pass < 2 * k; pass++) {
        const double *other = basis->vectors + pass % k * basis->count;
        double part = dot(vector, other, basis->count);
        for (int i = 0; i < basis->count; i++) {
            vector[i] -= part * other[i];
        }
        if (parts) {
            parts[pass % k] += part;
        }
    }
    return sqrt(dot(vector, vector, basis->count));
}

static void scale_vector(const Basis *basis, int k, double factor) {
    for (int i = 0; i < basis->count; i++) {
        basis->vectors[k * basis->count + i] *= factor;
    }
}

/* A direction in no special position, or none if the others fill the space. */
static void renew(const Basis *basis, int k) {
    for (int i = 0; i < basis->count; i++) {
        basis->vectors[k * basis->count + i] = sin((1.0 + i) * (1.0 + i + k) * (2.0 + k));
    }
    double length = orthogonalise(basis, k, NULL);
    scale_vector(basis, k, k < basis->count && length > 0 ? 1 / length : 0);
}

/* Returns the greatest factor by which a length has changed. One within the error has collapsed,
 * and gets a 0 on the diagonal. */
static double factorise(const Basis *basis, double rtol) {
    double change = 1;
    for (int k = 0; k < basis->width; k++) {
        double *column = basis->factor + k * basis->width;
        const double *vector = basis->vectors + k * basis->count;
        double whole = sqrt(dot(vector, vector, basis->count));
        double length = orthogonalise(basis, k, column);
        if (length > NOISE * rtol * larger(whole, 1)) {
            column[k] = length;
            scale_vector(basis, k, 1 / length);
            change = larger(change, larger(whole, 1 / length));
        } else {
            renew(basis, k);
        }
    }
    return change;
}

/* Every other rate goes through the same change of basis. */
static void transform(const Basis *basis, double *row) {
    for (int k = 0; k < basis->width; k++) {
        const double *column = basis->factor + k * basis->width;
        row[k] = column[k] > 0 ? (row[k] - dot(row, column, k)) / column[k] : 0;
    }
}

static void adopt(Run *run, const Basis *basis) {
    Variation *own = run->variation;
    for (int i = 1; i < run->scenario->variable_count; i++) {
        transform(basis, kept_row(own, i));
    }
    for (int at = 0; at < own->delays.count; at += delay_length(own)) {
        for (int i = 0; i < own->time_rows; i++) {
            transform(basis, row_of(own, own->delays.items + at + DELAY_ROW, i));
        }
    }
    for (int i = 0; i < basis->count; i++) {
        for (int k = 0; k < own->width; k++) {
            kept_row(own, basis->variables[i])[k] =
                basis->vectors[k * basis->count + i] * basis->sizes[i];
        }
    }
    variation_adopt(run);
    own->recurring = (Recurring){0};
    own->held_for = NULL;
    step_restart(run);
}

void lyapunov_begin(Run *run) {
    Variation *own = run->variation;
    Basis basis = basis_at(run);
    factorise(&basis, 1);
    adopt(run, &basis);
    for (int k = 0; k < own->width; k++) {
        row_of(own, own->growth, GROWTH_PLAIN)[k] = row_of(own, own->growth, GROWTH_WEIGHTED)[k] =
            0;
        row_of(own, own->growth, GROWTH_COLLAPSED_AT)[k] = -INFINITY;
    }
    own->renormalised_at = run->t;
    own->weighted_time = 0;
}

void variation_renormalise(Run *run) {
    Variation *own = run->variation;
    if (own->kind != VARY_LYAPUNOV || run->t == own->renormalised_at || !run_goes_on(run)) {
        return;
    }
    double span = run->settings.until - run->settings.from;
    double length = run->t - own->renormalised_at;
    Basis basis = basis_at(run);
    if (factorise(&basis, larger(accuracy_rtol(run), TIGHTEST_RTOL)) < NOISE &&
        length < span / WINDOW_POINTS && run->t < run->settings.until) {
        return;
    }
    double weight = pow(sin(M_PI * (run->t - length / 2 - run->settings.from) / span), 2);
    for (int k = 0; k < own->width; k++) {
        double growth = log(basis.factor[k * own->width + k]);
        if (isfinite(growth)) {
            row_of(own, own->growth, GROWTH_PLAIN)[k] += growth;
            row_of(own, own->growth, GROWTH_WEIGHTED)[k] += weight * growth;
        } else {
            row_of(own, own->growth, GROWTH_COLLAPSED_AT)[k] = run->t;
        }
    }
    own->weighted_time += weight * length;
    own->renormalised_at = run->t;
    adopt(run, &basis);
}

void lyapunov_conclude(Run *run) {
    Variation *own = run->variation;
    double elapsed = own->renormalised_at - run->settings.from;
    bool whole = run->result.status == SALTUS_FINISHED;
    for (int k = 0; k < own->width; k++) {
        double exponent = whole ? row_of(own, own->growth, GROWTH_WEIGHTED)[k] / own->weighted_time
                                : row_of(own, own->growth, GROWTH_PLAIN)[k] / elapsed;
        /* A collapse in the first half may belong to the transient. */
        if (row_of(own, own->growth, GROWTH_COLLAPSED_AT)[k] > run->settings.from + elapsed / 2) {
            exponent = -INFINITY;
        }
        int at = k;
        for (; at > 0 && own->exponents[at - 1] < exponent; at--) {
            own->exponents[at] = own->exponents[at - 1];
        }
        own->exponents[at] = exponent;
    }
}
