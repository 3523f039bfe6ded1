/* What the solvers on CVODE, IDA and ARKODE share. */
#ifndef SALTUS_SOLVERS_SUNDIALS_INTEGRATOR_H
#define SALTUS_SOLVERS_SUNDIALS_INTEGRATOR_H

#include "solvers/common/driver.h"
#include "solvers/common/newton.h"
#include "solvers/sundials/roots.h"
#include "solvers/sundials/vector.h"
#include "solvers/sundials/version.h"

#include <sundials/sundials_linearsolver.h>

/* How often one step may fail its error test, or its iteration. The defaults of 7 and 10 cannot
 * shrink a step far enough for a sudden transient, or for the edge of the flow's domain. */
enum { MOST_FAILURES = 60 };

/* The first member of each solver's struct, which is also its user data in SUNDIALS. */
typedef struct Integrator {
    StepDriver driver;
    SUNContext context;
    void *memory;
    VectorPool vectors;
    N_Vector y;
    double *weights; /* those of SUNDIALS */
    Roots roots;

    double stop_time;    /* as SUNDIALS has it; NaN if that is unknown */
    double planned_step; /* the next that SUNDIALS will try; infinite if that is unknown */

    /* SUNDIALS wants a matrix and a solver. The numbers of both are in `newton`. */
    Newton newton;
    saltus_outcome factored; /* by the last factorisation */
    double shift, gamma;     /* of that factorisation */
    double iterate_time;     /* the local time of the iterate `y`; the flow's callback sets it */
    double checked_time;     /* where the matrix was last checked; NaN for a new one */
    struct _generic_SUNMatrix matrix;
    struct _generic_SUNLinearSolver direct;
} Integrator;

/* Call it before the package is set up; false when out of memory; release it either way. There is
 * room for the vectors that any package needs, and for `more`. `direct` and `matrix` are ready
 * if `with_matrix` is true. */
bool integrator_init(Integrator *integrator, int more, bool with_matrix);

/* Call it last, after the package's own memory is freed. */
void integrator_release(Integrator *integrator);

/* After a ReInit or Reset, with the step that will be tried first. */
void integrator_begin(Integrator *integrator, double h);

/* Chooses stop_time for the next step; true if it must be given to SUNDIALS. */
bool integrator_choose_stop(Integrator *integrator, double stop);

/* Why a step failed; `undefined` says that SUNDIALS blames the flow. */
saltus_outcome integrator_failure(const Integrator *integrator, bool undefined);

/* Newton's update of the iterate `y` for its defect. False if no matrix could be factored. */
bool integrator_solve(Integrator *integrator, const double *defect, double *update);

/* Callbacks, and bodies for them. */
int integrator_weights(N_Vector y, N_Vector weights, void *self);
int integrator_factor(Integrator *integrator, double shift, double gamma);
int integrator_update_matrix(Integrator *integrator, double t, N_Vector y, double gamma,
                             sunbooleantype *is_current);

#endif
