/* ARKODE takes the steps and finds the roots; the dense output is ours. ARKODE's own is a
 * constant for Euler's method, calls the flow on each use from degree 4, and ends at degree 5. */
#include "solvers/arkode.h"

#include "solvers/common/accuracy.h"
#include "solvers/sundials/integrator.h"
#include "solvers/sundials/table.h"

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <math.h>

#define GROWTH 10.0 /* of the step size, at most, from one step to the next */

enum { ITERATIONS = 5, FIXED_STEP_ITERATIONS = 30 };

typedef struct Arkode {
    Integrator base;
    Stages stages;
    bool implicit;
    double time; /* by ARKODE's clock, where the last good step ended */
    double last_step;

    bool priming;            /* this is the dry run */
    int primed, prime_count; /* calls of the flow in it, so far and in all */

    long steps; /* ARKODE's count when the dense output was made */
    bool has_dense, failed;
} Arkode;

#define ARKODE(name, ...) ARKODE_CALL(arkode->implicit, name, arkode->base.memory, __VA_ARGS__)
#define IMPLICIT(name, ...) ARKODE_OF(ARKStep, name)(arkode->base.memory, __VA_ARGS__)

/* Makes the dense output if a step has just ended on (t, y). Calls of the flow are no sign of that,
 * since ARKODE may make one as late as in its search for roots. */
static bool update_dense(Arkode *arkode, double t, N_Vector y) {
    long before = arkode->steps;
    ARKODE(GetNumSteps, &arkode->steps);
    if (arkode->steps == before) {
        return true;
    }
    arkode->has_dense = true;
    return stages_interpolate(&arkode->stages, &arkode->base.driver, arkode->time, t,
                              vector_data(y));
}

/* ---- Callbacks ---- */

/* ARKODE allocates its stages in its first step. A dry run makes it do so at once, and shows where
 * they are. An implicit one is broken off before it needs a matrix. */
static int prime(Arkode *arkode, N_Vector f) {
    if (arkode->primed == arkode->prime_count) {
        return -1;
    }
    arkode->stages.slopes[arkode->primed++] = vector_data(f);
    N_VConst(0, f);
    return 0;
}

static int flow(double t, N_Vector y, N_Vector f, void *self) {
    Arkode *arkode = self;
    Stages *stages = &arkode->stages;
    if (arkode->priming) {
        return prime(arkode, f);
    }
    if (stages->reuses_slope && vector_data(f) == stages->slopes[0]) {
        vector_load(f, stages->f0);
        return 0;
    }
    stages->latest_slope = vector_data(f);
    arkode->base.iterate_time = t;
    return !driver_flow(self, t, vector_data(y), vector_data(f));
}

static int note_stage(double t, N_Vector y, void *self) {
    stages_note(&((Arkode *)self)->stages, t, vector_data(y));
    return 0;
}

/* To look past a zero at the start. ARKODE 6.7 to 7.1 would use a slope from before the restart. */
static void follow_first_slope(const Arkode *arkode, double t, double *y) {
    for (int i = 0; i < arkode->stages.size; i++) {
        y[i] = arkode->stages.y0[i] + (t - arkode->time) * arkode->stages.f0[i];
    }
}

/* After a step, the first call is at its end. */
static int root_functions(double t, N_Vector y, double *g, void *self) {
    Arkode *arkode = self;
    Integrator *base = &arkode->base;
    if (!update_dense(arkode, t, y)) {
        base->roots.failed = true;
        return -1;
    }
    if (arkode->has_dense) {
        stages_evaluate(&arkode->stages, &base->driver, t, base->driver.scratch);
    } else {
        follow_first_slope(arkode, t, base->driver.scratch);
    }
    return roots_evaluate(&base->roots, &base->driver, t, base->driver.scratch, g);
}

static int update_matrix(double t, N_Vector y, N_Vector f, SUNMatrix matrix, SUNMatrix mass,
                         sunbooleantype may_reuse, sunbooleantype *is_current, double gamma,
                         void *self, N_Vector spare1, N_Vector spare2, N_Vector spare3) {
    (void)f, (void)matrix, (void)mass, (void)may_reuse, (void)spare1, (void)spare2, (void)spare3;
    return integrator_update_matrix(self, t, y, gamma, is_current);
}

/* ---- Stepping ---- */

