/* Radau IIA of orders 5, 9 and 13: the choice of steps and orders. */
#include "solvers/common/accuracy.h"
#include "solvers/radau/lanes.h"
#include "solvers/radau/state.h"
#include "solvers/solvers.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* Bounds and margin of the factor from one step size to the next. */
#define LEAST_FACTOR 0.1
#define MOST_FACTOR 6.0
#define SAFETY 0.85

/* The factors serve again if they converged this fast, and the step would change less than this. */
#define FAST_CONTRACTION 1e-3
#define LEAST_GROWTH 1.2
#define MOST_SHRINKING 0.95

/* A step grows no further than leaves the iteration about this fast. */
#define WANTED_CONTRACTION 0.2

/* A higher order pays by longer steps, on which the iteration must still converge. */
#define RAISING_CONTRACTION 0.05
#define LINEAR_CONTRACTION 1e-6 /* raises it whatever the tolerance */
#define LOWERING_CONTRACTION 0.3

enum { MOST_REJECTIONS = 400, STEPS_BEFORE_RAISING = 4 };

static void set_order(Radau *self, const RadauTable *table) {
    if (table >= self->lowest && table <= self->highest) {
        self->table = table;
        self->factored_h = self->last_error = 0;
        self->steps_at_order = 0;
    }
}

/* The order that is usually the quickest at a tolerance. */
static const RadauTable *table_for(double rtol) {
    return radau_tables + (rtol < 3e-4) + (rtol < 3e-6);
}

static saltus_outcome restart(void *instance, const saltus_start *start) {
    Radau *self = instance;
    bool fixed = self->lowest == self->highest;
    set_order(self, fixed ? self->lowest : table_for(self->driver.problem->rtol));
    self->driver.first_order = self->table->stages;
    return driver_restart(self, start);
}

static saltus_outcome begin(StepDriver *driver, double h) {
    Radau *self = (Radau *)driver;
    memcpy(self->y, driver->y, (size_t)driver->size * sizeof(double));
    memcpy(self->slope, driver->rates, (size_t)driver->size * sizeof(double));
    self->h = h;
    self->last_h = 0;
    self->contraction = 1;
    self->linear = false;
    return SALTUS_DONE;
}

/* SALTUS_STUCK if the stages were not found. */
static saltus_outcome attempt(Radau *self, double h, double *error) {
    radau_predict(self, h);
    saltus_outcome outcome = h == self->factored_h ? SALTUS_DONE : radau_factor(self, h);
    if (outcome != SALTUS_DONE || !radau_iterate(self, h)) {
        return outcome == SALTUS_NO_MEMORY ? outcome : SALTUS_STUCK;
    }
    radau_interpolate(self);
    *error = radau_error(self, h);
    return *error <= 1 && radau_was_held_back(self, h) ? SALTUS_STUCK : SALTUS_DONE;
}

static void accept(Radau *self, double h, double end) {
    StepDriver *driver = &self->driver;
    int n = driver->size, m = self->stride, s = self->table->stages;
    driver->dense.degree = s;
    DensePolynomial taken = self->trial;
    self->trial = self->last;
    self->last = taken;
    for (int i = 0; i < n; i++) {
        double slope = 0;
        for (int k = 0; k < s; k++) {
            slope += self->table->derivative[s - 1][k] * self->z[k * m + i];
            driver->dense.rows[(k + 1) * n + i] = taken.rows[(k + 1) * m + i];
        }
        self->slope[i] = slope / h;
        driver->dense.rows[i] = self->y[i];
        driver->y_reported[i] = self->y[i] += self->z[(s - 1) * m + i];
    }
    driver->reached = driver->reported = end;
}

static double step_factor(const Radau *self, double error) {
    return fmax(SAFETY * pow(error, -1.0 / (self->table->stages + 1)), LEAST_FACTOR);
}

/* Gustafsson's rule: where the steps have to shrink, expect them to go on shrinking. */
static void plan_step(Radau *self, double h, double error, double most) {
    double factor = step_factor(self, error);
    if (self->last_error > 0 && h == self->h) {
        double trend = pow(self->last_error / error, 1.0 / (self->table->stages + 1));
        factor *= fmax(fmin(trend * h / self->last_h, 1), 0.5);
    }
    if (self->iterations > 2) {
        factor = fmin(factor, fmax(WANTED_CONTRACTION / self->contraction, 0.7));
    }
    self->h = fmin(h * factor, most);
    if (self->contraction > FAST_CONTRACTION) {
        self->factored_h = 0;
    } else if (self->h >= MOST_SHRINKING * h && self->h <= LEAST_GROWTH * h) {
        self->h = h;
    }
    self->last_h = h;
    self->last_error = fmax(error, 0.01);
}

