#include "solvers/common/stages.h"

#include <math.h>
#include <stdlib.h>

/* Degree p - 1 keeps the order p of the run. Above the cubic, degree p is worth its price: the
 * tables of high order have error constants far below the polynomial's. */
int stages_degree(const Scheme *scheme) {
    int order = scheme->table.order;
    if (scheme->quartic) {
        return 4;
    }
    return order <= 4 ? 3 : order < HIGHEST_HERMITE_DEGREE ? order : HIGHEST_HERMITE_DEGREE;
}

bool stages_init(Stages *stages, const saltus_problem *problem, const Scheme *scheme,
                 const Newton *newton) {
    size_t n = (size_t)problem->size;
    double *vectors = calloc(6 * n + 1, sizeof *vectors);
    if (!vectors) {
        return false;
    }
    const saltus_tableau *table = &scheme->table;
    *stages = (Stages){.size = problem->size,
                       .order = table->order,
                       .count = table->stages,
                       .quartic = scheme->quartic,
                       .through_stage = scheme->through_stage,
                       .inner_time = scheme->through_stage ? table->c[1] : 0,
                       .newton = newton,
                       .reuses_slope = !newton || scheme->through_stage,
                       .slopes = calloc((size_t)table->stages + 1, sizeof *stages->slopes),
                       .y0 = vectors,
                       .f0 = vectors + n,
                       .y1 = vectors + 2 * n,
                       .f1 = vectors + 3 * n,
                       .inner = vectors + 4 * n,
                       .reach = vectors + 5 * n};
    return stages->slopes && bootstrap_init(&stages->bootstrap, problem, stages_degree(scheme));
}

void stages_release(Stages *stages) {
    bootstrap_release(&stages->bootstrap);
    free((void *)stages->slopes);
    free(stages->y0);
}

static void copy(const Stages *stages, double *to, const double *from) {
    for (int i = 0; i < stages->size; i++) {
        to[i] = from[i];
    }
}

static void start_from(Stages *stages, const double *y, const double *f) {
    for (int i = 0; i < stages->size; i++) {
        stages->y0[i] = y[i];
        stages->f0[i] = f[i];
        stages->reach[i] = 0;
    }
}

void stages_begin(Stages *stages, const StepDriver *driver) {
    start_from(stages, driver->y, driver->rates);
}

void stages_move_on(Stages *stages) {
    start_from(stages, stages->y1, stages->f1);
}

void stages_note(Stages *stages, double t, const double *y) {
    if (stages->through_stage) {
        stages->noted_time = t;
        copy(stages, stages->inner, stages->reach);
        copy(stages, stages->reach, y);
        return;
    }
    for (int i = 0; i < stages->size; i++) {
        stages->reach[i] = fmax(stages->reach[i], fabs(y[i] - stages->y0[i]));
    }
}

/* An attempt may be dropped at any stage, but the last one is whole. Stage 1 is therefore the
 * latest noted, or the one before that if the stepper shows its result as a stage too. */
static void set_parabola(Stages *stages, DensePolynomial *dense) {
    double c = stages->inner_time;
    bool noted_result =
        stages->end - stages->noted_time < (1 - c) / 2 * (stages->end - stages->start);
    const double *inner = noted_result ? stages->inner : stages->reach;
    polynomial_set_line(dense, stages->y0, stages->y1);
    dense->degree = 2;
    for (int i = 0; i < dense->size; i++) {
        double *slope = polynomial_row(dense, 1) + i;
        double bend = (inner[i] - stages->y0[i] - c * *slope) / (c * (c - 1));
        *slope -= bend;
        polynomial_row(dense, 2)[i] = bend;
    }
}

/* A step that jumps a stiff transient has end slopes that say nothing of its inside. Where they
 * dwarf every stage, the chord is safer than a cubic that would swing through guards. */
static void flatten_transients(const Stages *stages, DensePolynomial *dense, double h) {
    for (int i = 0; i < dense->size; i++) {
        double change = stages->y1[i] - stages->y0[i];
        double swing = h * fmax(fabs(stages->f0[i]), fabs(stages->f1[i]));
        if (swing > 8 * fmax(stages->reach[i], fabs(change))) {
            polynomial_row(dense, 1)[i] = change;
            polynomial_row(dense, 2)[i] = polynomial_row(dense, 3)[i] = 0;
        }
    }
}

static void add_quartic(Stages *stages, DensePolynomial *dense, double h) {
    for (int i = 0; i < dense->size; i++) {
        double sum = stages->quartic[0] * stages->f0[i]; /* the stepper has overwritten its own */
        for (int k = 1; k < stages->count; k++) {
            sum += stages->quartic[k] * stages->slopes[k][i];
        }
        stages->inner[i] = sum;
    }
    hermite_add_bump(dense, 0, h, stages->inner);
}

static void set_hermite(Stages *stages, StepDriver *driver) {
    StepEnds ends = {stages->start, stages->end - stages->start, stages->y0, stages->f0, stages->y1,
                     stages->f1};
    hermite_cubic(&driver->dense, &ends);
    if (stages->quartic) {
        add_quartic(stages, &driver->dense, ends.h);
    } else if (stages->newton && ends.h * newton_fastest_rate(stages->newton) > 1) {
        flatten_transients(stages, &driver->dense, ends.h);
    } else {
        bootstrap_raise(&stages->bootstrap, driver, &ends);
    }
}

bool stages_interpolate(Stages *stages, StepDriver *driver, double start, double end,
                        const double *y) {
    stages->start = start;
    stages->end = end;
    copy(stages, stages->y1, y);
    if (stages->reuses_slope) {
        copy(stages, stages->f1, stages->latest_slope);
    }
    if (stages->order == 1) {
        polynomial_set_line(&driver->dense, stages->y0, stages->y1);
    } else if (stages->through_stage) {
        set_parabola(stages, &driver->dense);
    } else if (stages->reuses_slope || driver_flow(driver, end, y, stages->f1)) {
        set_hermite(stages, driver);
    } else {
        return false;
    }
    return true;
}

void stages_evaluate(const Stages *stages, const StepDriver *driver, double local, double *y) {
    if (local == stages->end || stages->end == stages->start) {
        copy(stages, y, stages->y1);
    } else {
        double s = (local - stages->start) / (stages->end - stages->start);
        polynomial_evaluate(&driver->dense, s, y);
    }
}
