/* A bracket whose solution is known in closed form. With x = (t - root)/time_scale the unknowns
 * are height*shape(x), cos(x), sin(x) and, in a DAE, z with sinh(z) = the first. The guard is the
 * first unknown, or z. */
#ifndef SALTUS_TESTS_LOCATORS_MOCK_H
#define SALTUS_TESTS_LOCATORS_MOCK_H

#include "saltus/plugin.h"

/* Each rises through zero at x = 0. */
typedef enum {
    SHAPE_LINE,
    SHAPE_PARABOLA, /* x + x^2, which turns at -1/2 */
    SHAPE_EXPONENTIAL,
    SHAPE_SINE,
    SHAPE_CLIFF, /* atan(1000 x) */
    SHAPE_TRIPLE,
    SHAPE_COUNT
} Shape;

enum { MOCK_SIZE = 4 };

typedef struct {
    Shape shape;
    double from, to; /* the bracket, in x */
    double root;
    double time_scale, height, rtol; /* 0 stands for 1, 1 and 1e-8 */
    double stiffness;                /* the rate at which the first unknown returns to its curve */
    double dense_error;              /* added to the first unknown on the dense output only */
    bool dae;
    bool undefined; /* the flow and the guard are NaN inside the bracket */
} Mock;

typedef struct {
    saltus_outcome outcome;
    double t, y[MOCK_SIZE];
    const char *method;
    bool fell_back;
    double left, right;
    double time_error;  /* in x, positive when late */
    double state_error; /* against the solution at the root */
    int trials, fields, jacobians, integrations;
    bool strayed; /* it read the dense output outside the bracket */
} Answer;

/* `locator` is as on the command line. */
Answer mock_locate(const char *locator, Mock mock);

#endif
