/* Simplified Newton iteration on the stages. In the eigenvectors of the method's matrix it falls
 * apart into one real system of the model's size and a complex one for each pair of stages. */
#include "solvers/common/accuracy.h"
#include "solvers/radau/lanes.h"
#include "solvers/radau/state.h"

#include <float.h>

/* The last polynomial is no guide further ahead than this many of its own steps. */
#define FURTHEST_GUESS 10

/* Updates that stop shrinking below this part of the tolerance are rounding. */
#define STAGNANT 0.2

/* In tolerances. The first updates can shrink far faster than later ones would, so a rate alone
 * does not show that the iteration is done, unless the model is linear. */
#define LARGEST_LAST_UPDATE 10

/* In tolerances: what the derivatives of a linear model may lack after an update. */
#define LARGEST_LAG 0.01

/* The part of their size by which the unknowns may move without being weighed again. */
#define SETTLED 1e-3

/* Calls a kernel with the number of stages as a constant, so that its loops are unrolled. */
#define BY_STAGES(kernel, self, ...)                                                               \
    ((self)->table->stages == 3   ? kernel(3, __VA_ARGS__)                                         \
     : (self)->table->stages == 5 ? kernel(5, __VA_ARGS__)                                         \
                                  : kernel(7, __VA_ARGS__))
#define UNROLLED _Pragma("GCC unroll 7")

/* The kernels work on four unknowns at a time. */
KERNEL void extrapolate(int s, Radau *self, double ratio) {
    const DensePolynomial *last = &self->last;
    int m = self->stride;
    for (int i = 0; i < m; i += LANES) {
        Lanes sums[MOST_STAGES] = {0}, end = {0};
        for (int k = last->degree; k > 0; k--) {
            Lanes term = LANES_AT(last->rows + k * m + i);
            end += term;
            UNROLLED for (int stage = 0; stage < s; stage++) {
                sums[stage] = (sums[stage] + term) * (1 + self->table->nodes[stage] * ratio);
            }
        }
        UNROLLED for (int stage = 0; stage < s; stage++) {
            LANES_AT(self->z + stage * m + i) = sums[stage] - end;
        }
    }
}

VECTORISED static void continue_last_step(Radau *self, double ratio) {
    BY_STAGES(extrapolate, self, self, ratio);
}

void radau_predict(Radau *self, double h) {
    if (h <= FURTHEST_GUESS * self->last_h) {
        continue_last_step(self, h / self->last_h);
        return;
    }
    int n = self->driver.size;
    for (int stage = 0; stage < self->table->stages; stage++) {
        for (int i = 0; i < n; i++) {
            self->z[stage * self->stride + i] = self->table->nodes[stage] * h * self->slope[i];
        }
    }
}

/* The Jacobian is taken at the middle stage's guess, which is nearest to all the others. */
saltus_outcome radau_factor(Radau *self, double h) {
    StepDriver *driver = &self->driver;
    const RadauTable *table = self->table;
    int n = driver->size, middle = table->stages / 2;
    bool algebraic = driver->problem->differential < n;
    double local = driver->reached + table->nodes[middle] * h;
    for (int i = 0; i < n; i++) {
        self->point[i] = self->y[i] + self->z[middle * self->stride + i];
    }
    newton_linearise(&self->newton, driver, local, self->point,
                     algebraic ? self->noise.dfdt : NULL);
    saltus_outcome outcome = radau_factor_systems(self, h);
    if (outcome == SALTUS_DONE && algebraic) {
        noise_estimate(&self->noise, &self->newton, driver_time(driver, local), self->point);
        for (int i = 0; i < n; i++) {
            self->noise.level[i] *= h; /* the matrix has the equations times h */
        }
    }
    self->factored_h = outcome == SALTUS_DONE ? h : 0;
    return outcome;
}

