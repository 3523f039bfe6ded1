#include "problems.h"

#include <math.h>
#include <stddef.h>

/* In polar coordinates, r' = r (1 - r^2) and angle' = 1 + cos t. */
static void spiral_flow(double p, double t, const double *y, double *f) {
    double growth = 1 - y[0] * y[0] - y[1] * y[1];
    double turn = 1 + cos(p * t);
    f[0] = p * (growth * y[0] - turn * y[1]);
    f[1] = p * (growth * y[1] + turn * y[0]);
}

static void spiral_solution(double p, double t, double *y) {
    double radius = 1 / sqrt(1 + 3 * exp(-2 * p * t));
    y[0] = radius * cos(p * t + sin(p * t));
    y[1] = radius * sin(p * t + sin(p * t));
}

const Equations spiral = {2, 2, spiral_flow, spiral_solution,
                          "p 1 x x * - y y * - x * 1 p t q - * cos + y * - *, "
                          "p 1 x x * - y y * - y * 1 p t q - * cos + x * + *"};

static void stiff_cubic_flow(double p, double t, const double *y, double *f) {
    double g = 2 + cos(t);
    f[0] = -p * (y[0] * y[0] * y[0] - g * g * g) - sin(t);
}

static void stiff_cubic_solution(double p, double t, double *y) {
    (void)p;
    y[0] = 2 + cos(t);
}

const Equations stiff_cubic = {1, 1, stiff_cubic_flow, stiff_cubic_solution,
                               "p 2 t q - cos + 3 ^ x 3 ^ - * t q - sin -"};

static void spring_flow(double p, double t, const double *y, double *f) {
    f[0] = y[1];
    f[1] = p * p * (sin(t) - y[0]) + 0.04 * p * (cos(t) - y[1]) - sin(t);
}

static void spring_solution(double p, double t, double *y) {
    (void)p;
    y[0] = sin(t);
    y[1] = cos(t);
}

const Equations spring = {2, 2, spring_flow, spring_solution, NULL};

static void release_solution(double p, double t, double *y) {
    (void)p;
    y[0] = 1 + (t > 1 ? pow(t - 1, 3) / 3 : 0);
}

static void release_flow(double p, double t, const double *y, double *f) {
    f[0] = t > 1 ? (t - 1) * (t - 1) : p * (1 - t) * (1 - y[0]);
}

const Equations release = {1, 1, release_flow, release_solution, NULL};

static void decay_flow(double p, double t, const double *y, double *f) {
    (void)t;
    f[0] = -p * y[0];
}

static void decay_solution(double p, double t, double *y) {
    y[0] = exp(-p * t);
}

const Equations decay = {1, 1, decay_flow, decay_solution, "p x * neg"};

static void implicit_square_flow(double p, double t, const double *y, double *f) {
    (void)p, (void)t;
    f[0] = -y[1];
    f[1] = pow(y[1], 3) + y[1] - pow(y[0], 6) - y[0] * y[0];
}

static void implicit_square_solution(double p, double t, double *y) {
    (void)p;
    y[0] = 1 / (1 + t);
    y[1] = y[0] * y[0];
}

const Equations implicit_square = {2, 1, implicit_square_flow, implicit_square_solution, NULL};

static void tank_flow(double p, double t, const double *y, double *f) {
    (void)p, (void)t;
    f[0] = -sqrt(y[0]);
}

static void tank_solution(double p, double t, double *y) {
    (void)p;
    y[0] = (1 - t / 2) * (1 - t / 2);
}

const Equations tank = {1, 1, tank_flow, tank_solution, "x sqrt neg"};

static void cliff_flow(double p, double t, const double *y, double *f) {
    (void)t;
    f[0] = y[0] <= p ? 1 : NAN;
}

static void cliff_solution(double p, double t, double *y) {
    y[0] = p - 1 + t;
}

const Equations cliff = {1, 1, cliff_flow, cliff_solution, "1 p x - sqrt 1e-300 * +"};

static void blow_up_flow(double p, double t, const double *y, double *f) {
    (void)p, (void)t;
    f[0] = y[0] * y[0];
}

static void blow_up_solution(double p, double t, double *y) {
    (void)p;
    y[0] = 1 / (1 - t);
}

const Equations blow_up = {1, 1, blow_up_flow, blow_up_solution, "x x *"};
