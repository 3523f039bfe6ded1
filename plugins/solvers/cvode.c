/* The Adams and BDF methods of CVODE. */
#include "solvers/solvers.h"
#include "solvers/sundials/corrector.h"

#include <cvode/cvode.h>
#include <math.h>
#include <sunlinsol/sunlinsol_spgmr.h>

/* Each restart begins with two steps of order 1, whose errors all have one sign and so add up over
 * many events. These two are kept well short, and faster growth after them wins the time back. */
#define FIRST_STEP_PART 0.1
#define FIRST_GROWTH 2.0
#define EARLY_GROWTH 30.0

enum { HIGHEST_ADAMS = 12, HIGHEST_BDF = 5, KRYLOV_DIMENSION = 20 };

typedef struct Cvode {
    Integrator base;
    Corrector corrector;
    SUNLinearSolver krylov;  /* for BDF without a Jacobian, under CVODE's own Newton iteration */
    HistoryRecorder history; /* the Nordsieck columns seen so far, highest first */
} Cvode;

static int flow(double t, N_Vector y, N_Vector f, void *self) {
    return !driver_flow(self, t, vector_data(y), vector_data(f));
}

static int root_functions(double t, N_Vector y, double *g, void *self) {
    Integrator *base = self;
    return roots_evaluate(&base->roots, &base->driver, t, vector_data(y), g);
}

static int update_matrix(double t, N_Vector y, N_Vector f, SUNMatrix matrix,
                         sunbooleantype may_reuse, sunbooleantype *is_current, double gamma,
                         void *self, N_Vector spare1, N_Vector spare2, N_Vector spare3) {
    (void)f, (void)matrix, (void)may_reuse, (void)spare1, (void)spare2, (void)spare3;
    return integrator_update_matrix(self, t, y, gamma, is_current);
}

static saltus_outcome begin(StepDriver *driver, double h) {
    Integrator *base = (Integrator *)driver;
    void *memory = base->memory;
    vector_load(base->y, driver->y);
    h *= FIRST_STEP_PART;
    integrator_begin(base, h);
    if (CVodeReInit(memory, 0, base->y) || CVodeSetInitStep(memory, h)) {
        return SALTUS_STUCK;
    }
    if (roots_restart(&base->roots) && (CVodeRootInit(memory, 0, NULL) ||
                                        CVodeRootInit(memory, base->roots.count, root_functions) ||
                                        CVodeSetNoInactiveRootWarn(memory))) {
        base->roots.stale = true;
        return SALTUS_NO_MEMORY;
    }
    return SALTUS_DONE;
}

/* The Nordsieck array is the polynomial: column k is its coefficient of ((t - reached)/h)^k. The
 * columns never move, so CVODE is asked for them only when the order is the highest yet. */
static bool read_polynomial(Cvode *cvode) {
    StepDriver *driver = &cvode->base.driver;
    HistoryRecorder *history = &cvode->history;
    int order = 0;
    CVodeGetLastOrder(cvode->base.memory, &order);
    if (order >= history->count &&
        (CVodeGetDky(cvode->base.memory, driver->reached, 0, &history->vector) ||
         history->count != order + 1)) {
        return false;
    }
    driver->dense.degree = order;
    double *coefficient = driver->dense.rows;
    for (int k = 0; k <= order; k++) {
        const double *column = history->terms[history->count - 1 - k];
        for (int i = 0; i < driver->size; i++) {
            *coefficient++ = column[i];
        }
    }
    return true;
}

static saltus_outcome advance(StepDriver *driver, double stop) {
    Integrator *base = (Integrator *)driver;
    void *memory = base->memory;
    if ((integrator_choose_stop(base, stop) && CVodeSetStopTime(memory, base->stop_time)) ||
        (base->roots.count && roots_redirect(&base->roots, driver->problem) &&
         CVodeSetRootDirection(memory, base->roots.directions))) {
        return SALTUS_STUCK;
    }
    int flag = CVode(memory, stop, base->y, &driver->reported, CV_ONE_STEP);
    roots_done(&base->roots, driver->problem);
    if (flag < 0) {
        return integrator_failure(
            base, ((Cvode *)driver)->corrector.undefined || flag == CV_FIRST_RHSFUNC_ERR ||
                      flag == CV_REPTD_RHSFUNC_ERR || flag == CV_UNREC_RHSFUNC_ERR);
    }
    driver->reached = driver->reported;
    driver->roots = NULL;
    base->planned_step = INFINITY;
    if (flag == CV_ROOT_RETURN) {
        CVodeGetCurrentTime(memory, &driver->reached);
        CVodeGetRootInfo(memory, base->roots.found);
        roots_report(&base->roots, driver);
    } else if (flag == CV_SUCCESS && driver->evaluated) {
        CVodeGetCurrentStep(memory, &base->planned_step); /* up to date on this path only */
    }
    vector_store(base->y, driver->y_reported);
    return read_polynomial((Cvode *)driver) ? SALTUS_DONE : SALTUS_STUCK;
}

static void release(StepDriver *driver) {
    Cvode *cvode = (Cvode *)driver;
    CVodeFree(&cvode->base.memory);

    SUNLinSolFree(cvode->krylov);
    integrator_release(&cvode->base);
}

