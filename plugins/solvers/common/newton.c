#include "solvers/common/newton.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool newton_init(Newton *newton, const saltus_problem *problem) {
    const saltus_pattern *pattern = problem->pattern;
    size_t count = (size_t)pattern->starts[pattern->size];
    newton->problem = problem;
    newton->jacobian = calloc(count + 1, sizeof *newton->jacobian);
    newton->later = calloc(count + 1, sizeof *newton->later);
    newton->matrix = calloc(count + 1, sizeof *newton->matrix);
    newton->diagonal = calloc((size_t)pattern->size + 1, sizeof *newton->diagonal);
    newton->lu = problem->linear->create(pattern);
    if (!newton->jacobian || !newton->later || !newton->matrix || !newton->diagonal ||
        !newton->lu) {
        return false;
    }
    for (int column = 0; column < pattern->size; column++) {
        int k = pattern->starts[column];
        while (pattern->rows[k] != column) {
            k++;
        }
        newton->diagonal[column] = k;
    }
    return true;
}

void newton_release(Newton *newton) {
    if (newton->problem) {
        newton->problem->linear->destroy(newton->lu);
    }
    free(newton->jacobian);
    free(newton->later);
    free(newton->matrix);
    free(newton->diagonal);
}

void newton_linearise(Newton *newton, const StepDriver *driver, double local, const double *y,
                      double *dfdt) {
    const saltus_problem *problem = newton->problem;
    problem->jacobian(problem->host, driver_time(driver, local), y, newton->jacobian, dfdt);
}

void newton_look_ahead(Newton *newton, const StepDriver *driver, double local, const double *y,
                       double *dfdt) {
    const saltus_problem *problem = newton->problem;
    problem->jacobian(problem->host, driver_time(driver, local), y, newton->later, dfdt);
}

void newton_move_on(Newton *newton) {
    double *outdated = newton->jacobian;
    newton->jacobian = newton->later;
    newton->later = outdated;
}

void newton_defect_left(const Newton *newton, double gamma, const double *update,
                        double *restrict left) {
    const saltus_pattern *pattern = newton->problem->pattern;
    memset(left, 0, (size_t)pattern->size * sizeof *left);
    for (int column = 0; column < pattern->size; column++) {
        double move = gamma * update[column];
        for (int k = pattern->starts[column]; k < pattern->starts[column + 1]; k++) {
            left[pattern->rows[k]] += (newton->later[k] - newton->jacobian[k]) * move;
        }
    }
}

saltus_outcome newton_factor(Newton *newton, double shift, double gamma) {
    const saltus_problem *problem = newton->problem;
    int count = problem->pattern->starts[problem->size];
    for (int k = 0; k < count; k++) {
        newton->matrix[k] = -gamma * newton->jacobian[k];
    }
    for (int i = 0; i < problem->differential; i++) {
        newton->matrix[newton->diagonal[i]] += shift;
    }
    return problem->linear->factor(newton->lu, newton->matrix);
}

double newton_fastest_rate(const Newton *newton) {
    const saltus_pattern *pattern = newton->problem->pattern;
    double greatest = 0;
    for (int column = 0; column < pattern->size; column++) {
        double sum = 0;
        for (int k = pattern->starts[column]; k < pattern->starts[column + 1]; k++) {
            sum += fabs(newton->jacobian[k]);
        }
        greatest = fmax(greatest, sum);
    }
    return greatest;
}
