/* ARKODE takes the steps and finds the roots; the dense output is made here. ARKODE's own is a
 * constant for Euler's method, calls the flow on each use from degree 4, and ends at degree 5. */
#include "solvers/arkode.h"

#include "solvers/common/accuracy.h"
#include "solvers/common/hermite.h"
#include "solvers/sundials/integrator.h"
#include "solvers/sundials/table.h"

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define GROWTH 10.0 /* of the step size, at most, from one step to the next */

enum { ITERATIONS = 5, FIXED_STEP_ITERATIONS = 30 };

typedef struct Arkode {
    Integrator base;
    bool implicit, through_stage;
    bool reuses_slope; /* the first stage is the last of the step before */
    int order, stage_count;
    double inner_time; /* of stage 1, as a part of the step */
    const double *quartic;
    Bootstrap bootstrap;

    int priming;                /* calls of the flow left in the dry run; negative after it */
    const double **slopes;      /* ARKODE's vectors for the flow at each explicit stage */
    const double *latest_slope; /* the one that was filled last */

    bool starting; /* the next call of the flow is at the starting point */
    bool stepped;  /* stages were computed since the dense output was made */
    bool has_dense, failed;
    double start, end; /* of the dense output, by ARKODE's clock */
    double time;       /* where the last good step ended, and y0 and f0 hold */
    double last_step;

    double *y0, *f0, *y1, *f1;
    double *inner; /* the value of stage 1, or the quartic's term */
    double *reach; /* the farthest that an implicit stage has gone from y0 */
} Arkode;

#define ARKODE(name, ...) ARKODE_CALL(arkode->implicit, name, arkode->base.memory, __VA_ARGS__)

static void copy(const Arkode *arkode, double *to, const double *from) {
    for (int i = 0; i < arkode->base.driver.size; i++) {
        to[i] = from[i];
    }
}

/* ---- Dense output ---- */

static void set_parabola(Arkode *arkode, Polynomial *dense) {
    double c = arkode->inner_time;
    polynomial_set_line(dense, arkode->y0, arkode->y1);
    dense->degree = 2;
    for (int i = 0; i < dense->size; i++) {
        double *slope = polynomial_row(dense, 1) + i;
        double bend = (arkode->inner[i] - arkode->y0[i] - c * *slope) / (c * (c - 1));
        *slope -= bend;
        polynomial_row(dense, 2)[i] = bend;
    }
}

/* A step that jumps a stiff transient has end slopes that say nothing of its inside. Where they
 * dwarf every stage, the chord is safer than a cubic that would swing through guards. */
static void flatten_transients(const Arkode *arkode, Polynomial *dense, double h) {
    for (int i = 0; i < dense->size; i++) {
        double change = arkode->y1[i] - arkode->y0[i];
        double swing = h * fmax(fabs(arkode->f0[i]), fabs(arkode->f1[i]));
        if (swing > 8 * fmax(arkode->reach[i], fabs(change))) {
            polynomial_row(dense, 1)[i] = change;
            polynomial_row(dense, 2)[i] = polynomial_row(dense, 3)[i] = 0;
        }
    }
}

static void add_quartic(Arkode *arkode, Polynomial *dense, double h) {
    for (int i = 0; i < dense->size; i++) {
        double sum = arkode->quartic[0] * arkode->f0[i]; /* ARKODE has overwritten its own */
        for (int k = 1; k < arkode->stage_count; k++) {
            sum += arkode->quartic[k] * arkode->slopes[k][i];
        }
        arkode->inner[i] = sum;
    }
    hermite_add_bump(dense, 0, h, arkode->inner);
}

static void set_hermite(Arkode *arkode, Driver *driver) {
    StepEnds ends = {arkode->start, arkode->end - arkode->start, arkode->y0, arkode->f0, arkode->y1,
                     arkode->f1};
    hermite_cubic(&driver->dense, &ends);
    if (arkode->quartic) {
        add_quartic(arkode, &driver->dense, ends.h);
    } else if (arkode->implicit && ends.h * newton_fastest_rate(&arkode->base.newton) > 1) {
        flatten_transients(arkode, &driver->dense, ends.h);
    } else {
        bootstrap_raise(&arkode->bootstrap, driver, &ends);
    }
}

