#include "rig.h"

#include "numeric/linear.h"
#include "support/postfix.h"

#include <criterion/criterion.h>
#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_OPTIONS = 8, MOST_STEPS = 3000000 };

/* A passing cr_assert is too slow for every step. */
#define REQUIRE(rig, condition)                                                                    \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            cr_assert_fail("%s at t = %.17g: %s", (rig)->name, (rig)->t, #condition);              \
        }                                                                                          \
    } while (0)

/* The 3/8 rule with an embedded formula of order 3, for the solver `tableau`. */
static const saltus_tableau three_eighths = {
    .stages = 5,
    .order = 4,
    .embedded_order = 3,
    .a =
        (const double[25]){
            [5] = 1.0 / 3, [10] = -1.0 / 3, 1, [15] = 1, -1, 1, [20] = 0.125, 0.375, 0.375, 0.125},
    .b = (const double[]){0.125, 0.375, 0.375, 0.125, 0},
    .c = (const double[]){0, 1.0 / 3, 2.0 / 3, 1, 1},
    .embedded = (const double[]){1.0 / 12, 0.5, 0.25, 0, 1.0 / 6}};

const saltus_solver *rig_next(const saltus_solver *after, unsigned traits, unsigned without) {
    const saltus_solver *const *entry = builtin_solvers;
    while (after && *entry++ != after) {
    }
    for (; *entry; entry++) {
        unsigned has = (*entry)->info.traits;
        if ((has & traits) == traits && !(has & without)) {
            break;
        }
    }
    return *entry;
}

const saltus_solver *rig_solver(const char *name) {
    FOR_SOLVERS(solver, 0, 0) {
        if (strcmp(solver->info.name, name) == 0) {
            return solver;
        }
    }
    cr_assert_fail("no solver %s", name);
    return NULL;
}

static saltus_outcome flow(void *host, double t, const double *y, double *f) {
    Rig *rig = host;
    REQUIRE(rig, t <= rig->limit);
    rig->evaluations++;
    rig->equations->flow(rig->p, t - rig->from, y, f);
    for (int i = 0; i < rig->equations->size; i++) {
        if (!isfinite(f[i])) {
            return SALTUS_UNDEFINED;
        }
    }
    return SALTUS_DONE;
}

/* A central difference in unknown j, or in time for j = size. */
static void differentiate(const Rig *rig, double t, const double *y, int j, double *column) {
    int n = rig->equations->size;
    double f[2][MOST_UNKNOWNS];
    double scale = j < n ? fabs(y[j]) + 1e-3 : rig->equations == &spiral ? 1 / rig->p : 1;
    double delta = 1e-6 * scale;
    for (int side = 0; side < 2; side++) {
        double at[MOST_UNKNOWNS + 1];
        memcpy(at, y, (size_t)n * sizeof *y);
        at[n] = t - rig->from;
        at[j] += side ? delta : -delta;
        rig->equations->flow(rig->p, at[n], at, f[side]);
    }
    for (int i = 0; i < n; i++) {
        double slope = (f[1][i] - f[0][i]) / (2 * delta);
        column[i] = isfinite(slope) ? slope : 0;
    }
}

static void jacobian(void *host, double t, const double *y, double *dfdy, double *dfdt) {
    const Rig *rig = host;
    int n = rig->equations->size;
    for (int j = 0; dfdy && j < n; j++) {
        differentiate(rig, t, y, j, dfdy + j * n);
    }
    if (dfdt) {
        differentiate(rig, t, y, n, dfdt);
    }
}

static saltus_outcome roots(void *host, double t, const double *y, double *g) {
    const Rig *rig = host;
    rig->roots(t, y, g);
    return isfinite(g[0]) ? SALTUS_DONE : SALTUS_UNDEFINED;
}

static const saltus_series *open_series(void *host) {
    Rig *rig = host;
    TestMode *mode = rig->series_mode = written_mode(rig->arena, rig->equations->postfix, NULL);
    return mode->series;
}

static void describe(Rig *rig) {
    int n = rig->equations->size;
    for (int j = 0; j < n; j++) {
        rig->atol[j] = rig->tolerance;
        rig->starts[j + 1] = (j + 1) * n;
        for (int i = 0; i < n; i++) {
            rig->rows[j * n + i] = i;
        }
    }
    rig->pattern = (saltus_pattern){n, rig->starts, rig->rows};
    rig->problem = (saltus_problem){.host = rig,
                                    .size = n,
                                    .differential = rig->equations->differential,
                                    .rtol = rig->tolerance,
                                    .atol = rig->atol,
                                    .step = rig->step,
                                    .grid_origin = rig->from,
                                    .flow = flow,
                                    .pattern = rig->without_jacobian ? NULL : &rig->pattern,
                                    .jacobian = rig->without_jacobian ? NULL : jacobian,
                                    .linear = &linear_algebra,
                                    .root_count = rig->root_count,
                                    .root_directions = rig->directions,
                                    .roots = roots,
                                    .open_series = rig->equations->postfix ? open_series : NULL,
                                    .tableau = rig->tableau ? rig->tableau : &three_eighths};
}