/* Puts ARKODE at (time, y0). Unlike a Reset, a ReInit leaves nothing of the run before. */
static bool reposition(Arkode *arkode, double h, bool fresh) {
    Integrator *base = &arkode->base;
    vector_load(base->y, arkode->stages.y0);
    integrator_begin(base, h);
    arkode->has_dense = arkode->failed = base->roots.failed = false;
    int flag = !fresh             ? ARKODE(Reset, arkode->time, base->y)
               : arkode->implicit ? ARKStepReInit(base->memory, NULL, flow, arkode->time, base->y)
                                  : ERKStepReInit(base->memory, flow, arkode->time, base->y);
    return !flag && !ARKODE(SetInitStep, h) && !ARKODE(GetNumSteps, &arkode->steps);
}

/* Events seldom change the pace, and a step that is too long is merely rejected. But root finding
 * restarts just beyond a zero, and must see the guard return before it can cross again. */
static double first_step(const Arkode *arkode, double estimate) {
    double span = arkode->base.driver.last_span;
    double h = arkode->implicit ? estimate : fmax(estimate, fmin(arkode->last_step, 1.5 * span));
    return arkode->base.roots.count && span > 0 ? fmin(h, span / 8) : h;
}

static saltus_outcome begin(StepDriver *driver, double h) {
    Arkode *arkode = (Arkode *)driver;
    Roots *roots = &arkode->base.roots;
    stages_begin(&arkode->stages, driver);
    arkode->time = 0;
    if (!reposition(arkode, driver->fixed_step ? h : first_step(arkode, h), driver->fresh)) {
        return SALTUS_STUCK;
    }
    if (roots_restart(roots) &&
        (ARKODE(RootInit, 0, NULL) || ARKODE(RootInit, roots->count, root_functions) ||
         ARKODE_CALL(arkode->implicit, SetNoInactiveRootWarn, arkode->base.memory))) {
        roots->stale = true;
        return SALTUS_NO_MEMORY;
    }
    return SALTUS_DONE;
}

/* ARKODE cannot retry where the flow is undefined at a stage, so it is put back to do so. */
static bool aim(Arkode *arkode, double stop) {
    Integrator *base = &arkode->base;
    double room = stop - arkode->time;
    if (arkode->failed && !reposition(arkode, room, false)) {
        return false;
    }
    if (base->roots.count && roots_redirect(&base->roots, base->driver.problem) &&
        ARKODE(SetRootDirection, base->roots.directions)) {
        return false;
    }
    if (base->driver.reported < base->driver.reached) {
        return true; /* no step will be taken */
    }
    if (base->driver.fixed_step) {
        return room > 0 && !ARKODE(SetFixedStep, room);
    }
    return !integrator_choose_stop(base, stop) || !ARKODE(SetStopTime, base->stop_time);
}

static void report(Arkode *arkode, int flag, double t, double stop) {
    Integrator *base = &arkode->base;
    StepDriver *driver = &base->driver;
    if (driver->evaluated) {
        arkode->time = arkode->stages.end;
        stages_move_on(&arkode->stages);
        driver->reached = driver->fixed_step ? stop : arkode->time;
    }
    stages_evaluate(&arkode->stages, driver, t, driver->y_reported);
    driver->reported = t < arkode->time && t < driver->reached ? t : driver->reached;
    driver->roots = NULL;
    if (flag == ARK_ROOT_RETURN) {
        ARKODE(GetRootInfo, base->roots.found);
        roots_report(&base->roots, driver);
    }

    if (!driver->fixed_step) {
        ARKODE(GetCurrentStep, &arkode->last_step);
        base->planned_step =
            flag == ARK_SUCCESS && driver->evaluated ? arkode->last_step : INFINITY;
    }
}

static saltus_outcome advance(StepDriver *driver, double stop) {
    Arkode *arkode = (Arkode *)driver;
    Integrator *base = &arkode->base;
    if (!aim(arkode, stop)) {
        return SALTUS_STUCK;
    }
    double t = 0;
    int flag = ARKODE(Evolve, stop, base->y, &t, ARK_ONE_STEP);
    roots_done(&base->roots, driver->problem);
    if (flag >= 0 && !update_dense(arkode, t, base->y)) {
        flag = ARK_RHSFUNC_FAIL;
    }
    if (flag < 0) {
        arkode->failed = true;
        return integrator_failure(base, flag == ARK_RHSFUNC_FAIL || flag == ARK_UNREC_RHSFUNC_ERR ||
                                            flag == ARK_REPTD_RHSFUNC_ERR ||
                                            (flag == ARK_CONV_FAILURE && driver->met_undefined));
    }
    report(arkode, flag, t, stop);
    return SALTUS_DONE;
}

/* ---- Making and freeing ---- */

static void release(StepDriver *driver) {
    Arkode *arkode = (Arkode *)driver;
    ARKODE_CALL(arkode->implicit, Free, &arkode->base.memory);
    stages_release(&arkode->stages);
    integrator_release(&arkode->base);
}

