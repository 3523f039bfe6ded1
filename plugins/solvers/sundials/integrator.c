#include "solvers/sundials/integrator.h"

#include "solvers/common/accuracy.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* SUNDIALS 6.4 cannot clear a stop time. */
#define NO_STOP (DBL_MAX / 4)

/* The part of the tolerance that a step may lose to an outdated matrix. */
#define NEGLIGIBLE 0.1

enum { USUAL_VECTORS = 40, HEADROOM = 120 * 1024, MOST_RENEWALS = 12 };

void integrator_release(Integrator *integrator) {
    roots_release(&integrator->roots);
    newton_release(&integrator->newton);
    pool_release(&integrator->vectors);
    if (integrator->context) {
        SUNContext_Free(&integrator->context);
    }
}

/* Whether `left` of an equation's defect would cost its unknown more than a little of the
 * tolerance. An algebraic equation has no such scale, but for the defect it began with. */
static bool matters(const Integrator *integrator, int row, double left, double defect) {
    return row < integrator->driver.problem->differential
               ? left * integrator->weights[row] > NEGLIGIBLE * integrator->shift
               : left > NEGLIGIBLE * fabs(defect);
}

/* True if it may be the Jacobian that keeps the update small, as on a stiff step. */
static bool is_damped(const Integrator *integrator, const double *defect, const double *update) {
    int states = integrator->driver.problem->differential;
    for (int i = 0; i < states; i++) {
        double absorbed = fabs(defect[i]) - 2 * integrator->shift * fabs(update[i]);
        if (matters(integrator, i, absorbed, defect[i])) {
            return true;
        }
    }
    return states < integrator->driver.size;
}

static void linearise_after(Integrator *integrator, const double *update) {
    const StepDriver *driver = &integrator->driver;
    double *y = driver->scratch;
    for (int i = 0; i < driver->size; i++) {
        y[i] = vector_data(integrator->y)[i] + update[i];
    }
    newton_look_ahead(&integrator->newton, driver, integrator->iterate_time, y, NULL);
}

/* Finds the defect that an update leaves because the Jacobian has changed. True if it matters. */
static bool leaves_defect(const Integrator *integrator, const double *defect, const double *update,
                          double *left) {
    newton_defect_left(&integrator->newton, integrator->gamma, update, left);
    for (int i = 0; i < integrator->driver.size; i++) {
        if (matters(integrator, i, fabs(left[i]), defect[i])) {
            return true;
        }
    }
    return false;
}

/* Rehearses two iterations on the linearised flow. What the matrix holds back stays in the defect
 * while the rest dies away, so it shows even where no entry of the Jacobian has changed much. */
static bool is_outdated(Integrator *integrator, const double *defect, const double *update) {
    double *second = integrator->driver.scratch;
    linearise_after(integrator, update);
    if (!leaves_defect(integrator, defect, update, second)) {
        return false;
    }
    newton_solve(&integrator->newton, second);
    return leaves_defect(integrator, defect, second, second + integrator->driver.size);
}

static void renew_matrix(Integrator *integrator) {
    newton_move_on(&integrator->newton);
    integrator->factored = newton_factor(&integrator->newton, integrator->shift, integrator->gamma);
}

/* SUNDIALS takes a small update for convergence, and a small correction for a small error. A matrix
 * that is stiffer than the flow gives both, whatever the defect, so the first update is checked. */
bool integrator_solve(Integrator *integrator, const double *defect, double *update) {
    bool checked = integrator->checked_time == integrator->iterate_time;
    integrator->checked_time = integrator->iterate_time;
    for (int renewals = 0; integrator->factored == SALTUS_DONE; renewals++) {
        for (int i = 0; i < integrator->driver.size; i++) {
            update[i] = defect[i];
        }
        newton_solve(&integrator->newton, update);
        if (checked || renewals == MOST_RENEWALS || !is_damped(integrator, defect, update) ||
            !is_outdated(integrator, defect, update)) {
            return true;
        }
        renew_matrix(integrator);
    }
    return false;
}

static SUNMatrix_ID matrix_kind(SUNMatrix matrix) {
    (void)matrix;
    return SUNMATRIX_CUSTOM;
}

/* Every entry is overwritten anyway. */
static int matrix_zero(SUNMatrix matrix) {
    (void)matrix;
    return SUN_SUCCESS;
}

static SUNLinearSolver_Type direct_kind(SUNLinearSolver solver) {
    (void)solver;
    return SUNLINEARSOLVER_DIRECT;
}

static int direct_solve(SUNLinearSolver solver, SUNMatrix matrix, N_Vector x, N_Vector b,
                        double tolerance) {
    (void)matrix;
    (void)tolerance;
    bool solved = integrator_solve(solver->content, vector_data(b), vector_data(x));
    return solved ? SUN_SUCCESS : SUNLS_LUFACT_FAIL;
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
    Integrator *integrator = self;
    integrator->weights = vector_data(weights);
    accuracy_weigh(&integrator->driver, vector_data(y), integrator->weights);
    return 0;
}

/* A shorter step may mend a singular matrix, which a positive result asks for. */
int integrator_factor(Integrator *integrator, double shift, double gamma) {
    integrator->shift = shift;
    integrator->gamma = gamma;
    integrator->checked_time = NAN;
    integrator->factored = newton_factor(&integrator->newton, shift, gamma);
    return integrator->factored == SALTUS_NO_MEMORY ? -1 : integrator->factored != SALTUS_DONE;
}

/* SUNDIALS would reuse a Jacobian for 50 steps, in which the step can grow past the whole run. */
int integrator_update_matrix(Integrator *integrator, double t, N_Vector y, double gamma,
                             sunbooleantype *is_current) {
    newton_linearise(&integrator->newton, &integrator->driver, t, vector_data(y), NULL);
    *is_current = SUNTRUE;
    return integrator_factor(integrator, 1, gamma);
}