KERNEL bool evaluate_stages(int s, Radau *self, double h) {
    StepDriver *driver = &self->driver;
    int m = self->stride;
    for (int stage = 0; stage < s; stage++) {
        for (int i = 0; i < m; i += LANES) {
            LANES_AT(self->point + i) = LANES_AT(self->y + i) + LANES_AT(self->z + stage * m + i);
        }
        double local = driver->reached + self->table->nodes[stage] * h;
        if (!driver_flow(driver, local, self->point, self->f + stage * m)) {
            return false;
        }
    }
    return true;
}

KERNEL void load(int s, Lanes *column, const double *rows, int stride) {
    UNROLLED for (int k = 0; k < s; k++) {
        column[k] = LANES_AT(rows + k * stride);
    }
}

KERNEL void dot(int s, Lanes *sum, const double *a, const Lanes *b) {
    *sum = a[0] * b[0];
    UNROLLED for (int k = 1; k < s; k++) {
        *sum += a[k] * b[k];
    }
}

/* The residual is formed before the change of basis, whose rounding then only slows convergence. */
KERNEL void split_residual(int s, Radau *self, double h) {
    const RadauTable *table = self->table;
    int m = self->stride;
    for (int i = 0; i < m; i += LANES) {
        Lanes z[MOST_STAGES], residual[MOST_STAGES], sum;
        load(s, z, self->z + i, m);
        UNROLLED for (int k = 0; k < s; k++) {
            dot(s, &sum, table->derivative[k], z);
            residual[k] = h * LANES_AT(self->f + k * m + i) - sum * LANES_AT(self->is_state + i);
        }
        UNROLLED for (int k = 0; k < MOST_STAGES; k++) {
            sum = (Lanes){0};
            if (k < s) {
                dot(s, &sum, table->split[k], residual);
            }
            LANES_AT(self->work + k * m + i) = sum;
        }
    }
}

KERNEL void update_stages(int s, Radau *self) {
    int m = self->stride;
    for (int i = 0; i < m; i += LANES) {
        Lanes parts[MOST_STAGES], update;
        load(s, parts, self->work + i, m);
        UNROLLED for (int k = 0; k < s; k++) {
            dot(s, &update, self->table->basis[k], parts);
            LANES_AT(self->f + k * m + i) = update;
            LANES_AT(self->z + k * m + i) += update;
        }
    }
}

/* An unknown weighs by the larger of its ends, since it may start from zero with next to no
 * absolute tolerance. */
static void weigh(Radau *self) {
    const double *change = self->z + (self->table->stages - 1) * self->stride;
    for (int i = 0; i < self->driver.size; i++) {
        double start = fabs(self->y[i]), end = fabs(self->y[i] + change[i]);
        self->point[i] = start > end ? start : end;
    }
    accuracy_weigh(&self->driver, self->point, self->weights);
    noise_cap(&self->noise, self->driver.problem, self->weights);
}

/* No iteration gets rid of an unknown's noise, so an update within that does not count. */
KERNEL double norm_of_update(int s, const Radau *self) {
    int m = self->stride;
    Lanes sum = {0};
    for (int i = 0; i < m; i += LANES) {
        Lanes weights = LANES_AT(self->weights + i), squares = {0};
        Lanes noise = LANES_AT(self->noise.level + i) * weights;
        UNROLLED for (int k = 0; k < s; k++) {
            Lanes weighted = LANES_AT(self->f + k * m + i) * weights;
            squares += weighted * weighted;
        }
        sum += (Lanes)((Mask)squares & ~(Mask)(squares <= noise * noise));
    }
    return sqrt((sum[0] + sum[1] + (sum[2] + sum[3])) / (s * self->driver.size));
}

KERNEL double iterate(int s, Radau *self, double h, bool first) {
    if (!evaluate_stages(s, self, h)) {
        return NAN;
    }
    split_residual(s, self, h);
    radau_solve_systems(self);
    update_stages(s, self);
    double size = first ? INFINITY : norm_of_update(s, self);
    if (size * self->driver.rtol <= SETTLED) {
        return size;
    }
    weigh(self);
    return norm_of_update(s, self);
}

