#include "locators/henon_implicit.h"

#include <math.h>
#include <stdlib.h>

/* The spacing of the guard's differences, as a share of the bracket. */
#define SPACING (1.0 / 64)

bool implicit_init(Implicit *implicit, const saltus_problem *problem) {
    size_t entries = (size_t)problem->pattern->starts[problem->size];
    *implicit = (Implicit){.problem = problem};
    implicit->matrix = calloc(entries + 4 * (size_t)problem->size, sizeof(double));
    if (!implicit->matrix) {
        return false;
    }
    implicit->dfdt = implicit->matrix + entries;
    implicit->chord = implicit->dfdt + problem->size;
    implicit->tangent = implicit->chord + problem->size;
    implicit->probe = implicit->tangent + problem->size;
    implicit->lu = problem->linear->create(problem->pattern);
    return implicit->lu != NULL;
}

void implicit_free(Implicit *implicit) {
    if (implicit->lu) {
        implicit->problem->linear->destroy(implicit->lu);
    }
    free(implicit->matrix);
}

/* I - hJ in the rows of the flow, and J in those of the equations. */
static saltus_outcome factor(Implicit *implicit, const double *at, double h) {
    const saltus_problem *problem = implicit->problem;
    const saltus_pattern *pattern = problem->pattern;
    problem->jacobian(problem->host, at[problem->size], at, implicit->matrix, implicit->dfdt);
    for (int column = 0; column < pattern->size; column++) {
        for (int k = pattern->starts[column]; k < pattern->starts[column + 1]; k++) {
            if (pattern->rows[k] < problem->differential) {
                implicit->matrix[k] = (pattern->rows[k] == column) - h * implicit->matrix[k];
            }
        }
    }
    return problem->linear->factor(implicit->lu, implicit->matrix);
}

/* Solves (I - hJ) u = rates + h dF/dt along the constraints. */
static void damp(const Implicit *implicit, const double *rates, double h, double *u) {
    const saltus_problem *problem = implicit->problem;
    for (int i = 0; i < problem->size; i++) {
        u[i] = i < problem->differential ? rates[i] + h * implicit->dfdt[i] : -implicit->dfdt[i];
    }
    problem->linear->solve(implicit->lu, u);
}

static double guard_after(Implicit *implicit, const saltus_bracket *bracket, const double *at,
                          const double *u, double time) {
    int size = implicit->problem->size;
    for (int i = 0; i < size; i++) {
        implicit->probe[i] = at[i] + time * u[i];
    }
    return bracket->guard(bracket->host, at[size] + time, implicit->probe);
}

/* The guard's rate along u, to fourth order. Its exact rate along the flow will not do on a stiff
 * mode, where it magnifies the smallest error in the state. */
static double rate_along(Implicit *implicit, const saltus_bracket *bracket, const double *at,
                         const double *u) {
    double spacing = SPACING * (bracket->right - bracket->left);
    double differences[2];
    for (int k = 1; k <= 2; k++) {
        double ahead = guard_after(implicit, bracket, at, u, k * spacing);
        differences[k - 1] = ahead - guard_after(implicit, bracket, at, u, -k * spacing);
    }
    return (8 * differences[0] - differences[1]) / (12 * spacing);
}

/* The step of length h is h*chord, and its derivative by h is the tangent. The rest of dg is
 * covered along the tangent, which follows the slow motion even where the chord does not. */
double implicit_substep(Implicit *implicit, const saltus_bracket *bracket, const double *at,
                        const double *rates, double h, double dg, double *change) {
    if (factor(implicit, at, h) != SALTUS_DONE) {
        return NAN;
    }
    damp(implicit, rates, h, implicit->chord);
    damp(implicit, implicit->chord, h, implicit->tangent);
    double rate = rate_along(implicit, bracket, at, implicit->tangent);
    double rest = (dg - h * rate_along(implicit, bracket, at, implicit->chord)) / rate;
    int size = implicit->problem->size;
    for (int i = 0; i < size; i++) {
        change[i] += h * implicit->chord[i] + rest * implicit->tangent[i];
    }
    change[size] += h + rest;
    return rate;
}
