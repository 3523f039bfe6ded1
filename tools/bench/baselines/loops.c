/* The event loops, as in the examples that come with CVODE and IDA. */
#include "baseline.h"

#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <time.h>

typedef struct Parts {
    BaselineModel model; /* a copy, since SUNDIALS takes its arrays without const */
    int mode;
    N_Vector y, rates, atol;
    SUNMatrix matrix;
    SUNLinearSolver dense;
    SUNNonlinearSolver fixed_point;
    void *memory;
} Parts;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static bool make_parts(Parts *parts, SUNContext context) {
    BaselineModel *model = &parts->model;
    parts->y = N_VMake_Serial(model->size, model->start, context);
    parts->atol = N_VMake_Serial(model->size, model->atol, context);
    parts->rates = N_VNew_Serial(model->size, context);
    parts->matrix = SUNDenseMatrix(model->size, model->size, context);
    if (!parts->y || !parts->atol || !parts->rates || !parts->matrix) {
        return false;
    }
    parts->dense = SUNLinSol_Dense(parts->y, parts->matrix, context);
    parts->fixed_point = SUNNonlinSol_FixedPoint(parts->y, 0, context);
    return parts->dense && parts->fixed_point;
}

static void free_parts(Parts *parts) {
    SUNNonlinSolFree(parts->fixed_point);
    SUNLinSolFree(parts->dense);
    SUNMatDestroy(parts->matrix);
    N_VDestroy(parts->y);
    N_VDestroy(parts->atol);
    N_VDestroy(parts->rates);
}

/* One number serves where all absolute tolerances agree, which is a little faster. */
static bool has_one_atol(const BaselineModel *model) {
    return !memcmp(model->atol, model->atol + 1, (size_t)(model->size - 1) * sizeof(double));
}

static bool log_event(BaselineResult *result, double t) {
    if (result->event_count == MOST_EVENTS) {
        return false;
    }
    result->times[result->event_count++] = t;
    return true;
}

static bool set_up_cvode(Parts *parts, int formula, SUNContext context) {
    BaselineModel *model = &parts->model;
    void *memory = parts->memory = CVodeCreate(formula, context);
    return memory && !CVodeInit(memory, model->flow, 0, parts->y) &&
           !CVodeSetUserData(memory, &parts->mode) && !CVodeSetMaxNumSteps(memory, -1) &&
           !(has_one_atol(model) ? CVodeSStolerances(memory, model->rtol, model->atol[0])
                                 : CVodeSVtolerances(memory, model->rtol, parts->atol)) &&
           !CVodeRootInit(memory, model->guard_count, model->guards) &&
           !CVodeSetRootDirection(memory, model->directions) &&
           !CVodeSetNoInactiveRootWarn(memory) &&
           (formula == CV_ADAMS ? !CVodeSetNonlinearSolver(memory, parts->fixed_point)
                                : !CVodeSetLinearSolver(memory, parts->dense, parts->matrix) &&
                                      !CVodeSetJacFn(memory, model->jacobian));
}

/* A ReInit zeroes the counters. */
static void add_counts(void *memory, int (*steps)(void *, long *), int (*evals)(void *, long *),
                       BaselineResult *result) {
    long count = 0;
    steps(memory, &count);
    result->steps += count;
    evals(memory, &count);
    result->flow_evals += count;
}

static bool loop_cvode(Parts *parts, BaselineResult *result) {
    const BaselineModel *model = &parts->model;
    double t = 0;
    int flag = 0;
    while ((flag = CVode(parts->memory, model->until, parts->y, &t, CV_NORMAL)) == CV_ROOT_RETURN &&
           log_event(result, t)) {
        if (model->act) {
            model->act(NV_DATA_S(parts->y), &parts->mode);
            add_counts(parts->memory, CVodeGetNumSteps, CVodeGetNumRhsEvals, result);
            CVodeReInit(parts->memory, t, parts->y);
        }
    }
    add_counts(parts->memory, CVodeGetNumSteps, CVodeGetNumRhsEvals, result);
    return flag == CV_SUCCESS;
}

bool run_cvode(const BaselineModel *model, int formula, SUNContext context,
               BaselineResult *result) {
    Parts parts = {.model = *model};
    bool done = make_parts(&parts, context) && set_up_cvode(&parts, formula, context);
    double start = now();
    done = done && loop_cvode(&parts, result);
    result->seconds = now() - start;
    CVodeFree(&parts.memory);
    free_parts(&parts);
    return done;
}

static bool set_up_ida(Parts *parts, SUNContext context) {
    BaselineModel *model = &parts->model;
    model->complete(0, parts->mode, NV_DATA_S(parts->y), NV_DATA_S(parts->rates));
    void *memory = parts->memory = IDACreate(context);
    return memory && !IDAInit(memory, model->residual, 0, parts->y, parts->rates) &&
           !IDASetUserData(memory, &parts->mode) && !IDASetMaxNumSteps(memory, -1) &&
           !(has_one_atol(model) ? IDASStolerances(memory, model->rtol, model->atol[0])
                                 : IDASVtolerances(memory, model->rtol, parts->atol)) &&
           !IDARootInit(memory, model->guard_count, model->dae_guards) &&
           !IDASetRootDirection(memory, model->directions) && !IDASetNoInactiveRootWarn(memory) &&
           !IDASetLinearSolver(memory, parts->dense, parts->matrix) &&
           !IDASetJacFn(memory, model->residual_jacobian);
}

static bool loop_ida(Parts *parts, BaselineResult *result) {
    const BaselineModel *model = &parts->model;
    double t = 0;
    int flag = 0;
    while ((flag = IDASolve(parts->memory, model->until, &t, parts->y, parts->rates, IDA_NORMAL)) ==
               IDA_ROOT_RETURN &&
           log_event(result, t)) {
        if (model->act) {
            model->act(NV_DATA_S(parts->y), &parts->mode);
            model->complete(t, parts->mode, NV_DATA_S(parts->y), NV_DATA_S(parts->rates));
            add_counts(parts->memory, IDAGetNumSteps, IDAGetNumResEvals, result);
            IDAReInit(parts->memory, t, parts->y, parts->rates);
        }
    }
    add_counts(parts->memory, IDAGetNumSteps, IDAGetNumResEvals, result);
    return flag == IDA_SUCCESS;
}

bool run_ida(const BaselineModel *model, SUNContext context, BaselineResult *result) {
    Parts parts = {.model = *model};
    bool done = make_parts(&parts, context) && set_up_ida(&parts, context);
    double start = now();
    done = done && loop_ida(&parts, result);
    result->seconds = now() - start;
    IDAFree(&parts.memory);
    free_parts(&parts);
    return done;
}
