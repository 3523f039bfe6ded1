/* The error of the collocation polynomial, from its defect in the model's equations.
 *
 * Events are found inside steps, so it is the whole polynomial that has to meet the tolerance. The
 * usual estimate, from the defect at the start, vanishes for stiff and algebraic unknowns however
 * badly they are interpolated. The defect at a point between the nodes does not. */
#include "solvers/common/accuracy.h"
#include "solvers/radau/lanes.h"
#include "solvers/radau/state.h"

#include <float.h>
#include <string.h>

/* To satisfy an equation, the states in it are held to no less than this part of their tolerance.
 */
#define STATES_SHARE 1e-3

#define ROUNDING (16 * DBL_EPSILON)

static double error_from_start(Radau *self, double h) {
    const double *slope = polynomial_row(&self->trial, 1);
    for (int i = 0; i < self->driver.size; i++) {
        bool state = i < self->driver.problem->differential;
        self->work[i] = state ? h * self->slope[i] - slope[i] : 0;
    }
    radau_solve_real(self, self->work);
    return self->table->drift * self->table->shifts[0] *
           accuracy_norm(self->driver.size, self->work, self->weights);
}

/* Each unknown may be right to its tolerance while an equation is far from satisfied, as where a
 * current is a small difference of voltages times a large conductance. A guard on that difference
 * would then be wrong, so the residuals must be no more than the algebraic tolerances explain. */
static double error_of_equations(Radau *self, const double *residuals) {
    const saltus_pattern *pattern = self->driver.problem->pattern;
    int n = self->driver.size, states = self->driver.problem->differential;
    double *bounds = self->work + self->stride;
    for (int i = 0; i < n; i++) {
        bounds[i] = ROUNDING * self->noise.rounding[i];
    }
    for (int column = 0; column < n; column++) {
        double tolerance = (column < states ? STATES_SHARE : 1) / self->weights[column];
        for (int k = pattern->starts[column]; k < pattern->starts[column + 1]; k++) {
            bounds[pattern->rows[k]] += fabs(self->newton.jacobian[k]) * tolerance;
        }
    }
    double worst = 0;
    for (int i = states; i < n; i++) {
        if (fabs(residuals[i]) > worst * bounds[i] && bounds[i] > 0) {
            worst = fabs(residuals[i]) / bounds[i];
        }
    }
    return worst;
}

/* Leaves the trial's value at s in `point`, and its states' slopes in `work`. */
VECTORISED static void evaluate_trial(Radau *self, double s) {
    for (int i = 0; i < self->stride; i += LANES) {
        Lanes value = {0}, slope = {0};
        for (int k = self->trial.degree; k >= 0; k--) {
            slope = slope * s + value;
            value = value * s + LANES_AT(polynomial_row(&self->trial, k) + i);
        }
        LANES_AT(self->point + i) = LANES_AT(self->y + i) + value;
        LANES_AT(self->work + i) = slope * LANES_AT(self->is_state + i);
    }
}

static double error_from_inside(Radau *self, double h) {
    StepDriver *driver = &self->driver;
    double s = self->table->probe;
    evaluate_trial(self, s);
    if (!driver_flow(driver, driver->reached + s * h, self->point, self->error)) {
        return INFINITY;
    }
    bool algebraic = driver->problem->differential < driver->size;
    double equations = algebraic ? error_of_equations(self, self->error) : 0;
    for (int i = 0; i < driver->size; i++) {
        self->error[i] = h * self->error[i] - self->work[i];
    }
    radau_solve_real(self, self->error);
    double error = accuracy_norm(driver->size, self->error, self->weights);
    return equations > error ? equations : error;
}

double radau_error(Radau *self, double h) {
    double start = error_from_start(self, h), inside = error_from_inside(self, h);
    return isnan(start + inside) ? INFINITY : fmax(start, inside);
}

/* The defect of each row that errors within the tolerances account for. */
static void bound_defects(const Radau *self, double h, double *bounds) {
    const saltus_problem *problem = self->driver.problem;
    const saltus_pattern *pattern = problem->pattern;
    for (int i = 0; i < problem->size; i++) {
        bounds[i] = i < problem->differential ? 1 / self->weights[i] : 0;
    }
    for (int column = 0; column < problem->size; column++) {
        double tolerance = problem->atol[column] < UNCONTROLLED
                               ? 1 / self->weights[column]
                               : self->driver.rtol * fabs(self->point[column]);
        for (int k = pattern->starts[column]; k < pattern->starts[column + 1]; k++) {
            bounds[pattern->rows[k]] += h * fabs(self->newton.later[k]) * tolerance;
        }
    }
}

/* A matrix far stiffer than the flow shrinks the updates and the error estimate alike, so all seems
 * well. By the Jacobian at the end, a row then keeps a defect that iterating hardly changes. */
bool radau_was_held_back(Radau *self, double h) {
    StepDriver *driver = &self->driver;
    int n = driver->size;
    double *first = self->work, *second = first + self->stride, *bounds = second + self->stride;
    int last = (self->table->stages - 1) * self->stride;
    for (int i = 0; i < n; i++) {
        self->point[i] = self->y[i] + self->z[last + i];
    }
    newton_look_ahead(&self->newton, driver, driver->reached + h, self->point, NULL);
    size_t bytes = (size_t)driver->problem->pattern->starts[n] * sizeof(double);
    bool was_linear = self->linear;
    self->linear = memcmp(self->newton.later, self->newton.jacobian, bytes) == 0;
    if (self->linear || was_linear) {
        return !self->linear; /* then the iteration has ended on a false premise */
    }
    newton_defect_left(&self->newton, h, self->f + last, first);
    bound_defects(self, h, bounds);
    bool suspect = false;
    for (int i = 0; i < n; i++) {
        suspect |= fabs(first[i]) > bounds[i];
    }
    if (!suspect) {
        return false;
    }
    memcpy(self->error, first, (size_t)n * sizeof *first);
    radau_solve_real(self, self->error);
    newton_defect_left(&self->newton, h, self->error, second);
    for (int i = 0; i < n; i++) {
        if (fabs(first[i]) > bounds[i] && 2 * fabs(second[i] - first[i]) < fabs(first[i])) {
            return true;
        }
    }
    return false;
}
