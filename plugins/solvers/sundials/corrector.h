/* Solves the implicit equation of a CVODE step: by Newton's method if there is a matrix, and else
 * by fixed-point iteration. The iterations and their test are those of CVODE's own solvers,
 * but in plain loops instead of a dozen calls of vector operations. */
#ifndef SALTUS_SOLVERS_SUNDIALS_CORRECTOR_H
#define SALTUS_SOLVERS_SUNDIALS_CORRECTOR_H

#include "solvers/sundials/integrator.h"

#include <sundials/sundials_nonlinearsolver.h>

typedef struct Corrector {
    struct _generic_SUNNonlinearSolver solver; /* for CVodeSetNonlinearSolver */
    Integrator *integrator;
    SUNNonlinSolLSetupFn update_matrix; /* CVODE's; NULL without a matrix */
    double matrix_gamma;                /* the gamma that the matrix was made with */
    double rate;                        /* of convergence */
    bool undefined;                     /* the last attempt failed on the flow */
    double *defect, *update;
} Corrector;

/* Takes two vectors from the integrator's pool. */
void corrector_init(Corrector *corrector, Integrator *integrator);

#endif
