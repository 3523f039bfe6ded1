/* The Rosenbrock pair of order 2(3) from Shampine and Reichelt, The MATLAB ODE Suite, 1997. */
#include "solvers/common/accuracy.h"
#include "solvers/common/newton.h"
#include "solvers/solvers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define GAMMA (1 / (2 + M_SQRT2))
#define E32 (6 + M_SQRT2)

/* Bounds and margin of the factor from one step size to the next. */
#define LEAST_FACTOR 0.1
#define MOST_FACTOR 5.0
#define SAFETY 0.8

enum { MOST_REJECTIONS = 60, VECTOR_COUNT = 11 };

typedef struct Rosenbrock {
    StepDriver driver;
    Newton newton;
    double h;                  /* the next step to try */
    double *y, *trial;         /* at the step's start, and at a stage or its end */
    double *f0, *f1, *f2;      /* the flow at its start, middle and end */
    double *k1, *k2, *k3;      /* the stages */
    double *dfdt, *later_dfdt; /* at its start and end */
    double *weights;
} Rosenbrock;

static saltus_outcome begin(StepDriver *driver, double h) {
    Rosenbrock *self = (Rosenbrock *)driver;
    memcpy(self->y, driver->y, (size_t)driver->size * sizeof(double));
    memcpy(self->f0, driver->rates, (size_t)driver->size * sizeof(double));
    newton_linearise(&self->newton, driver, 0, self->y, self->dfdt);
    self->h = h;
    return SALTUS_DONE;
}

/* The two stages that give the result, left in `trial`. False where the flow is undefined. */
static bool find_result(Rosenbrock *self, double h) {
    StepDriver *driver = &self->driver;
    for (int i = 0; i < driver->size; i++) {
        self->k1[i] = self->f0[i] + h * GAMMA * self->dfdt[i];
    }
    newton_solve(&self->newton, self->k1);
    for (int i = 0; i < driver->size; i++) {
        self->trial[i] = self->y[i] + h / 2 * self->k1[i];
    }
    if (!driver_flow(driver, driver->reached + h / 2, self->trial, self->f1)) {
        return false;
    }
    for (int i = 0; i < driver->size; i++) {
        self->k2[i] = self->f1[i] - self->k1[i];
    }
    newton_solve(&self->newton, self->k2);
    for (int i = 0; i < driver->size; i++) {
        self->k2[i] += self->k1[i];
        self->trial[i] = self->y[i] + h * self->k2[i];
    }
    return driver_flow(driver, driver->reached + h, self->trial, self->f2);
}

/* In units of the tolerance, from the third stage. */
static double estimate_error(Rosenbrock *self, double h) {
    int n = self->driver.size;
    for (int i = 0; i < n; i++) {
        self->k3[i] = self->f2[i] - E32 * (self->k2[i] - self->f1[i]) -
                      2 * (self->k1[i] - self->f0[i]) + h * GAMMA * self->dfdt[i];
    }
    newton_solve(&self->newton, self->k3);
    double *error = self->driver.scratch;
    for (int i = 0; i < n; i++) {
        error[i] = h / 6 * (self->k1[i] - 2 * self->k2[i] + self->k3[i]);
    }
    return accuracy_norm(n, error, self->weights);
}

/* If the stiffness fades within the step, the matrix holds back the stages and the error estimate
 * alike. The last stage then leaves a defect that another iteration would not even halve. */
static bool was_held_back(Rosenbrock *self, double h) {
    StepDriver *driver = &self->driver;
    double *first = driver->scratch;
    double *second = first + driver->size;
    newton_look_ahead(&self->newton, driver, driver->reached + h, self->trial, self->later_dfdt);
    newton_defect_left(&self->newton, h * GAMMA, self->k3, first);
    double before = accuracy_norm(driver->size, first, self->weights);
    if (h * before <= 1) {
        return false;
    }
    newton_solve(&self->newton, first);
    newton_defect_left(&self->newton, h * GAMMA, first, second);
    return 2 * accuracy_norm(driver->size, second, self->weights) > before;
}