static void plan_order(Radau *self) {
    bool below = self->table < table_for(self->driver.rtol);
    if (self->iterations > 2 && self->contraction > LOWERING_CONTRACTION) {
        set_order(self, self->table - (self->table > self->lowest));
    } else if (++self->steps_at_order >= STEPS_BEFORE_RAISING && self->table < self->highest &&
               self->contraction < (below ? RAISING_CONTRACTION : LINEAR_CONTRACTION)) {
        set_order(self, self->table + 1);
    }
}

static saltus_outcome advance(StepDriver *driver, double stop) {
    Radau *self = (Radau *)driver;
    double room = stop - driver->reached;
    for (int rejections = 0; rejections < MOST_REJECTIONS; rejections++) {
        bool lands = 1.01 * self->h >= room;
        double h = lands ? room : self->h, error = 0;
        if (!(h > 4 * DBL_EPSILON * driver->reached)) {
            break;
        }
        saltus_outcome outcome = attempt(self, h, &error);
        if (outcome == SALTUS_NO_MEMORY) {
            return outcome;
        }
        if (outcome == SALTUS_DONE && error <= 1) {
            accept(self, h, lands ? stop : driver->reached + h);
            /* A step cut short by the limit says little against the size that was planned. */
            plan_step(self, h, error, rejections ? h : fmax(MOST_FACTOR * h, self->h));
            plan_order(self);
            return SALTUS_DONE;
        }
        self->h = h * (outcome == SALTUS_DONE ? step_factor(self, error) : rejections ? 0.25 : 0.5);
        if (outcome != SALTUS_DONE && self->table > self->lowest) {
            set_order(self, self->table - 1);
        }
    }
    return driver->met_undefined ? SALTUS_UNDEFINED : SALTUS_STUCK;
}

static saltus_outcome step(void *instance, double limit, saltus_step *taken) {
    Radau *self = instance;
    saltus_outcome outcome = driver_step(self, limit, taken);
    if (self->driver.problem->may_yield) {
        taken->fastest_rate = newton_fastest_rate(&self->newton);
    }
    return outcome;
}

static void release(StepDriver *driver) {
    Radau *self = (Radau *)driver;
    newton_release(&self->newton);
    radau_release_systems(self);
    free(self->y);
}

static bool allocate(Radau *self, const saltus_problem *problem) {
    double **vectors[] = {
        &self->y,           &self->slope,         &self->weights,    &self->point,
        &self->error,       &self->is_state,      &self->noise.dfdt, &self->noise.level,
        &self->noise.moved, &self->noise.rounding};
    double **matrices[] = {&self->z, &self->f, &self->work, &self->trial.rows, &self->last.rows};
    size_t vector_count = sizeof vectors / sizeof *vectors;
    size_t matrix_count = sizeof matrices / sizeof *matrices;
    self->stride = self->trial.size = self->last.size = (problem->size + LANES - 1) / LANES * LANES;
    size_t m = (size_t)self->stride;
    size_t bytes = (vector_count + matrix_count * (MOST_STAGES + 1)) * m * sizeof(double);
    double *memory = aligned_alloc(sizeof(Lanes), bytes);
    if (!memory) {
        return false;
    }
    memset(memory, 0, bytes);
    for (size_t k = 0; k < vector_count; k++) {
        *vectors[k] = memory + k * m;
    }
    for (size_t k = 0; k < matrix_count; k++) {
        *matrices[k] = memory + (vector_count + k * (MOST_STAGES + 1)) * m;
    }
    for (int i = 0; i < problem->differential; i++) {
        self->is_state[i] = 1;
    }
    self->noise.solve = radau_solve_real;
    self->noise.solver = self;
    return newton_init(&self->newton, problem) && radau_create_systems(self);
}

static void *create(const saltus_problem *problem, const double *options, const char **refusal) {
    static const StepMethod method = {begin, advance, release, .retries = false};
    int order = (int)options[0];
    if (order != 0 && order != 5 && order != 9 && order != 13) {
        *refusal = "its order is 5, 9 or 13";
        return NULL;
    }
    Radau *self = driver_create(sizeof *self, problem, &method, MOST_STAGES);
    if (!self) {
        return NULL;
    }
    self->driver.least_rtol = 16 * DBL_EPSILON;
    self->lowest = radau_tables + (order ? order / 4 - 1 : 0);
    self->highest = order ? self->lowest : radau_tables + 2;
    if (!allocate(self, problem)) {
        driver_destroy(self);
        return NULL;
    }
    return self;
}

static const saltus_option radau_options[] = {
    {"order", SALTUS_OPTION_INTEGER, 0, 0, 13, "5, 9 or 13; 0 chooses among them step by step"},
    {0}};

const saltus_solver radau_solver = {
    {SALTUS_PLUGIN_VERSION, sizeof(saltus_solver), "radau",
     "Radau IIA of orders 5, 9 and 13 for stiff ODEs and DAEs, with the exact Jacobian",
     radau_options, SALTUS_SOLVER_DAE | SALTUS_SOLVER_STIFF | SALTUS_SOLVER_JACOBIAN},
    create,
    restart,
    step,
    driver_destroy};
