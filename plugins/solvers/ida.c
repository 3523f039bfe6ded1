/* The BDF method of IDA, on the residuals y' - F of the states and -F of the equations. */
#include "solvers/common/noise.h"
#include "solvers/solvers.h"
#include "solvers/sundials/integrator.h"

#include <float.h>
#include <ida/ida.h>
#include <string.h>

enum { HIGHEST_ORDER = 5 };

/* So many failed error tests, at more than one in three steps, show that the step is trapped. */
enum { TRAPPED_FAILURES = 32, TRAPPED_STEPS = 3 * TRAPPED_FAILURES };

typedef struct Ida {
    Integrator base;
    N_Vector rates;
    HistoryRecorder history;     /* the modified divided differences seen so far, lowest first */
    double steps[HIGHEST_ORDER]; /* the sizes of the last steps, latest first */
    Noise noise;
    long counted_steps, counted_failures;
    bool trapped;
} Ida;

static int residual(double t, N_Vector y, N_Vector rates, N_Vector result, void *self) {
    StepDriver *driver = self;
    double *r = vector_data(result);
    ((Integrator *)self)->iterate_time = t;
    if (!driver_flow(driver, t, vector_data(y), r)) {
        return 1;
    }
    int states = driver->problem->differential;
    for (int i = 0; i < driver->size; i++) {
        r[i] = (i < states ? vector_data(rates)[i] : 0) - r[i];
    }
    return 0;
}

static int root_functions(double t, N_Vector y, N_Vector rates, double *g, void *self) {
    (void)rates;
    Integrator *base = self;
    return roots_evaluate(&base->roots, &base->driver, t, vector_data(y), g);
}

/* The matrix may be kept while the state changes greatly, so noise that matters is found anew. */
static int weigh(N_Vector y, N_Vector weights, void *self) {
    Ida *ida = self;
    const StepDriver *driver = &ida->base.driver;
    integrator_weights(y, weights, self);
    if (noise_exceeds(&ida->noise, driver->problem, ida->base.weights)) {
        noise_estimate(&ida->noise, &ida->base.newton, driver_time(driver, driver->reached),
                       vector_data(y));
        noise_cap(&ida->noise, driver->problem, ida->base.weights);
    }
    return 0;
}

/* The current through a tiny resistance into a capacitor behaves like the derivative of a state.
 * Its error estimate jumps with every change of step, so neither the step nor the order can grow.
 * From then on such an unknown is held to no more than the states' tolerances give it. */
static void watch_for_trap(Ida *ida, double shift) {
    long failures = 0;
    IDAGetNumErrTestFails(ida->base.memory, &failures);
    if (failures - ida->counted_failures >= TRAPPED_FAILURES) {
        long steps = 0;
        IDAGetNumSteps(ida->base.memory, &steps);
        ida->trapped |= steps - ida->counted_steps < TRAPPED_STEPS;
        ida->counted_steps = steps;
        ida->counted_failures = failures;
    }
    ida->noise.shift = ida->trapped ? shift : 0;
}

static int update_matrix(double t, double shift, N_Vector y, N_Vector rates, N_Vector residuals,
                         SUNMatrix matrix, void *self, N_Vector spare1, N_Vector spare2,
                         N_Vector spare3) {
    (void)rates, (void)residuals, (void)matrix, (void)spare1, (void)spare2, (void)spare3;
    Ida *ida = self;
    Integrator *base = &ida->base;
    newton_linearise(&base->newton, &base->driver, t, vector_data(y), ida->noise.dfdt);
    int flag = integrator_factor(base, shift, 1);
    if (!flag) {
        watch_for_trap(ida, shift);
        /* The step under way may be the one that needs the cap. */
        noise_estimate(&ida->noise, &base->newton, driver_time(&base->driver, t), vector_data(y));
        noise_cap(&ida->noise, base->driver.problem, ida->base.weights);
    }
    return flag;
}

static saltus_outcome begin(StepDriver *driver, double h) {
    Ida *ida = (Ida *)driver;
    Integrator *base = &ida->base;
    void *memory = base->memory;
    vector_load(base->y, driver->y);
    vector_load(ida->rates, driver->rates);
    integrator_begin(base, h);
    ida->counted_steps = ida->counted_failures = 0;
    ida->trapped = false;
    ida->noise.shift = 0;
    memset(ida->noise.level, 0, (size_t)driver->size * sizeof(double));
    if (IDAReInit(memory, 0, base->y, ida->rates) || IDASetInitStep(memory, h)) {
        return SALTUS_STUCK;
    }
    if (roots_restart(&base->roots) &&
        (IDARootInit(memory, 0, NULL) || IDARootInit(memory, base->roots.count, root_functions) ||
         IDASetNoInactiveRootWarn(memory))) {
        base->roots.stale = true;
        return SALTUS_NO_MEMORY;
    }
    return SALTUS_DONE;
}

/* IDA keeps the polynomial in Newton's form. With p[j] the time back to the j-th earlier point,
 * difference j has the factor (s + p[0]/h) ... (s + p[j-1]/h) * h^j / (p[1] ... p[j]). */