static void accept(Rosenbrock *self, double h, double end) {
    StepDriver *driver = &self->driver;
    DensePolynomial *dense = &driver->dense;
    dense->degree = 2;
    for (int i = 0; i < driver->size; i++) {
        double bend = h * (self->k2[i] - self->k1[i]) / (1 - 2 * GAMMA);
        polynomial_row(dense, 0)[i] = self->y[i];
        polynomial_row(dense, 1)[i] = h * self->k2[i] - bend;
        polynomial_row(dense, 2)[i] = bend;
        driver->y_reported[i] = self->y[i] = self->trial[i];
        self->f0[i] = self->f2[i];
        self->dfdt[i] = self->later_dfdt[i];
    }
    newton_move_on(&self->newton);
    driver->reached = driver->reported = end;
}

/* A singular matrix counts as an infinite error, which a shorter step mends. */
static saltus_outcome attempt(Rosenbrock *self, double h, double *error) {
    saltus_outcome factored = newton_factor(&self->newton, 1, h * GAMMA);
    if (factored != SALTUS_DONE) {
        *error = INFINITY;
        return factored == SALTUS_SINGULAR ? SALTUS_DONE : factored;
    }
    if (!find_result(self, h)) {
        return SALTUS_UNDEFINED;
    }
    *error = estimate_error(self, h);
    if (*error <= 1 && was_held_back(self, h)) {
        *error = INFINITY;
    }
    return SALTUS_DONE;
}

static saltus_outcome advance(StepDriver *driver, double stop) {
    Rosenbrock *self = (Rosenbrock *)driver;
    accuracy_weigh(driver, self->y, self->weights);
    double room = stop - driver->reached;
    for (int rejections = 0; rejections < MOST_REJECTIONS; rejections++) {
        bool lands = 1.01 * self->h >= room;
        double h = lands ? room : self->h;
        double error = 0;
        saltus_outcome outcome = attempt(self, h, &error);
        if (outcome != SALTUS_DONE) {
            self->h = h;
            return outcome;
        }
        double factor = fmax(SAFETY / cbrt(error), LEAST_FACTOR);
        if (error <= 1) {
            /* A step cut short by the limit says little against the size that was planned. */
            double most = rejections ? h : fmax(MOST_FACTOR * h, self->h);
            self->h = fmin(h * factor, most);
            accept(self, h, lands ? stop : driver->reached + h);
            return SALTUS_DONE;
        }
        self->h = h * factor;
    }
    return SALTUS_STUCK;
}

static void release(StepDriver *driver) {
    Rosenbrock *self = (Rosenbrock *)driver;
    newton_release(&self->newton);
    free(self->y);
}

static void *create(const saltus_problem *problem, const double *options, const char **refusal) {
    (void)options, (void)refusal;
    static const StepMethod method = {begin, advance, release, .retries = true};
    Rosenbrock *self = driver_create(sizeof *self, problem, &method, 2);
    if (!self) {
        return NULL;
    }
    self->driver.first_order = 2;
    size_t n = (size_t)problem->size;
    self->y = calloc(VECTOR_COUNT * n + 1, sizeof(double));
    if (!self->y || !newton_init(&self->newton, problem)) {
        driver_destroy(self);
        return NULL;
    }
    double **others[VECTOR_COUNT - 1] = {&self->trial,      &self->f0,     &self->f1, &self->f2,
                                         &self->k1,         &self->k2,     &self->k3, &self->dfdt,
                                         &self->later_dfdt, &self->weights};
    for (size_t k = 1; k < VECTOR_COUNT; k++) {
        *others[k - 1] = self->y + k * n;
    }
    return self;
}

const saltus_solver ode23s_solver = DRIVEN_SOLVER(
    "ode23s", "MATLAB's Rosenbrock 2(3) pair, with the exact Jacobian in place of differences",
    NULL, SALTUS_SOLVER_STIFF | SALTUS_SOLVER_JACOBIAN, create);
