/* How far rounding alone can move the algebraic unknowns of a DAE.
 *
 * In x + y + z = 1, z is uncertain by 1e-16 however small it is. A tolerance below that cannot be
 * met and would only stall the run, so the error weights are capped. */
#ifndef SALTUS_SOLVERS_NOISE_H
#define SALTUS_SOLVERS_NOISE_H

#include "solvers/common/newton.h"

/* Each array has one entry per unknown, and belongs to the caller. */
typedef struct Noise {
    double *dfdt; /* filled together with the Jacobian */
    double *level;
    double *rounding, *moved;
    double shift; /* of the matrix, if the states' tolerances are to count as noise too; else 0 */
    void (*solve)(void *solver, double *side); /* if the Newton does not have the factors */
    void *solver;
} Noise;

/* Sets `level` at a point, from a matrix that is factored. */
void noise_estimate(Noise *noise, const Newton *newton, double t, const double *y);

/* True if a weight asks for more than the noise allows. */
static inline bool noise_exceeds(const Noise *noise, const saltus_problem *problem,
                                 const double *weights) {
    for (int i = problem->differential; i < problem->size; i++) {
        if (weights[i] * noise->level[i] > 1) {
            return true;
        }
    }
    return false;
}

void noise_cap(const Noise *noise, const saltus_problem *problem, double *weights);

#endif
