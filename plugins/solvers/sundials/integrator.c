#include "solvers/sundials/integrator.h"

#include "solvers/common/accuracy.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* SUNDIALS 6.4 cannot clear a stop time. */
#define NO_STOP (DBL_MAX / 4)

enum { USUAL_VECTORS = 40, HEADROOM = 120 * 1024 };

void integrator_release(Integrator *integrator) {
    roots_release(&integrator->roots);
    newton_release(&integrator->newton);
    pool_release(&integrator->vectors);
    if (integrator->context) {
        SUNContext_Free(&integrator->context);
    }
}

static SUNMatrix_ID matrix_kind(SUNMatrix matrix) {
    (void)matrix;
    return SUNMATRIX_CUSTOM;
}

/* Every entry is overwritten anyway. */
static int matrix_zero(SUNMatrix matrix) {
    (void)matrix;
    return SUNMAT_SUCCESS;
}

static SUNLinearSolver_Type direct_kind(SUNLinearSolver solver) {
    (void)solver;
    return SUNLINEARSOLVER_DIRECT;
}

static int direct_solve(SUNLinearSolver solver, SUNMatrix matrix, N_Vector x, N_Vector b,
                        double tolerance) {
    (void)matrix;
    (void)tolerance;
    const Integrator *integrator = solver->content;
    if (integrator->factored != SALTUS_DONE) {
        return SUNLS_LUFACT_FAIL;
    }
    vector_store(b, vector_data(x));
    newton_solve(&integrator->newton, vector_data(x));
    return SUNLS_SUCCESS;
}

static bool add_direct_solver(Integrator *integrator) {
    static const struct _generic_SUNMatrix_Ops matrix = {.getid = matrix_kind, .zero = matrix_zero};
    static const struct _generic_SUNLinearSolver_Ops direct = {.gettype = direct_kind,
                                                               .solve = direct_solve};
    integrator->matrix = (struct _generic_SUNMatrix){
        .content = integrator, .ops = (SUNMatrix_Ops)&matrix, .sunctx = integrator->context};
    integrator->direct = (struct _generic_SUNLinearSolver){
        .content = integrator, .ops = (SUNLinearSolver_Ops)&direct, .sunctx = integrator->context};
    return newton_init(&integrator->newton, integrator->driver.problem);
}

/* SUNDIALS prints or crashes when one of its own small allocations fails. They all fit in this. */
static bool has_headroom(void) {
    void *volatile block = malloc(HEADROOM);
    bool available = block != NULL;
    free(block);
    return available;
}

bool integrator_init(Integrator *integrator, int more, bool with_matrix) {
    const saltus_problem *problem = integrator->driver.problem;
    if (!has_headroom() || sundials_create_context(&integrator->context) ||
        !pool_init(&integrator->vectors, problem->size, USUAL_VECTORS + more,
                   integrator->context)) {
        return false;
    }
    integrator->y = pool_take(&integrator->vectors);
    return roots_init(&integrator->roots, problem->root_count) &&
           (!with_matrix || add_direct_solver(integrator)) && has_headroom();
}

void integrator_begin(Integrator *integrator, double h) {
    integrator->stop_time = NAN;
    integrator->planned_step = h;
    integrator->factored = SALTUS_DONE;
}

/* A stop time also shortens the step after this one, by when the limit may have moved on. So there
 * is none unless this step could reach it. */
bool integrator_choose_stop(Integrator *integrator, double stop) {
    bool in_reach = integrator->driver.reached + 1.001 * integrator->planned_step >=
                    stop * (1 - 1000 * DBL_EPSILON);
    double wanted = in_reach ? stop : NO_STOP;
    bool changed = in_reach || wanted != integrator->stop_time;
    integrator->stop_time = wanted;
    return changed;
}

saltus_outcome integrator_failure(const Integrator *integrator, bool undefined) {
    if (undefined || integrator->roots.failed) {
        return SALTUS_UNDEFINED;
    }
    return integrator->factored != SALTUS_DONE ? integrator->factored : SALTUS_STUCK;
}

int integrator_weights(N_Vector y, N_Vector weights, void *self) {
    accuracy_weigh(self, vector_data(y), vector_data(weights));
    return 0;
}

/* A shorter step may mend a singular matrix, which a positive result asks for. */
int integrator_factor(Integrator *integrator, double shift, double gamma) {
    integrator->factored = newton_factor(&integrator->newton, shift, gamma);
    return integrator->factored == SALTUS_NO_MEMORY ? -1 : integrator->factored != SALTUS_DONE;
}

int integrator_update_matrix(Integrator *integrator, double t, N_Vector y, double gamma,
                             sunbooleantype may_reuse, sunbooleantype *is_current) {
    if (!may_reuse) {
        newton_linearise(&integrator->newton, &integrator->driver, t, vector_data(y), NULL);
    }
    *is_current = !may_reuse;
    return integrator_factor(integrator, 1, gamma);
}
