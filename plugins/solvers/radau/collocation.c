/* Simplified Newton iteration on the stages. In the eigenvectors of the method's matrix it falls
 * apart into one real system of the model's size and a complex one for each pair of stages. */
#include "solvers/common/accuracy.h"
#include "solvers/radau/state.h"

#include <float.h>

/* The last polynomial is no guide further ahead than this many of its own steps. */
#define FURTHEST_GUESS 10

/* Updates that stop shrinking below this part of the tolerance are rounding. */
#define STAGNANT 0.2

/* In tolerances. The first updates can shrink far faster than later ones would, so a rate alone
 * does not show that the iteration is done. */
#define LARGEST_LAST_UPDATE 10

/* Calls a kernel with the number of stages as a constant, so that its loops are unrolled. */
#define BY_STAGES(kernel, self, ...)                                                               \
    ((self)->table->stages == 3   ? kernel(3, __VA_ARGS__)                                         \
     : (self)->table->stages == 5 ? kernel(5, __VA_ARGS__)                                         \
                                  : kernel(7, __VA_ARGS__))
#define UNROLLED _Pragma("GCC unroll 7")
#define KERNEL static inline __attribute__((always_inline))

KERNEL void extrapolate(int s, Radau *self, double ratio) {
    const DensePolynomial *last = &self->driver.dense;
    int n = self->driver.size;
    for (int i = 0; i < n; i++) {
        double sums[MOST_STAGES] = {0};
        for (int k = last->degree; k >= 0; k--) {
            UNROLLED for (int stage = 0; stage < s; stage++) {
                sums[stage] =
                    sums[stage] * (1 + self->table->nodes[stage] * ratio) + last->rows[k * n + i];
            }
        }
        for (int stage = 0; stage < s; stage++) {
            self->z[stage * n + i] = sums[stage] - self->y[i];
        }
    }
}

void radau_predict(Radau *self, double h) {
    if (h <= FURTHEST_GUESS * self->last_h) {
        BY_STAGES(extrapolate, self, self, h / self->last_h);
        return;
    }
    int n = self->driver.size;
    for (int stage = 0; stage < self->table->stages; stage++) {
        for (int i = 0; i < n; i++) {
            self->z[stage * n + i] = self->table->nodes[stage] * h * self->slope[i];
        }
    }
}

static saltus_outcome factor_pair(Radau *self, int pair, double h) {
    const saltus_problem *problem = self->driver.problem;
    const double *shift = self->table->shifts + 1 + 2 * pair;
    for (int i = 0; i < problem->differential; i++) {
        int k = self->newton.diagonal[i];
        self->pair_matrix[2 * k] = shift[0] - h * self->newton.jacobian[k];
        self->pair_matrix[2 * k + 1] = shift[1];
    }
    return problem->linear->factor(self->pairs[pair], self->pair_matrix);
}

/* The Jacobian is taken at the middle stage's guess, which is nearest to all the others. */
saltus_outcome radau_factor(Radau *self, double h) {
    StepDriver *driver = &self->driver;
    const RadauTable *table = self->table;
    int n = driver->size, middle = table->stages / 2;
    bool algebraic = driver->problem->differential < n;
    double local = driver->reached + table->nodes[middle] * h;
    for (int i = 0; i < n; i++) {
        self->point[i] = self->y[i] + self->z[middle * n + i];
    }
    newton_linearise(&self->newton, driver, local, self->point,
                     algebraic ? self->noise.dfdt : NULL);
    saltus_outcome outcome = newton_factor(&self->newton, table->shifts[0], h);
    for (int k = 0; k < driver->problem->pattern->starts[n]; k++) {
        self->pair_matrix[2 * k] = self->newton.matrix[k];
    }
    for (int pair = 0; outcome == SALTUS_DONE && pair < middle; pair++) {
        outcome = factor_pair(self, pair, h);
    }
    if (outcome == SALTUS_DONE && algebraic) {
        noise_estimate(&self->noise, &self->newton, driver_time(driver, local), self->point);
        for (int i = 0; i < n; i++) {
            self->noise.level[i] *= h; /* the matrix has the equations times h */
        }
    }
    self->factored_h = outcome == SALTUS_DONE ? h : 0;
    return outcome;
}

static bool evaluate_stages(Radau *self, double h) {
    StepDriver *driver = &self->driver;
    int n = driver->size;
    for (int stage = 0; stage < self->table->stages; stage++) {
        for (int i = 0; i < n; i++) {
            self->point[i] = self->y[i] + self->z[stage * n + i];
        }
        double local = driver->reached + self->table->nodes[stage] * h;
        if (!driver_flow(driver, local, self->point, self->f + stage * n)) {
            return false;
        }
    }
    return true;
}

