/* The benchmark models in plain C on stock SUNDIALS: serial vectors, the dense solver with an
 * analytic Jacobian, and the built-in root finding. */
#ifndef SALTUS_BENCH_BASELINE_H
#define SALTUS_BENCH_BASELINE_H

#include "solvers/sundials/version.h"

#include <cvode/cvode.h>
#include <ida/ida.h>
#include <nvector/nvector_serial.h>
#include <stdbool.h>
#include <sunmatrix/sunmatrix_dense.h>

/* SUNDIALS fixes the signatures of callbacks, and no model needs all their parameters. */
#define UNUSED __attribute__((unused))
#define Y(i) NV_Ith_S(state, i)
#define J(i, j) SM_ELEMENT_D(matrix, i, j)

enum { MOST_UNKNOWNS = 4, MOST_GUARDS = 2, MOST_EVENTS = 32768 };

/* Each callback's user data is an int, the mode, which starts at 0. */
typedef struct BaselineModel {
    const char *name;
    int size, guard_count;
    int directions[MOST_GUARDS];
    double start[MOST_UNKNOWNS], until;
    double rtol, atol[MOST_UNKNOWNS];

    /* Acts on an event; NULL if events are only logged, and the solver need not restart. */
    void (*act)(double *y, int *mode);

    /* An ODE. */
    CVRhsFn flow;
    CVLsJacFn jacobian;
    CVRootFn guards;

    /* Or a DAE, where `complete` makes the algebraic unknown and all rates consistent. */
    IDAResFn residual;
    IDALsJacFn residual_jacobian;
    IDARootFn dae_guards;
    void (*complete)(double t, int mode, double *y, double *rates);
} BaselineModel;

typedef struct BaselineResult {
    double seconds; /* the integration alone */
    long steps, flow_evals;
    int event_count;
    double times[MOST_EVENTS];
} BaselineResult;

extern const BaselineModel ball, wall, lorenz, two_state, robertson, diode;

/* False if SUNDIALS failed, and then it has said why. */
bool run_cvode(const BaselineModel *model, int formula, SUNContext context, BaselineResult *result);
bool run_ida(const BaselineModel *model, SUNContext context, BaselineResult *result);

#endif
