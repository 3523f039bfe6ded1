/* Implicit Euler with a fixed number of Newton iterations, extrapolated to a higher order.
 *
 * For order p, a step is taken p times, in 2, 3, ... p + 1 parts. Each run also gives derivatives
 * at the step's end, as backward differences, which are extrapolated likewise and make the dense
 * output (Hairer and Ostermann, 1990). No difference reaches back to the step's start, where a
 * stiff transient may lie. */
#include "solvers/common/newton.h"
#include "solvers/solvers.h"

#include <stdlib.h>
#include <string.h>

enum { HIGHEST_ORDER = 4, MOST_ITERATIONS = 100 };
enum { ORDER, ITERATIONS }; /* the options */

typedef struct Extrapolation {
    StepDriver driver;
    Newton newton;
    int order, iterations;
    double *y;           /* at the step's start */
    double *point;       /* where the flow is evaluated */
    double *update;      /* of one iteration */
    double *change;      /* since the step's start, before the current part */
    double *increments;  /* over each part of the current run */
    double *derivatives; /* row 0: the change over the step; row k: h^k/k! times derivative k */
} Extrapolation;

static double *row_of(const Extrapolation *self, double *rows, int k) {
    return rows + (size_t)k * (size_t)self->driver.size;
}

/* Order 1 is plain implicit Euler. */
static int parts_of(const Extrapolation *self, int run) {
    return self->order == 1 ? 1 : run + 2;
}

/* The weight of one run, when the runs from `first` on are extrapolated to parts of size zero. */
static double weight_of(const Extrapolation *self, int run, int first) {
    double weight = 1;
    for (int other = first; other < self->order; other++) {
        if (other != run) {
            weight *= (double)parts_of(self, run) / (parts_of(self, run) - parts_of(self, other));
        }
    }
    return weight;
}

static saltus_outcome begin(StepDriver *driver, double h) {
    (void)h;
    memcpy(((Extrapolation *)driver)->y, driver->y, (size_t)driver->size * sizeof(double));
    return SALTUS_DONE;
}

/* Solves increment = h f(end, y + change + increment). False where the flow is undefined. */
static bool take_part(Extrapolation *self, double end, double h, double *increment) {
    int n = self->driver.size;
    memset(increment, 0, (size_t)n * sizeof *increment);
    for (int iteration = 0; iteration < self->iterations; iteration++) {
        for (int i = 0; i < n; i++) {
            self->point[i] = self->y[i] + (self->change[i] + increment[i]);
        }
        if (!driver_flow(&self->driver, end, self->point, self->update)) {
            return false;
        }
        for (int i = 0; i < n; i++) {
            self->update[i] = h * self->update[i] - increment[i];
        }
        newton_solve(&self->newton, self->update);
        for (int i = 0; i < n; i++) {
            increment[i] += self->update[i];
        }
    }
    for (int i = 0; i < n; i++) {
        self->change[i] += increment[i];
    }
    return true;
}

static void add_scaled(int size, double *sum, double factor, const double *term) {
    for (int i = 0; i < size; i++) {
        sum[i] += factor * term[i];
    }
}

/* Adds this run's share to each derivative that it has enough parts for. */
static void gather(Extrapolation *self, int run) {
    int n = self->driver.size;
    int parts = parts_of(self, run);
    add_scaled(n, self->derivatives, weight_of(self, run, 0), self->change);
    double scale = 1;
    for (int k = 1; k <= run + 1 && k < self->order; k++) {
        scale *= (double)parts / k;
        add_scaled(n, row_of(self, self->derivatives, k), scale * weight_of(self, run, k - 1),
                   row_of(self, self->increments, parts - 1));
        for (int part = parts - 1; part >= k; part--) {
            add_scaled(n, row_of(self, self->increments, part), -1,
                       row_of(self, self->increments, part - 1));
        }
    }
}

static saltus_outcome take_run(Extrapolation *self, int run, double h) {
    int parts = parts_of(self, run);
    saltus_outcome factored = newton_factor(&self->newton, 1, h / parts);
    if (factored != SALTUS_DONE) {
        return factored == SALTUS_SINGULAR ? SALTUS_STUCK : factored; /* to be tried shorter */
    }
    memset(self->change, 0, (size_t)self->driver.size * sizeof(double));
    for (int part = 0; part < parts; part++) {
        double end = self->driver.reached + h * (part + 1) / parts;
        if (!take_part(self, end, h / parts, row_of(self, self->increments, part))) {
            return SALTUS_UNDEFINED;
        }
    }
    gather(self, run);
    return SALTUS_DONE;
}

