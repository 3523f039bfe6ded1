/* What the parts of the Radau solver share. */
#ifndef SALTUS_SOLVERS_RADAU_STATE_H
#define SALTUS_SOLVERS_RADAU_STATE_H

#include "solvers/common/noise.h"
#include "solvers/radau/tables.h"

typedef struct Radau {
    StepDriver driver;
    const RadauTable *table, *lowest, *highest;

    Newton newton;                     /* the system of the real eigenvalue */
    saltus_lu *pairs[MOST_STAGES / 2]; /* those of the complex ones */
    double *pair_matrix;
    double factored_h; /* 0 if the factors are not to be used again */
    Noise noise;

    double h;                  /* the next step to try */
    double last_h, last_error; /* of the last accepted step; 0 after a restart */
    int steps_at_order;

    int iterations;     /* of the last attempt */
    double contraction; /* by which each of them shrank the update */

    double *y, *slope; /* at the step's start */
    double *weights, *point, *error;
    double *z;             /* a row for each stage: its value less y */
    double *f;             /* likewise the flows, and after an iteration its update */
    double *work;          /* as many rows */
    DensePolynomial trial; /* the attempt's collocation polynomial, less y */
} Radau;

/* collocation.c: the stage equations. */
void radau_predict(Radau *self, double h);
saltus_outcome radau_factor(Radau *self, double h);
bool radau_iterate(Radau *self, double h);
void radau_interpolate(Radau *self);

/* error.c: judging their solution. The error is in units of the tolerance. */
double radau_error(Radau *self, double h);
bool radau_was_held_back(Radau *self, double h);

#endif