/* Returns the norm of the update, or NaN where the flow is undefined. */
VECTORISED static double newton_update(Radau *self, double h, bool first) {
    return BY_STAGES(iterate, self, self, h, first);
}

/* A step's end is far more exact than its inside, unless the iteration's error spoils it. */
static double iteration_goal(double rtol) {
    return fmax(fmin(0.01, sqrt(rtol)), 4 * DBL_EPSILON / rtol);
}

/* One update solves a linear model, but its derivatives take two unless the model's guess was good.
 * What is left at the last stage tells, at a small part of the cost of another update. */
static bool derivatives_lag(Radau *self, double h) {
    StepDriver *driver = &self->driver;
    int n = driver->size, m = self->stride, s = self->table->stages;
    for (int i = 0; i < n; i++) {
        self->point[i] = self->y[i] + self->z[(s - 1) * m + i];
    }
    if (!driver_flow(driver, driver->reached + h, self->point, self->error)) {
        return true;
    }
    for (int i = 0; i < n; i++) {
        double slope = 0;
        for (int k = 0; k < s; k++) {
            slope += self->table->derivative[s - 1][k] * self->z[k * m + i];
        }
        self->error[i] = h * self->error[i] - slope * self->is_state[i];
    }
    radau_solve_real(self, self->error);
    return !(self->table->shifts[0] * accuracy_norm(n, self->error, self->weights) <= LARGEST_LAG);
}

bool radau_iterate(Radau *self, double h) {
    int most = 5 + self->table->stages;
    double goal = iteration_goal(self->driver.rtol), before = 0;
    /* The last step's rate judges the first update, and is trusted less each time. */
    double rate = fmin((self->linear ? 2 : 10) * self->contraction + DBL_EPSILON, 0.9);
    double largest_last = self->linear ? INFINITY : LARGEST_LAST_UPDATE;
    for (int count = 1; count <= most; count++) {
        double size = newton_update(self, h, count == 1);
        rate = count > 1 ? size / before : rate;
        self->iterations = count;
        self->contraction = rate;
        bool done =
            rate < 1 ? size <= largest_last && size * rate <= goal * (1 - rate) : size < STAGNANT;
        if (self->linear && self->driver.problem->has_derivatives && (count == 1 || !done)) {
            done = isfinite(size) && !derivatives_lag(self, h);
            self->contraction = done && count <= 2 ? 0 : rate;
        }
        if (done) {
            return true;
        }
        bool hopeless = count > 2 && size > STAGNANT && size * pow(rate, most - count) > 1;
        if (hopeless || !(rate < 2 && isfinite(size))) {
            break;
        }
        before = size;
    }
    self->contraction = 1;
    return false;
}

/* By divided differences, which lose far less to rounding than a matrix of weights would. */
KERNEL void interpolate(int s, Radau *self) {
    const RadauTable *table = self->table;
    int m = self->stride;
    for (int i = 0; i < m; i += LANES) {
        Lanes c[MOST_STAGES];
        load(s, c, self->z + i, m);
        UNROLLED for (int level = 0; level < s; level++) {
            UNROLLED for (int k = s - 1; k >= level; k--) {
                if (k > 0) {
                    c[k] -= c[k - 1];
                }
                c[k] *= table->gaps[k][level];
            }
        }
        UNROLLED for (int node = s - 2; node >= 0; node--) {
            UNROLLED for (int k = node; k < s - 1; k++) {
                c[k] -= table->nodes[node] * c[k + 1];
            }
        }
        UNROLLED for (int k = 0; k < s; k++) {
            LANES_AT(self->trial.rows + (k + 1) * m + i) = c[k];
        }
    }
    self->trial.degree = s;
}

VECTORISED static void interpolate_stages(Radau *self) {
    BY_STAGES(interpolate, self, self);
}

void radau_interpolate(Radau *self) {
    interpolate_stages(self);
}