/* For the step that has just ended at (t, y). False if the flow is undefined there. */
static bool make_dense(Arkode *arkode, double t, const double *y) {
    Driver *driver = &arkode->base.driver;
    arkode->stepped = false;
    arkode->has_dense = true;
    arkode->start = arkode->time;
    arkode->end = t;
    copy(arkode, arkode->y1, y);
    if (arkode->reuses_slope) {
        copy(arkode, arkode->f1, arkode->latest_slope);
    }
    if (arkode->order == 1) {
        polynomial_set_line(&driver->dense, arkode->y0, arkode->y1);
    } else if (arkode->through_stage) {
        set_parabola(arkode, &driver->dense);
    } else if (arkode->reuses_slope || driver_flow(driver, t, y, arkode->f1)) {
        set_hermite(arkode, driver);
    } else {
        return false;
    }
    return true;
}

static void evaluate_dense(const Arkode *arkode, double t, double *y) {
    if (t == arkode->end || arkode->end == arkode->start) {
        copy(arkode, y, arkode->y1);
    } else {
        double s = (t - arkode->start) / (arkode->end - arkode->start);
        polynomial_evaluate(&arkode->base.driver.dense, s, y);
    }
}

/* ---- Callbacks ---- */

/* ARKODE allocates its stages in its first step. A dry run makes it do so at once, and shows where
 * they are. It ends as a failure if more than the stages of one explicit step are asked for. */
static int prime(Arkode *arkode, N_Vector f) {
    if (arkode->priming == 0) {
        return -1;
    }
    arkode->slopes[arkode->implicit ? 0 : arkode->stage_count - arkode->priming] = vector_data(f);
    arkode->priming--;
    N_VConst(0, f);
    return 0;
}

static int flow(double t, N_Vector y, N_Vector f, void *self) {
    Arkode *arkode = self;
    if (arkode->priming >= 0) {
        return prime(arkode, f);
    }
    arkode->stepped = !arkode->starting;
    arkode->starting = false;
    if (arkode->reuses_slope && vector_data(f) == arkode->slopes[0]) {
        vector_load(f, arkode->f0);
        return 0;
    }
    arkode->latest_slope = vector_data(f);
    return !driver_flow(self, t, vector_data(y), vector_data(f));
}

static int note_stage(double t, N_Vector y, void *self) {
    Arkode *arkode = self;
    (void)t;
    /* An attempt may be dropped at any stage, but the last one is whole. With three stages, the
     * value before the latest is therefore stage 1. */
    if (arkode->through_stage) {
        copy(arkode, arkode->inner, arkode->reach);
        vector_store(y, arkode->reach);
        return 0;
    }
    for (int i = 0; i < arkode->base.driver.size; i++) {
        arkode->reach[i] = fmax(arkode->reach[i], fabs(vector_data(y)[i] - arkode->y0[i]));
    }
    return 0;
}

/* After a step, the first call is at its end. */
static int root_functions(double t, N_Vector y, double *g, void *self) {
    Arkode *arkode = self;
    Integrator *base = &arkode->base;
    if (arkode->stepped && !make_dense(arkode, t, vector_data(y))) {
        base->roots.failed = true;
        return -1;
    }
    if (!arkode->has_dense) {
        return roots_evaluate(&base->roots, &base->driver, t, vector_data(y), g);
    }
    evaluate_dense(arkode, t, base->driver.scratch);
    return roots_evaluate(&base->roots, &base->driver, t, base->driver.scratch, g);
}

static int update_matrix(double t, N_Vector y, N_Vector f, SUNMatrix matrix, SUNMatrix mass,
                         sunbooleantype may_reuse, sunbooleantype *is_current, double gamma,
                         void *self, N_Vector spare1, N_Vector spare2, N_Vector spare3) {
    (void)f, (void)matrix, (void)mass, (void)spare1, (void)spare2, (void)spare3;
    return integrator_update_matrix(self, t, y, gamma, may_reuse, is_current);
}

/* ---- Stepping ---- */

/* Puts ARKODE at (time, y0). Unlike a Reset, a ReInit leaves nothing of the run before. */
static bool reposition(Arkode *arkode, double h, bool fresh) {
    Integrator *base = &arkode->base;
    vector_load(base->y, arkode->y0);
    integrator_begin(base, h);
    arkode->starting = true;
    arkode->stepped = arkode->has_dense = arkode->failed = base->roots.failed = false;
    int flag = !fresh             ? ARKODE(Reset, arkode->time, base->y)
               : arkode->implicit ? ARKStepReInit(base->memory, NULL, flow, arkode->time, base->y)
                                  : ERKStepReInit(base->memory, flow, arkode->time, base->y);
    return !flag && !ARKODE(SetInitStep, h);
}