static bool set_up_explicit(Arkode *arkode, ARKodeButcherTable table) {
    Integrator *base = &arkode->base;
    void *memory = base->memory = ERKStepCreate(flow, 0, base->y, base->context);
    return memory && !SUNDIALS_SILENCE(ERKStep, memory) && !ARKODE_USUAL_CONTROL(memory) &&
           !ARKODE(SetUserData, arkode) && !ERKStepSetTable(memory, table) &&
           !ARKODE(SetInterpolantDegree, 1) && !ARKODE(SetFixedStepBounds, 1, 1) &&
           !ARKODE(SetSafetyFactor, 0.9);
}

/* A stage's slope is deduced from its value: the flow there would magnify the error of Newton's
 * iteration by the stiffness. A fixed step cannot shrink, so its iteration gets more help. Any
 * other is kept until it can grow by half, since a step that drifts away from that of the matrix
 * biases the iteration, which costs an order. That is not the default of all versions. */
static bool set_up_implicit(Arkode *arkode, ARKodeButcherTable table) {
    Integrator *base = &arkode->base;
    bool fixed = base->driver.fixed_step;
    void *memory = base->memory = ARKStepCreate(NULL, flow, 0, base->y, base->context);
    return memory && !SUNDIALS_SILENCE(ARKStep, memory) && !ARKODE_USUAL_CONTROL(memory) &&
           !ARKODE(SetUserData, arkode) &&
           !ARKStepSetTables(memory, table->q, table->p, table, NULL) &&
           !IMPLICIT(SetLinearSolver, &base->direct, &base->matrix) &&
           !IMPLICIT(SetLinSysFn, update_matrix) && !ARKODE(SetInterpolantDegree, 1) &&
           !IMPLICIT(SetPredictorMethod, !fixed) && !IMPLICIT(SetDeduceImplicitRhs, SUNTRUE) &&
           !IMPLICIT(SetPostprocessStageFn, note_stage) &&
           !IMPLICIT(SetMaxConvFails, MOST_FAILURES) &&
           !IMPLICIT(SetMaxNonlinIters, fixed ? FIXED_STEP_ITERATIONS : ITERATIONS) &&
           (!fixed || !IMPLICIT(SetLSetupFrequency, 1));
}

static bool dry_run(Arkode *arkode) {
    Integrator *base = &arkode->base;
    accuracy_refresh(&base->driver);
    arkode->priming = true;
    double t = 0;
    bool ran = !ARKODE(SetInitStep, 1) && (!base->driver.fixed_step || !ARKODE(SetFixedStep, 1)) &&
               ARKODE(Evolve, 1, base->y, &t, ARK_ONE_STEP) != ARK_MEM_FAIL;
    arkode->priming = false;
    return ran && arkode->primed == arkode->prime_count;
}

static bool set_up(Arkode *arkode, const Scheme *scheme) {
    Integrator *base = &arkode->base;
    const Newton *newton = arkode->implicit ? &base->newton : NULL;
    if (!stages_init(&arkode->stages, base->driver.problem, scheme, newton) ||
        !integrator_init(base, scheme->table.stages + 1, arkode->implicit)) {
        return false;
    }
    ARKodeButcherTable table = table_convert(&scheme->table);
    if (!table) {
        return false;
    }
    arkode->prime_count = arkode->implicit ? 1 : table->stages;
    bool made = (arkode->implicit ? set_up_implicit : set_up_explicit)(arkode, table);
    ARKodeButcherTable_Free(table);
    return made && !ARKODE(WFtolerances, integrator_weights) &&
           !ARKODE(SetMaxErrTestFails, MOST_FAILURES) && !ARKODE(SetMaxHnilWarns, -1) &&
           !ARKODE(SetMaxGrowth, GROWTH) && !ARKODE(SetMaxFirstGrowth, GROWTH) && dry_run(arkode);
}

void *arkode_create(const saltus_problem *problem, const Scheme *scheme) {
    static const StepMethod method = {begin, advance, release, .retries = true};
    const saltus_tableau *table = &scheme->table;
    Arkode *arkode = driver_create(sizeof *arkode, problem, &method, stages_degree(scheme));
    if (!arkode) {
        return NULL;
    }
    arkode->implicit = table_is_implicit(table);
    arkode->base.driver.fixed_step = !table->embedded;
    arkode->base.driver.first_order =
        table->embedded_order < table->order ? table->embedded_order : table->order;
    if (!set_up(arkode, scheme)) {
        driver_destroy(arkode);
        return NULL;
    }
    return arkode;
}