/* Taylor's polynomial at the end, with a last term that meets the start, moved to s = 0 there. */
static void accept(Extrapolation *self) {
    StepDriver *driver = &self->driver;
    int degree = driver->dense.degree = self->order;
    for (int i = 0; i < driver->size; i++) {
        double c[HIGHEST_ORDER + 1] = {0};
        double at_start = c[0] = self->derivatives[i];
        for (int k = 1; k < degree; k++) {
            c[k] = row_of(self, self->derivatives, k)[i];
            at_start += k % 2 ? -c[k] : c[k];
        }
        c[degree] = degree % 2 ? at_start : -at_start;
        for (int done = 0; done < degree; done++) {
            for (int k = degree - 1; k >= done; k--) {
                c[k] -= c[k + 1];
            }
        }
        for (int k = 0; k <= degree; k++) {
            polynomial_row(&driver->dense, k)[i] = k ? c[k] : self->y[i];
        }
        driver->y_reported[i] = self->y[i] += self->derivatives[i];
    }
}

/* An implicit step damps a mode that outgrows it, and would sail through a blow-up. The mean of the
 * Jacobian's eigenvalues is the mean of its diagonal, and the fastest growth is at least that. */
static bool is_outgrown(const Extrapolation *self, double h) {
    double trace = 0;
    for (int i = 0; i < self->driver.size; i++) {
        trace += self->newton.jacobian[self->newton.diagonal[i]];
    }
    return h * trace > self->driver.size;
}

/* No part evaluates the flow at the result, from which the next step must be able to start. */
static bool ends_in_domain(Extrapolation *self, double end) {
    for (int i = 0; i < self->driver.size; i++) {
        self->point[i] = self->y[i] + self->derivatives[i];
    }
    return driver_flow(&self->driver, end, self->point, self->update);
}

static saltus_outcome advance(StepDriver *driver, double stop) {
    Extrapolation *self = (Extrapolation *)driver;
    newton_linearise(&self->newton, driver, driver->reached, self->y, NULL);
    if (is_outgrown(self, stop - driver->reached)) {
        return SALTUS_STUCK; /* to be tried shorter */
    }
    memset(self->derivatives, 0, (size_t)self->order * (size_t)driver->size * sizeof(double));
    for (int run = 0; run < self->order; run++) {
        saltus_outcome outcome = take_run(self, run, stop - driver->reached);
        if (outcome != SALTUS_DONE) {
            return outcome;
        }
    }
    if (!ends_in_domain(self, stop)) {
        return SALTUS_UNDEFINED;
    }
    accept(self);
    driver->reached = driver->reported = stop;
    return SALTUS_DONE;
}

static void release(StepDriver *driver) {
    Extrapolation *self = (Extrapolation *)driver;
    newton_release(&self->newton);
    free(self->y);
}

static void *create(const saltus_problem *problem, const double *options, const char **refusal) {
    (void)refusal;
    static const StepMethod method = {begin, advance, release, .retries = true};
    Extrapolation *self = driver_create(sizeof *self, problem, &method, HIGHEST_ORDER);
    if (!self) {
        return NULL;
    }
    self->driver.fixed_step = true;
    self->order = (int)options[ORDER];
    self->iterations = (int)options[ITERATIONS];
    self->y = calloc((5 + 2 * HIGHEST_ORDER) * (size_t)problem->size + 1, sizeof(double));
    if (!self->y || !newton_init(&self->newton, problem)) {
        driver_destroy(self);
        return NULL;
    }
    self->point = row_of(self, self->y, 1);
    self->update = row_of(self, self->y, 2);
    self->change = row_of(self, self->y, 3);
    self->derivatives = row_of(self, self->y, 4);
    self->increments = row_of(self, self->derivatives, HIGHEST_ORDER);
    return self;
}

static const saltus_option ode14x_options[] = {
    {"order", SALTUS_OPTION_INTEGER, HIGHEST_ORDER, 1, HIGHEST_ORDER, "the order of extrapolation"},
    {"iterations", SALTUS_OPTION_INTEGER, 1, 1, MOST_ITERATIONS,
     "Newton iterations in each part of a step; 1 is the linearly implicit Euler method"},
    {0}};

const saltus_solver ode14x_solver = DRIVEN_SOLVER(
    "ode14x", "extrapolated implicit Euler on 2, 3, 4 and 5 parts, which need not be Simulink's",
    ode14x_options, SALTUS_SOLVER_FIXED_STEP | SALTUS_SOLVER_STIFF | SALTUS_SOLVER_JACOBIAN,
    create);
