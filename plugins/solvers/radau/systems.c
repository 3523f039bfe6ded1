/* The linear systems of an iteration: a real one, and a complex one for each pair of stages. Small
 * models have them in a bundle, and large ones use the engine's LU. */
#include "solvers/radau/state.h"

#include <stdlib.h>

bool radau_create_systems(Radau *self) {
    const saltus_problem *problem = self->driver.problem;
    if (problem->size <= LARGEST_BUNDLE) {
        return (self->bundle = bundle_create(problem)) != NULL;
    }
    self->pair_matrix = calloc(2 * (size_t)problem->pattern->starts[problem->size], sizeof(double));
    self->pair_side = calloc(2 * (size_t)problem->size, sizeof(double));
    bool made = self->pair_matrix && self->pair_side;
    for (int pair = 0; made && pair < self->highest->stages / 2; pair++) {
        made = (self->pairs[pair] = problem->linear->create_complex(problem->pattern)) != NULL;
    }
    return made;
}

void radau_release_systems(Radau *self) {
    bundle_destroy(self->bundle);
    for (int pair = 0; pair < MOST_STAGES / 2; pair++) {
        self->driver.problem->linear->destroy(self->pairs[pair]);
    }
    free(self->pair_matrix);
    free(self->pair_side);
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

saltus_outcome radau_factor_systems(Radau *self, double h) {
    const RadauTable *table = self->table;
    if (self->bundle) {
        double shifts[BUNDLE_PARTS];
        /* Idle lanes repeat the real matrix, so that they hold ordinary numbers. */
        for (int k = 0; k < BUNDLE_PARTS; k++) {
            shifts[k] = k < table->stages ? table->shifts[k] : k % 2 * table->shifts[0];
        }
        return bundle_factor(self->bundle, self->newton.jacobian, h, shifts) ? SALTUS_DONE
                                                                             : SALTUS_SINGULAR;
    }
    saltus_outcome outcome = newton_factor(&self->newton, table->shifts[0], h);
    for (int k = 0; k < self->driver.problem->pattern->starts[self->driver.size]; k++) {
        self->pair_matrix[2 * k] = self->newton.matrix[k];
    }
    for (int pair = 0; outcome == SALTUS_DONE && pair < table->stages / 2; pair++) {
        outcome = factor_pair(self, pair, h);
    }
    return outcome;
}

static void solve_pair(const Radau *self, int pair) {
    double *re = self->work + (1 + 2 * pair) * self->stride, *im = re + self->stride;
    for (int i = 0; i < self->driver.size; i++) {
        self->pair_side[2 * i] = re[i];
        self->pair_side[2 * i + 1] = im[i];
    }
    self->driver.problem->linear->solve(self->pairs[pair], self->pair_side);
    for (int i = 0; i < self->driver.size; i++) {
        re[i] = self->pair_side[2 * i];
        im[i] = self->pair_side[2 * i + 1];
    }
}

void radau_solve_systems(Radau *self) {
    if (self->bundle) {
        bundle_solve(self->bundle, self->work, self->stride);
        return;
    }
    newton_solve(&self->newton, self->work);
    for (int pair = 0; pair < self->table->stages / 2; pair++) {
        solve_pair(self, pair);
    }
}

void radau_solve_real(void *instance, double *side) {
    Radau *self = instance;
    if (self->bundle) {
        bundle_solve_real(self->bundle, side);
    } else {
        newton_solve(&self->newton, side);
    }
}