KERNEL double dot(int s, const double *a, const double *b) {
    double sum = a[0] * b[0];
    for (int k = 1; k < s; k++) {
        sum += a[k] * b[k];
    }
    return sum;
}

/* Where `work` has a part of an unknown: the real system comes first, then the complex ones. */
KERNEL int place(int n, int part, int i) {
    return part == 0 ? i : ((part - 1) | 1) * n + 2 * i + (part - 1) % 2;
}

/* The residual is formed before the change of basis, whose rounding then only slows convergence. */
KERNEL void split_residual(int s, Radau *self, double h) {
    const RadauTable *table = self->table;
    int n = self->driver.size, states = self->driver.problem->differential;
    for (int i = 0; i < n; i++) {
        double z[MOST_STAGES], residual[MOST_STAGES];
        for (int k = 0; k < s; k++) {
            z[k] = self->z[k * n + i];
            residual[k] = h * self->f[k * n + i];
        }
        for (int k = 0; k < s && i < states; k++) {
            residual[k] -= dot(s, table->derivative[k], z);
        }
        for (int k = 0; k < s; k++) {
            self->work[place(n, k, i)] = dot(s, table->split[k], residual);
        }
    }
}

/* Returns the norm of the update. An unknown weighs by the larger of its ends, since it may start
 * from zero with next to no absolute tolerance. No iteration gets rid of its noise. */
KERNEL double update_stages(int s, Radau *self) {
    const RadauTable *table = self->table;
    int n = self->driver.size;
    for (int i = 0; i < n; i++) {
        double parts[MOST_STAGES];
        for (int k = 0; k < s; k++) {
            parts[k] = self->work[place(n, k, i)];
        }
        for (int k = 0; k < s; k++) {
            self->f[k * n + i] = dot(s, table->basis[k], parts);
            self->z[k * n + i] += self->f[k * n + i];
        }
        double start = fabs(self->y[i]), end = fabs(self->y[i] + self->z[(s - 1) * n + i]);
        self->point[i] = start > end ? start : end;
    }
    accuracy_weigh(&self->driver, self->point, self->weights);
    noise_cap(&self->noise, self->driver.problem, self->weights);
    double sum = 0;
    for (int i = 0; i < n; i++) {
        double squares = 0;
        for (int k = 0; k < s; k++) {
            double weighted = self->f[k * n + i] * self->weights[i];
            squares += weighted * weighted;
        }
        double noise = self->noise.level[i] * self->weights[i];
        sum += squares > noise * noise ? squares : 0;
    }
    return sqrt(sum / (s * n));
}

static double newton_update(Radau *self, double h) {
    BY_STAGES(split_residual, self, self, h);
    newton_solve(&self->newton, self->work);
    for (int pair = 0; pair < self->table->stages / 2; pair++) {
        self->driver.problem->linear->solve(self->pairs[pair],
                                            self->work + (1 + 2 * pair) * self->driver.size);
    }
    return BY_STAGES(update_stages, self, self);
}

/* A step's end is far more exact than its inside, unless the iteration's error spoils it. */
static double iteration_goal(double rtol) {
    return fmax(fmin(0.01, sqrt(rtol)), 4 * DBL_EPSILON / rtol);
}

bool radau_iterate(Radau *self, double h) {
    int most = 5 + self->table->stages;
    double goal = iteration_goal(self->driver.rtol), before = 0;
    /* The last step's rate judges the first update, and is trusted less each time. */
    double rate = fmin(10 * self->contraction + DBL_EPSILON, 0.9);
    for (int count = 1; count <= most && evaluate_stages(self, h); count++) {
        double size = newton_update(self, h);
        rate = count > 1 ? size / before : rate;
        self->iterations = count;
        self->contraction = rate;
        if (rate < 1 ? size <= LARGEST_LAST_UPDATE && size * rate <= goal * (1 - rate)
                     : size < STAGNANT) {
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
    int n = self->driver.size;
    for (int i = 0; i < n; i++) {
        double c[MOST_STAGES];
        UNROLLED for (int k = 0; k < s; k++) {
            c[k] = self->z[k * n + i];
        }
        UNROLLED for (int level = 0; level < s; level++) {
            UNROLLED for (int k = s - 1; k >= level; k--) {
                c[k] = (c[k] - (k ? c[k - 1] : 0)) * table->gaps[k][level];
            }
        }
        UNROLLED for (int node = s - 2; node >= 0; node--) {
            UNROLLED for (int k = node; k < s - 1; k++) {
                c[k] -= table->nodes[node] * c[k + 1];
            }
        }
        UNROLLED for (int k = 0; k < s; k++) {
            self->trial.rows[(k + 1) * n + i] = c[k];
        }
    }
    self->trial.degree = s;
}

void radau_interpolate(Radau *self) {
    BY_STAGES(interpolate, self, self);
}
