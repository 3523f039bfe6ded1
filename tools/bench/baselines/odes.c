#include "baseline.h"

#include <math.h>

#define F(i) NV_Ith_S(rates, i)

#define FLOW(name)                                                                                 \
    static int name(UNUSED double t, N_Vector state, N_Vector rates, UNUSED void *mode)
#define GUARDS(name) static int name(UNUSED double t, N_Vector state, double *g, UNUSED void *mode)
#define JACOBIAN(name)                                                                             \
    static int name(UNUSED double t, UNUSED N_Vector state, UNUSED N_Vector rates,                 \
                    SUNMatrix matrix, UNUSED void *mode, UNUSED N_Vector a, UNUSED N_Vector b,     \
                    UNUSED N_Vector c)

static void rebound(double *y, UNUSED int *mode) {
    y[1] = -y[1];
}

FLOW(ball_flow) {
    F(0) = Y(1);
    F(1) = -9.81;
    return 0;
}

JACOBIAN(ball_jacobian) {
    J(0, 1) = 1;
    return 0;
}

GUARDS(first_unknown) {
    g[0] = Y(0);
    return 0;
}

const BaselineModel ball = {"ball",
                            2,
                            1,
                            {-1},
                            {10, 0},
                            57113,
                            1e-10,
                            {1e-10, 1e-10},
                            rebound,
                            .flow = ball_flow,
                            ball_jacobian,
                            first_unknown};

FLOW(wall_flow) {
    F(0) = Y(1);
    F(1) = -9.81 * sin(Y(0));
    return 0;
}

JACOBIAN(wall_jacobian) {
    J(0, 1) = 1;
    J(1, 0) = -9.81 * cos(Y(0));
    return 0;
}

GUARDS(wall_guards) {
    g[0] = Y(0) + 0.2;
    return 0;
}

const BaselineModel wall = {"wall",
                            2,
                            1,
                            {-1},
                            {1, 0},
                            2407,
                            1e-10,
                            {1e-10, 1e-10},
                            rebound,
                            .flow = wall_flow,
                            wall_jacobian,
                            wall_guards};

FLOW(lorenz_flow) {
    F(0) = 10 * (Y(1) - Y(0));
    F(1) = Y(0) * (28 - Y(2)) - Y(1);
    F(2) = Y(0) * Y(1) - 8.0 / 3 * Y(2);
    return 0;
}

JACOBIAN(lorenz_jacobian) {
    J(0, 0) = -10;
    J(0, 1) = 10;
    J(1, 0) = 28 - Y(2);
    J(1, 1) = -1;
    J(1, 2) = -Y(0);
    J(2, 0) = Y(1);
    J(2, 1) = Y(0);
    J(2, 2) = -8.0 / 3;
    return 0;
}

GUARDS(lorenz_guards) {
    g[0] = Y(2) - 27;
    return 0;
}

const BaselineModel lorenz = {"lorenz",
                              3,
                              1,
                              {-1},
                              {1, 1, 1},
                              1500,
                              1e-10,
                              {1e-10, 1e-10, 1e-10},
                              .flow = lorenz_flow,
                              lorenz_jacobian,
                              lorenz_guards};

#define C1 2.7e6
#define C3 3.5651205

FLOW(two_state_flow) {
    bool high = *(int *)mode;
    F(0) = C1 * (Y(1) + (high ? -0.3 : 0.4) - Y(0));
    F(1) = C3 * ((high ? 2.73 : 5.5) - Y(1));
    return 0;
}

JACOBIAN(two_state_jacobian) {
    J(0, 0) = -C1;
    J(0, 1) = C1;
    J(1, 1) = -C3;
    return 0;
}

/* Rises through zero at whichever threshold comes next. */
GUARDS(two_state_guards) {
    g[0] = *(int *)mode ? 2.5 - Y(0) : Y(0) - 5.8;
    return 0;
}

static void toggle(UNUSED double *y, int *mode) {
    *mode = !*mode;
}

const BaselineModel two_state = {"two-state",
                                 2,
                                 1,
                                 {1},
                                 {4.2, 0.3},
                                 50,
                                 1e-12,
                                 {1e-13, 1e-13},
                                 toggle,
                                 .flow = two_state_flow,
                                 two_state_jacobian,
                                 two_state_guards};