/* Events seldom change the pace, and a step that is too long is merely rejected. But root finding
 * restarts just beyond a zero, and must see the guard return before it can cross again. */
static double first_step(const Arkode *arkode, double estimate) {
    double span = arkode->base.driver.last_span;
    double h = arkode->implicit ? estimate : fmax(estimate, fmin(arkode->last_step, 1.5 * span));
    return arkode->base.roots.count && span > 0 ? fmin(h, span / 8) : h;
}

static saltus_outcome begin(Driver *driver, double h) {
    Arkode *arkode = (Arkode *)driver;
    Roots *roots = &arkode->base.roots;
    copy(arkode, arkode->y0, driver->y);
    copy(arkode, arkode->f0, driver->rates);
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
    if (arkode->implicit) {
        memset(arkode->reach, 0, (size_t)base->driver.size * sizeof *arkode->reach);
    }
    if (base->driver.fixed_step) {
        return room > 0 && !ARKODE(SetFixedStep, room);
    }
    return !integrator_choose_stop(base, stop) || !ARKODE(SetStopTime, base->stop_time);
}

static void report(Arkode *arkode, int flag, double t, double stop) {
    Integrator *base = &arkode->base;
    Driver *driver = &base->driver;
    if (driver->evaluated) {
        arkode->time = arkode->end;
        copy(arkode, arkode->y0, arkode->y1);
        copy(arkode, arkode->f0, arkode->f1);
        driver->reached = driver->fixed_step ? stop : arkode->end;
    }
    evaluate_dense(arkode, t, driver->y_reported);
    driver->reported = t < arkode->end && t < driver->reached ? t : driver->reached;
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

static saltus_outcome advance(Driver *driver, double stop) {
    Arkode *arkode = (Arkode *)driver;
    Integrator *base = &arkode->base;
    if (!aim(arkode, stop)) {
        return SALTUS_STUCK;
    }
    double t = 0;
    int flag = ARKODE(Evolve, stop, base->y, &t, ARK_ONE_STEP);
    if (flag >= 0 && arkode->stepped && !make_dense(arkode, t, vector_data(base->y))) {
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

static void release(Driver *driver) {
    Arkode *arkode = (Arkode *)driver;
    ARKODE_CALL(arkode->implicit, Free, &arkode->base.memory);
    bootstrap_release(&arkode->bootstrap);
    free((void *)arkode->slopes);
    free(arkode->y0);
    integrator_release(&arkode->base);
}

static bool allocate(Arkode *arkode, int most_stages) {
    size_t n = (size_t)arkode->base.driver.size;
    arkode->slopes = calloc((size_t)most_stages, sizeof *arkode->slopes);
    arkode->y0 = calloc(6 * n + 1, sizeof *arkode->y0);
    if (!arkode->slopes || !arkode->y0) {
        return false;
    }
    arkode->f0 = arkode->y0 + n;
    arkode->y1 = arkode->y0 + 2 * n;
    arkode->f1 = arkode->y0 + 3 * n;
    arkode->inner = arkode->y0 + 4 * n;
    arkode->reach = arkode->y0 + 5 * n;
    return true;
}

static bool set_up_explicit(Arkode *arkode, ARKodeButcherTable table) {
    Integrator *base = &arkode->base;
    void *memory = base->memory = ERKStepCreate(flow, 0, base->y, base->context);
    return memory && !SUNDIALS_SILENCE(ERKStep, memory) && !ERKStepSetUserData(memory, arkode) &&
           !ERKStepSetTable(memory, table) && !ERKStepSetInterpolantDegree(memory, 1) &&
           !ERKStepSetFixedStepBounds(memory, 1, 1) && !ERKStepSetSafetyFactor(memory, 0.9);
}

/* A stage's slope is deduced from its value: the flow there would magnify the error of Newton's
 * iteration by the stiffness. A fixed step cannot shrink, so its iteration gets more help. */
static bool set_up_implicit(Arkode *arkode, ARKodeButcherTable table) {
    Integrator *base = &arkode->base;
    bool fixed = base->driver.fixed_step;
    void *memory = base->memory = ARKStepCreate(NULL, flow, 0, base->y, base->context);
    return memory && !SUNDIALS_SILENCE(ARKStep, memory) && !ARKStepSetUserData(memory, arkode) &&
           !ARKStepSetTables(memory, table->q, table->p, table, NULL) &&

           !ARKStepSetLinearSolver(memory, &base->direct, &base->matrix) &&
           !ARKStepSetLinSysFn(memory, update_matrix) && !ARKStepSetInterpolantDegree(memory, 1) &&
           !ARKStepSetPredictorMethod(memory, !fixed) &&
           !ARKStepSetDeduceImplicitRhs(memory, SUNTRUE) &&
           !ARKStepSetPostprocessStageFn(memory, note_stage) &&
           !ARKStepSetMaxConvFails(memory, MOST_FAILURES) &&
           !ARKStepSetMaxNonlinIters(memory, fixed ? FIXED_STEP_ITERATIONS : ITERATIONS) &&
           (!fixed ||
            (!ARKStepSetLSetupFrequency(memory, 1) && !ARKStepSetJacEvalFrequency(memory, 1)));
}

static bool dry_run(Arkode *arkode) {
    Integrator *base = &arkode->base;
    arkode->priming = arkode->implicit ? 1 : arkode->stage_count;
    double t = 0;
    bool ran = !ARKODE(SetInitStep, 1) && (!base->driver.fixed_step || !ARKODE(SetFixedStep, 1)) &&
               ARKODE(Evolve, 1, base->y, &t, ARK_ONE_STEP) != ARK_MEM_FAIL && !arkode->priming;
    arkode->priming = -1;
    return ran;
}

static bool set_up(Arkode *arkode, const saltus_tableau *tableau, int degree) {
    int most_stages = tableau->stages + 1;
    if (!allocate(arkode, most_stages) ||
        !bootstrap_init(&arkode->bootstrap, arkode->base.driver.problem, degree) ||
        !integrator_init(&arkode->base, most_stages, arkode->implicit)) {
        return false;
    }
    ARKodeButcherTable table = table_convert(tableau);
    if (!table) {
        return false;
    }
    arkode->stage_count = table->stages;
    bool made = (arkode->implicit ? set_up_implicit : set_up_explicit)(arkode, table);
    ARKodeButcherTable_Free(table);
    accuracy_refresh(&arkode->base.driver);
    return made && !ARKODE(WFtolerances, integrator_weights) &&
           !ARKODE(SetMaxErrTestFails, MOST_FAILURES) && !ARKODE(SetMaxHnilWarns, -1) &&
           !ARKODE(SetMaxGrowth, GROWTH) && !ARKODE(SetMaxFirstGrowth, GROWTH) && dry_run(arkode);
}

/* Degree p - 1 keeps the order p of the run. Above the cubic, degree p is worth its price: the
 * tables of high order have error constants far below the polynomial's. */
static int hermite_degree(const Scheme *scheme) {
    int order = scheme->table.order;
    if (scheme->quartic || order <= 4) {
        return 3;
    }
    return order < HIGHEST_HERMITE_DEGREE ? order : HIGHEST_HERMITE_DEGREE;
}

void *arkode_create(const saltus_problem *problem, const Scheme *scheme) {
    static const Method method = {begin, advance, release, .retries = true};
    const saltus_tableau *table = &scheme->table;
    int degree = hermite_degree(scheme);
    Arkode *arkode = driver_create(sizeof *arkode, problem, &method, degree + 1);
    if (!arkode) {
        return NULL;
    }
    arkode->implicit = table_is_implicit(table);
    arkode->order = table->order;
    arkode->quartic = scheme->quartic;
    arkode->through_stage = scheme->through_stage;
    arkode->reuses_slope = !arkode->implicit || scheme->through_stage;
    arkode->inner_time = scheme->through_stage ? table->c[1] : 0;
    arkode->base.driver.fixed_step = !table->embedded;
    arkode->base.driver.first_order =
        table->embedded_order < table->order ? table->embedded_order : table->order;
    if (!set_up(arkode, table, degree)) {
        driver_destroy(arkode);
        return NULL;
    }
    return arkode;
}
