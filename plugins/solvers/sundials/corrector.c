#include "solvers/sundials/corrector.h"

#include "solvers/common/accuracy.h"

#include <cvode/cvode.h>

#define RATE_MEMORY 0.3 /* the estimated rate falls at most by this factor per iteration */
#define DIVERGENCE 2.0  /* the growth of an update at which the iteration is given up */

enum { MOST_ITERATIONS = 3 };

/* correction = gamma f(t, predicted + correction) - offset_factor * offset */
typedef struct Equation {
    double t, gamma, offset_factor;
    N_Vector predicted, offset, y, f;
    double *correction;
    const double *weights;
    double tolerance;
} Equation;

/* Leaves the equation's defect in `defect`. False where the flow is undefined. */
static inline bool find_defect(Corrector *corrector, const Equation *equation) {
    StepDriver *driver = &corrector->integrator->driver;
    double *y = vector_data(equation->y);
    double *f = vector_data(equation->f);
    for (int i = 0; i < driver->size; i++) {
        y[i] = vector_data(equation->predicted)[i] + equation->correction[i];
    }
    corrector->undefined = !driver_flow(driver, equation->t, y, f);
    for (int i = 0; i < driver->size; i++) {
        double offset = equation->offset_factor * vector_data(equation->offset)[i];
        corrector->defect[i] = equation->gamma * f[i] - (offset + equation->correction[i]);
    }
    return !corrector->undefined;
}

/* Applies the update and returns its norm, or NaN if there is none. The scale makes up for a matrix
 * with an old gamma. */
static inline double improve(Corrector *corrector, const Equation *equation) {
    int size = corrector->integrator->driver.size;
    const double *update = corrector->defect;
    double scale = 1;
    if (corrector->update_matrix) {
        corrector->integrator->iterate_time = equation->t;
        if (!integrator_solve(corrector->integrator, corrector->defect, corrector->update)) {
            return NAN;
        }
        update = corrector->update;
        scale = 2 * corrector->matrix_gamma / (corrector->matrix_gamma + equation->gamma);
    }
    for (int i = 0; i < size; i++) {
        equation->correction[i] += scale * update[i];
    }
    return scale * accuracy_norm(size, update, equation->weights);
}

/* Starts from a defect that is already in `defect`. */
static bool converges(Corrector *corrector, const Equation *equation) {
    double before = 0;
    for (int iteration = 1;; iteration++) {
        double change = improve(corrector, equation);
        if (iteration > 1) {
            double remembered = RATE_MEMORY * corrector->rate;
            corrector->rate = remembered > change / before ? remembered : change / before;
        }
        if (change * (corrector->rate < 1 ? corrector->rate : 1) <= equation->tolerance) {
            return true;
        }
        bool diverges = isnan(change) || (iteration > 1 && change > DIVERGENCE * before);
        if (diverges || iteration == MOST_ITERATIONS || !find_defect(corrector, equation)) {
            return false;
        }
        before = change;
    }
}

/* CVODE has zeroed the correction. A failure with an old Jacobian gets one more try, with a new. */
static int solve(SUNNonlinearSolver solver, N_Vector guess, N_Vector correction, N_Vector weights,
                 double tolerance, sunbooleantype needs_matrix, void *memory) {
    (void)guess;
    Corrector *corrector = solver->content;
    Equation equation = {.correction = vector_data(correction),
                         .weights = vector_data(weights),
                         .tolerance = tolerance};
    void *user = NULL;
    CVodeGetNonlinearSystemData(memory, &equation.t, &equation.predicted, &equation.y, &equation.f,
                                &equation.gamma, &equation.offset_factor, &equation.offset, &user);
    corrector->rate = corrector->update_matrix ? corrector->rate : 1;
    for (bool again = false; find_defect(corrector, &equation); again = true) {
        sunbooleantype is_current = !corrector->update_matrix;
        if (needs_matrix || again) {
            int flag =
                corrector->update_matrix ? corrector->update_matrix(again, &is_current, memory) : 0;
            if (flag) {
                return flag;
            }
            corrector->matrix_gamma = equation.gamma;
            corrector->rate = 1;
        }
        if (converges(corrector, &equation)) {
            return SUN_SUCCESS;
        }
        if (is_current) {
            break;
        }
        N_VConst(0, correction);
    }
    return SUN_NLS_CONV_RECVR;
}

static SUNNonlinearSolver_Type kind(SUNNonlinearSolver solver) {
    (void)solver;
    return SUNNONLINEARSOLVER_ROOTFIND;
}

static int ignore_system(SUNNonlinearSolver solver, SUNNonlinSolSysFn system) {
    (void)solver, (void)system;
    return SUN_SUCCESS;
}

static int keep_matrix_update(SUNNonlinearSolver solver, SUNNonlinSolLSetupFn update_matrix) {
    ((Corrector *)solver->content)->update_matrix = update_matrix;
    return SUN_SUCCESS;
}

void corrector_init(Corrector *corrector, Integrator *integrator) {
    static const struct _generic_SUNNonlinearSolver_Ops operations = {.gettype = kind,
                                                                      .solve = solve,
                                                                      .setsysfn = ignore_system,
                                                                      .setlsetupfn =
                                                                          keep_matrix_update};
    *corrector = (Corrector){.solver = {.content = corrector,
                                        .ops = (SUNNonlinearSolver_Ops)&operations,
                                        .sunctx = integrator->context},
                             .integrator = integrator,
                             .defect = vector_data(pool_take(&integrator->vectors))};
    corrector->update = vector_data(pool_take(&integrator->vectors));
}
