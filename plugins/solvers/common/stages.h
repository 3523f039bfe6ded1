/* The dense output of a Runge-Kutta step, from what its stages left behind. */
#ifndef SALTUS_SOLVERS_STAGES_H
#define SALTUS_SOLVERS_STAGES_H

#include "solvers/common/hermite.h"
#include "solvers/common/newton.h"

/* A table and what is known of its dense output. Without either hint that is a Hermite polynomial
 * of the degree which the order needs. */
typedef struct Scheme {
    saltus_tableau table; /* it takes fixed steps if it has no embedded weights */

    /* Explicit tables whose last stage is the result: the weights of the stages in the term
     * s^2 (1 - s)^2, which raises the cubic's order by one at no cost. */
    const double *quartic;

    /* Implicit tables of three stages: the step's start, a point inside it, and its result, all
     * of order 2. The parabola through them needs no derivatives, which stiffness would spoil. */
    bool through_stage;
} Scheme;

typedef struct Stages {
    int size, order, count;
    const double *quartic;
    bool through_stage;
    double inner_time;    /* of stage 1, as a part of the step */
    const Newton *newton; /* NULL for an explicit table */
    bool reuses_slope;    /* the first stage is the last of the step before */
    Bootstrap bootstrap;

    /* The stepper's vectors for the flow: at each explicit stage, and the one filled last. */
    const double **slopes;
    const double *latest_slope;

    double noted_time; /* of the latest stage */
    double start, end; /* local times of the dense output */
    double *y0, *f0;   /* where the next step starts */
    double *y1, *f1;
    double *inner; /* through_stage: the stage before the latest; else the quartic's term */
    double *reach; /* how far an implicit stage has gone from y0; through_stage: the latest stage */
} Stages;

/* The highest degree that the dense output will have. */
int stages_degree(const Scheme *scheme);

/* False when out of memory; release it either way. There is room for one slope more than stages. */
bool stages_init(Stages *stages, const saltus_problem *problem, const Scheme *scheme,
                 const Newton *newton);
void stages_release(Stages *stages);

/* Takes the driver's state and rates as the start of the next step. */
void stages_begin(Stages *stages, const StepDriver *driver);

/* Takes note of the value of an implicit table's stage. */
void stages_note(Stages *stages, double t, const double *y);

/* Sets driver->dense for the step that has just ended on y. False if the flow is undefined there.
 */
bool stages_interpolate(Stages *stages, StepDriver *driver, double start, double end,
                        const double *y);
void stages_evaluate(const Stages *stages, const StepDriver *driver, double local, double *y);

/* Makes that step's end the start of the next. */
void stages_move_on(Stages *stages);

#endif