/* CVODE is content if GMRES reduces the residual at all. The update is then too small, which passes
 * for convergence and for a small error. */
static int solve_fully(SUNLinearSolver solver, SUNMatrix matrix, N_Vector x, N_Vector b,
                       double tolerance) {
    int flag = SUNLinSolSolve_SPGMR(solver, matrix, x, b, tolerance);
    return flag == SUNLS_RES_REDUCED ? SUNLS_CONV_FAIL : flag;
}

static bool attach_krylov(Cvode *cvode) {
    Integrator *base = &cvode->base;
    cvode->krylov = SUNLinSol_SPGMR(base->y, SUN_PREC_NONE, KRYLOV_DIMENSION, base->context);
    if (!cvode->krylov) {
        return false;
    }
    cvode->krylov->ops->solve = solve_fully;
    return !CVodeSetLinearSolver(base->memory, cvode->krylov, NULL) &&
           !SUNLinSolInitialize(cvode->krylov);
}

static bool attach_iteration(Cvode *cvode, int formula) {
    Integrator *base = &cvode->base;
    if (formula == CV_BDF && !base->driver.problem->jacobian) {
        return attach_krylov(cvode);
    }
    corrector_init(&cvode->corrector, base);
    return !CVodeSetNonlinearSolver(base->memory, &cvode->corrector.solver) &&
           (formula == CV_ADAMS ||
            (!CVodeSetLinearSolver(base->memory, &base->direct, &base->matrix) &&
             !CVodeSetLinSysFn(base->memory, update_matrix)));
}

static bool set_up(Cvode *cvode, int formula, int highest_order) {
    Integrator *base = &cvode->base;
    bool with_matrix = formula == CV_BDF && base->driver.problem->jacobian;
    if (!integrator_init(base, formula == CV_BDF && !with_matrix ? KRYLOV_DIMENSION : 0,
                         with_matrix)) {
        return false;
    }
    recorder_init(&cvode->history, base->context);
    void *memory = base->memory = CVodeCreate(formula, base->context);
    return memory && !SUNDIALS_SILENCE(CVode, memory) && !CVodeSetUserData(memory, cvode) &&
           !CVodeSetMaxOrd(memory, highest_order) && !CVodeInit(memory, flow, 0, base->y) &&
           !CVodeWFtolerances(memory, integrator_weights) &&
           !CVodeSetMaxErrTestFails(memory, MOST_FAILURES) &&
           !CVodeSetMaxConvFails(memory, MOST_FAILURES) && !CVodeSetMaxHnilWarns(memory, -1) &&
           !CVodeSetEtaMaxFirstStep(memory, FIRST_GROWTH) &&
           !CVodeSetEtaMaxEarlyStep(memory, EARLY_GROWTH) && attach_iteration(cvode, formula);
}

static void *create(const saltus_problem *problem, int formula, int highest_order) {
    static const StepMethod method = {begin, advance, release, .multistep = true};
    Cvode *cvode = driver_create(sizeof *cvode, problem, &method, highest_order);
    if (cvode && !set_up(cvode, formula, highest_order)) {
        driver_destroy(cvode);
        return NULL;
    }
    return cvode;
}

static void *create_adams(const saltus_problem *problem, const double *options,
                          const char **refusal) {
    (void)refusal;
    return create(problem, CV_ADAMS, (int)options[0]);
}

static void *create_bdf(const saltus_problem *problem, const double *options,
                        const char **refusal) {
    (void)refusal;
    return create(problem, CV_BDF, (int)options[0]);
}

static const saltus_option adams_options[] = {
    {"max_order", SALTUS_OPTION_INTEGER, HIGHEST_ADAMS, 1, HIGHEST_ADAMS, "the highest order used"},
    {0}};

static const saltus_option bdf_options[] = {
    {"max_order", SALTUS_OPTION_INTEGER, HIGHEST_BDF, 1, HIGHEST_BDF, "the highest order used"},
    {0}};

const saltus_solver cvode_adams_solver = DRIVEN_SOLVER(
    "cvode-adams", "CVODE's Adams-Moulton formulas of orders 1 to 12, by fixed-point iteration",
    adams_options, SALTUS_SOLVER_ROOTS, create_adams);

const saltus_solver cvode_bdf_solver =
    DRIVEN_SOLVER("cvode-bdf", "CVODE's BDF formulas of orders 1 to 5, with the exact Jacobian",
                  bdf_options, SALTUS_SOLVER_ROOTS | SALTUS_SOLVER_STIFF, create_bdf);

const saltus_solver ode113_solver = DRIVEN_SOLVER(
    "ode113", "cvode-adams: Adams-Moulton to order 12, where MATLAB has a PECE pair to order 13",
    adams_options, SALTUS_SOLVER_ROOTS, create_adams);

const saltus_solver ode15s_solver =
    DRIVEN_SOLVER("ode15s", "cvode-bdf: BDF to order 5, where MATLAB has the related NDF formulas",
                  bdf_options, SALTUS_SOLVER_ROOTS | SALTUS_SOLVER_STIFF, create_bdf);