bool rig_create(Rig *rig) {
    rig->name = rig->solver->info.name;
    rig->p = rig->p != 0 ? rig->p : 1;
    rig->tolerance = rig->tolerance != 0 ? rig->tolerance : 1e-8;
    rig->arena = arena_create();
    describe(rig);
    double presets[MOST_OPTIONS] = {0};
    const saltus_option *declared = rig->solver->info.options;
    for (int i = 0; declared && declared[i].name; i++) {
        presets[i] = declared[i].preset;
    }
    rig->instance =
        rig->solver->create(&rig->problem, rig->options ? rig->options : presets, &rig->refusal);
    return rig->instance != NULL;
}

void rig_open(Rig *rig) {
    REQUIRE(rig, rig_create(rig));
    rig_rewind(rig);
}

void rig_close(Rig *rig) {
    if (rig->instance) {
        rig->solver->destroy(rig->instance);
    }
    arena_destroy(rig->arena);
}

void rig_rewind(Rig *rig) {
    rig->t = rig->from;
    rig->equations->solution(rig->p, 0, rig->y);
    rig->steps = rig->evaluations = 0;
    rig->end_error = rig->dense_error = 0;
    rig_restart(rig, true);
}

void rig_restart(Rig *rig, bool fresh) {
    double rates[MOST_UNKNOWNS];
    rig->equations->flow(rig->p, rig->t - rig->from, rig->y, rates);
    if (rig->equations == &implicit_square) {
        rates[1] = 2 * rig->y[0] * rates[0];
    }
    TestMode *mode = rig->series_mode;
    if (mode) {
        fill_test_frame(mode->graph, mode->frame, rig->p, rig->from);
    }
    saltus_start start = {rig->t, rig->y, rates, fresh};
    REQUIRE(rig, rig->solver->restart(rig->instance, &start) == SALTUS_DONE);
}

void rig_dense(const Rig *rig, double t, double *y) {
    const saltus_step *step = &rig->last;
    double s = (t - step->origin) / step->scale;
    for (int i = 0; i < rig->equations->size; i++) {
        y[i] = 0;
        for (int k = step->degree; k >= 0; k--) {
            y[i] = y[i] * s + step->coefficients[k * step->stride + i];
        }
    }
}

static double error_at(const Rig *rig, double t, const double *y) {
    double exact[MOST_UNKNOWNS];
    rig->equations->solution(rig->p, t - rig->from, exact);
    double worst = 0;
    for (int i = 0; i < rig->equations->size; i++) {
        worst = fmax(worst, fabs(y[i] - exact[i]));
    }
    return worst;
}

/* To within the rounding of the polynomial's terms and, at a root, of the time. */
static bool passes_through(const Rig *rig, double t, const double *y) {
    const saltus_step *step = &rig->last;
    double dense[MOST_UNKNOWNS];
    rig_dense(rig, t, dense);
    for (int i = 0; i < rig->equations->size; i++) {
        double size = fabs(y[i]);
        for (int k = 0; k <= step->degree; k++) {
            double time_rounding = k && rig->root_count ? fabs(t) / step->scale : 0;
            size += fabs(step->coefficients[k * step->stride + i]) * (1 + time_rounding);
        }
        if (!(fabs(dense[i] - y[i]) <= 32 * DBL_EPSILON * size)) {
            return false;
        }
    }
    return true;
}

saltus_outcome rig_step(Rig *rig, double limit) {
    rig->limit = limit;
    saltus_outcome outcome = rig->solver->step(rig->instance, limit, &rig->last);
    if (outcome != SALTUS_DONE) {
        return outcome;
    }
    const saltus_step *step = &rig->last;
    REQUIRE(rig, step->start == rig->t && step->end > step->start && step->end <= limit);
    REQUIRE(rig, step->scale > 0 && step->degree <= SALTUS_MAX_DEGREE);
    REQUIRE(rig, passes_through(rig, step->start, rig->y));
    REQUIRE(rig, passes_through(rig, step->end, step->y_end));
    rig->steps++;
    REQUIRE(rig, rig->steps < MOST_STEPS);
    rig->t = step->end;
    memcpy(rig->y, step->y_end, (size_t)rig->equations->size * sizeof(double));
    rig->end_error = fmax(rig->end_error, error_at(rig, rig->t, rig->y));
    for (int part = 1; part < 4; part++) {
        double t = step->start + (step->end - step->start) * part / 4;
        double y[MOST_UNKNOWNS];
        rig_dense(rig, t, y);
        rig->dense_error = fmax(rig->dense_error, error_at(rig, t, y));
    }
    return SALTUS_DONE;
}

void rig_run(Rig *rig, double limit) {
    while (rig->t < limit) {
        REQUIRE(rig, rig_step(rig, limit) == SALTUS_DONE);
    }
}
