#include "baseline.h"

#include <math.h>

#define RATE(i) NV_Ith_S(rates, i)
#define R(i) NV_Ith_S(residuals, i)

#define RESIDUAL(name)                                                                             \
    static int name(UNUSED double t, N_Vector state, N_Vector rates, N_Vector residuals,           \
                    UNUSED void *mode)
#define GUARDS(name)                                                                               \
    static int name(UNUSED double t, N_Vector state, UNUSED N_Vector rates, double *g,             \
                    UNUSED void *mode)
#define JACOBIAN(name)                                                                             \
    static int name(UNUSED double t, double shift, UNUSED N_Vector state, UNUSED N_Vector rates,   \
                    UNUSED N_Vector residuals, SUNMatrix matrix, UNUSED void *mode,                \
                    UNUSED N_Vector a, UNUSED N_Vector b, UNUSED N_Vector c)

RESIDUAL(robertson_residual) {
    double exchange = -0.04 * Y(0) + 1e4 * Y(1) * Y(2);
    R(0) = RATE(0) - exchange;
    R(1) = RATE(1) + exchange + 3e7 * Y(1) * Y(1);
    R(2) = Y(0) + Y(1) + Y(2) - 1;
    return 0;
}

JACOBIAN(robertson_jacobian) {
    J(0, 0) = shift + 0.04;
    J(0, 1) = -1e4 * Y(2);
    J(0, 2) = -1e4 * Y(1);
    J(1, 0) = -0.04;
    J(1, 1) = shift + 1e4 * Y(2) + 6e7 * Y(1);
    J(1, 2) = 1e4 * Y(1);
    J(2, 0) = J(2, 1) = J(2, 2) = 1;
    return 0;
}

GUARDS(robertson_guards) {
    g[0] = Y(2) - 0.01;
    g[1] = Y(0) - 1e-4;
    return 0;
}

static void robertson_complete(UNUSED double t, UNUSED int mode, double *y, double *rates) {
    y[2] = 1 - y[0] - y[1];
    rates[0] = -0.04 * y[0] + 1e4 * y[1] * y[2];
    rates[1] = -rates[0] - 3e7 * y[1] * y[1];
    rates[2] = -rates[0] - rates[1];
}

const BaselineModel robertson = {"robertson",
                                 3,
                                 2,
                                 {1, -1},
                                 {1, 0, 0},
                                 4e7,
                                 1e-10,
                                 {1e-14, 1e-16, 1e-12},
                                 .residual = robertson_residual,
                                 robertson_jacobian,
                                 robertson_guards,
                                 robertson_complete};

/* The unknowns are i, uC, and the diode's current while it conducts or its voltage while it blocks.
 */
#define R1 1000.0
#define R2 20.0
#define INDUCTANCE 25.3e-6
#define CAPACITANCE 100e-9

static double source(double t) {
    return -sin(2 * M_PI * 150000 * t);
}

RESIDUAL(diode_residual) {
    bool blocks = *(int *)mode;
    double current = blocks ? 0 : Y(2);
    double voltage = blocks ? Y(2) : 0;
    R(0) = RATE(0) - (source(t) - R1 * Y(0) + voltage) / INDUCTANCE;
    R(1) = RATE(1) - (Y(0) + current) / CAPACITANCE;
    R(2) = voltage + R2 * (Y(0) + current) + Y(1);
    return 0;
}

JACOBIAN(diode_jacobian) {
    bool blocks = *(int *)mode;
    J(0, 0) = shift + R1 / INDUCTANCE;
    J(0, 2) = blocks ? -1 / INDUCTANCE : 0;
    J(1, 0) = -1 / CAPACITANCE;
    J(1, 1) = shift;
    J(1, 2) = blocks ? 0 : -1 / CAPACITANCE;
    J(2, 0) = R2;
    J(2, 1) = 1;
    J(2, 2) = blocks ? 1 : R2;
    return 0;
}

GUARDS(diode_guards) {
    g[0] = *(int *)mode ? Y(2) : -Y(2);
    return 0;
}

static void diode_complete(double t, int blocks, double *y, double *rates) {
    double scale = blocks ? 1 : 1 / R2;
    y[2] = -(R2 * y[0] + y[1]) * scale;
    rates[0] = (source(t) - R1 * y[0] + (blocks ? y[2] : 0)) / INDUCTANCE;
    rates[1] = (y[0] + (blocks ? 0 : y[2])) / CAPACITANCE;
    rates[2] = -(R2 * rates[0] + rates[1]) * scale;
}

static void diode_switch(UNUSED double *y, int *mode) {
    *mode = !*mode;
}

const BaselineModel diode = {"diode",
                             3,
                             1,
                             {1},
                             {0, 0, 0},
                             1e-4,
                             1e-10,
                             {1e-14, 1e-14, 1e-14},
                             diode_switch,
                             .residual = diode_residual,
                             diode_jacobian,
                             diode_guards,
                             diode_complete};