static void expand_differences(Ida *ida, int order) {
    DensePolynomial *dense = &ida->base.driver.dense;
    dense->degree = order;
    memcpy(dense->rows, ida->history.terms[0], (size_t)dense->size * sizeof(double));
    double factor[HIGHEST_ORDER + 1] = {1};
    double back = 0;
    for (int j = 1; j <= order; j++) {
        double further = back + ida->steps[j - 1];
        double slope = ida->steps[0] / further;
        double offset = back / further;
        const double *difference = ida->history.terms[j];
        for (int k = j; k > 0; k--) {
            factor[k] = factor[k - 1] * slope + factor[k] * offset;
            double *row = polynomial_row(dense, k);
            for (int i = 0; i < dense->size; i++) {
                row[i] = (k < j ? row[i] : 0) + factor[k] * difference[i];
            }
        }
        factor[0] = 0;
        back = further;
    }
}

/* The differences never move, so IDA is asked for them only when the order is the highest yet. */
static bool read_polynomial(Ida *ida) {
    const StepDriver *driver = &ida->base.driver;
    void *memory = ida->base.memory;
    int order = 0;
    IDAGetLastOrder(memory, &order);
    if (order >= ida->history.count &&
        (IDAGetDky(memory, driver->reached, 0, &ida->history.vector) ||
         ida->history.count != order + 1)) {
        return false;
    }
    if (driver->evaluated) {
        memmove(ida->steps + 1, ida->steps, sizeof ida->steps - sizeof *ida->steps);
        IDAGetLastStep(memory, ida->steps);
    }
    expand_differences(ida, order);
    return true;
}

static saltus_outcome advance(StepDriver *driver, double stop) {
    Ida *ida = (Ida *)driver;
    Integrator *base = &ida->base;
    void *memory = base->memory;
    if ((integrator_choose_stop(base, stop) && IDASetStopTime(memory, base->stop_time)) ||
        (base->roots.count && roots_redirect(&base->roots, driver->problem) &&
         IDASetRootDirection(memory, base->roots.directions))) {
        return SALTUS_STUCK;
    }
    int flag = IDASolve(memory, stop, &driver->reported, base->y, ida->rates, IDA_ONE_STEP);
    roots_done(&base->roots, driver->problem);
    if (flag < 0) {
        return integrator_failure(base, flag == IDA_REP_RES_ERR);
    }
    driver->reached = driver->reported;
    driver->roots = NULL;
    if (flag == IDA_ROOT_RETURN) {
        IDAGetCurrentTime(memory, &driver->reached);
        IDAGetRootInfo(memory, base->roots.found);
        roots_report(&base->roots, driver);
    }
    IDAGetCurrentStep(memory, &base->planned_step);
    if (!read_polynomial(ida)) {
        return SALTUS_STUCK;
    }
    /* At the step's end, take the history's own value: IDA's result is rounded otherwise. */
    const double *y = driver->roots ? vector_data(base->y) : driver->dense.rows;
    memcpy(driver->y_reported, y, (size_t)driver->size * sizeof *y);
    return SALTUS_DONE;
}

static void release(StepDriver *driver) {
    Integrator *base = (Integrator *)driver;
    IDAFree(&base->memory);
    integrator_release(base);
}

static bool set_up(Ida *ida, int highest_order) {
    Integrator *base = &ida->base;
    if (!integrator_init(base, 0, true)) {
        return false;
    }
    base->driver.least_rtol = 16 * DBL_EPSILON;
    recorder_init(&ida->history, base->context);
    ida->rates = pool_take(&base->vectors);
    ida->noise.dfdt = vector_data(pool_take(&base->vectors));
    ida->noise.level = vector_data(pool_take(&base->vectors));
    ida->noise.rounding = vector_data(pool_take(&base->vectors));
    ida->noise.moved = vector_data(pool_take(&base->vectors));
    void *memory = base->memory = IDACreate(base->context);
    return memory && !SUNDIALS_SILENCE(IDA, memory) && !IDASetUserData(memory, ida) &&
           !IDASetMaxOrd(memory, highest_order) &&
           !IDAInit(memory, residual, 0, base->y, ida->rates) && !IDAWFtolerances(memory, weigh) &&
           !IDASetMaxErrTestFails(memory, MOST_FAILURES) &&
           !IDASetMaxConvFails(memory, MOST_FAILURES) &&
           !IDASetLinearSolver(memory, &base->direct, &base->matrix) &&
           !IDASetJacFn(memory, update_matrix);
}

static void *create(const saltus_problem *problem, const double *options, const char **refusal) {
    (void)refusal;
    static const StepMethod method = {begin, advance, release, .multistep = true};
    Ida *ida = driver_create(sizeof *ida, problem, &method, HIGHEST_ORDER);
    if (ida && !set_up(ida, (int)options[0])) {
        driver_destroy(ida);
        return NULL;
    }
    return ida;
}

static const saltus_option ida_options[] = {
    {"max_order", SALTUS_OPTION_INTEGER, HIGHEST_ORDER, 1, HIGHEST_ORDER, "the highest order used"},
    {0}};

const saltus_solver ida_solver = DRIVEN_SOLVER(
    "ida", "IDA's BDF formulas of orders 1 to 5 for DAEs, with the exact Jacobian", ida_options,
    SALTUS_SOLVER_DAE | SALTUS_SOLVER_ROOTS | SALTUS_SOLVER_STIFF | SALTUS_SOLVER_JACOBIAN, create);
