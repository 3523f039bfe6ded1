#include "locators/henon_implicit.h"

#include <stdlib.h>

bool implicit_init(Implicit *implicit, const saltus_problem *problem) {
    size_t entries = (size_t)problem->pattern->starts[problem->size];
    *implicit = (Implicit){.problem = problem};
    implicit->dfdy = calloc(2 * entries + (size_t)problem->size, sizeof(double));
    if (!implicit->dfdy) {
        return false;
    }
    implicit->matrix = implicit->dfdy + entries;
    implicit->dfdt = implicit->matrix + entries;
    implicit->lu = problem->linear->create(problem->pattern);
    return implicit->lu != NULL;
}

void implicit_free(Implicit *implicit) {
    if (implicit->lu) {
        implicit->problem->linear->destroy(implicit->lu);
    }
    free(implicit->dfdy);
}

void implicit_linearise(Implicit *implicit, double t, const double *y) {
    const saltus_problem *problem = implicit->problem;
    problem->jacobian(problem->host, t, y, implicit->dfdy, implicit->dfdt);
}

saltus_outcome implicit_factor(Implicit *implicit, double h) {
    const saltus_problem *problem = implicit->problem;
    const saltus_pattern *pattern = problem->pattern;
    for (int column = 0; column < pattern->size; column++) {
        for (int k = pattern->starts[column]; k < pattern->starts[column + 1]; k++) {
            int row = pattern->rows[k];
            double entry = implicit->dfdy[k];
            implicit->matrix[k] = row < problem->differential ? (row == column) - h * entry : entry;
        }
    }
    implicit->h = h;
    return problem->linear->factor(implicit->lu, implicit->matrix);
}

/* An equation's row asks that u differ from the true rates only along the constraint. That stays
 * right to first order when the Jacobian is from an earlier point. */
static void add_equation_rows(const Implicit *implicit, const double *rates, double *u) {
    const saltus_problem *problem = implicit->problem;
    const saltus_pattern *pattern = problem->pattern;
    for (int column = 0; column < pattern->size; column++) {
        for (int k = pattern->starts[column]; k < pattern->starts[column + 1]; k++) {
            if (pattern->rows[k] >= problem->differential) {
                u[pattern->rows[k]] += implicit->dfdy[k] * rates[column];
            }
        }
    }
}

void implicit_direction(const Implicit *implicit, const double *rates, double *u) {
    const saltus_problem *problem = implicit->problem;
    for (int i = 0; i < problem->size; i++) {
        u[i] = i < problem->differential ? rates[i] + implicit->h * implicit->dfdt[i] : 0;
    }
    if (problem->differential < problem->size) {
        add_equation_rows(implicit, rates, u);
    }
    problem->linear->solve(implicit->lu, u);
}
