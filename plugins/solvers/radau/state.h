/* What the parts of the Radau solver share. */
#ifndef SALTUS_SOLVERS_RADAU_STATE_H
#define SALTUS_SOLVERS_RADAU_STATE_H

#include "solvers/common/noise.h"
#include "solvers/radau/bundle.h"
#include "solvers/radau/tables.h"

typedef struct Radau {
    StepDriver driver;
    const RadauTable *table, *lowest, *highest;

    Newton newton;
    Bundle *bundle; /* if NULL, `newton` has the real system and `pairs` the complex ones */
    saltus_lu *pairs[MOST_STAGES / 2];
    double *pair_matrix, *pair_side;
    double factored_h; /* 0 if the factors are not to be used again */
    Noise noise;

    double h;                  /* the next step to try */
    double last_h, last_error; /* of the last accepted step; 0 after a restart */
    int steps_at_order;

    int iterations;     /* of the last attempt */
    double contraction; /* by which each of them shrank the update */
    bool linear;        /* it ended with the very Jacobian of the factors */

    int stride;        /* every vector and row is padded to this, with zeros */
    double *y, *slope; /* at the step's start */
    double *weights, *point, *error;
    double *is_state;      /* 1 for a differential unknown, else 0 */
    double *z;             /* a row for each stage: its value less y */
    double *f;             /* likewise the flows, and after an iteration its update */
    double *work;          /* as many rows */
    DensePolynomial trial; /* the attempt's collocation polynomial, less y */
    DensePolynomial last;  /* that of the last step */
} Radau;

/* systems.c: the linear systems, whose right sides are the rows of `work`. */
bool radau_create_systems(Radau *self);
void radau_release_systems(Radau *self);
saltus_outcome radau_factor_systems(Radau *self, double h);
void radau_solve_systems(Radau *self);
void radau_solve_real(void *instance, double *side);

/* collocation.c: the stage equations. */
void radau_predict(Radau *self, double h);
saltus_outcome radau_factor(Radau *self, double h);
bool radau_iterate(Radau *self, double h);
void radau_interpolate(Radau *self);

/* error.c: judging their solution. The error is in units of the tolerance. */
double radau_error(Radau *self, double h);
bool radau_was_held_back(Radau *self, double h);

#endif
