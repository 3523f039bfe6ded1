/* The linear model of a mode's equations at a point, with the branches that the frame holds. */
#ifndef SALTUS_SIM_ALGEBRAIC_TANGENT_H
#define SALTUS_SIM_ALGEBRAIC_TANGENT_H

#include "sim/run.h"

/* Solves for the unknowns from `first` on. If that includes the states, their equations are those
 * of an implicit Euler step of `length` from `past`. */
typedef struct {
    Stage *stage;
    int first, count;
    const double *past;
    double length;

    saltus_pattern pattern;
    int *sources; /* each entry's place in the whole Jacobian */
    saltus_lu *lu;
    double *jacobian, *flow;         /* of the whole mode, as last evaluated */
    double *block, *other, *regular; /* entries: as factored, at a trial, the last to be regular */
    bool singular;                   /* the factors are those of a regular matrix nearby */
    bool curved;                     /* tangent_bend has seen a change; for the caller to clear */

    double *start, *tolerance, *correction; /* the full step leads to start - correction */
    double *next;                           /* the correction at a trial, with the same factors */
    double *probe, *image;
} Tangent;

/* Between 1 and 2, and without a pattern that a model could share. */
static inline double uneven(int index) {
    return 1 + (double)((unsigned)(index + 1) * (unsigned)(index + 7) * 2654435761U >> 22) / 1024;
}

void tangent_init(Tangent *tangent, Arena *arena, Stage *stage, int first);
void tangent_forget(Tangent *tangent);

/* False if no regular matrix is nearby either. */
bool tangent_linearise(Tangent *tangent, double t, const double *y);

/* Starts a step at y, and returns the size of its correction; NaN if there is none. */
double tangent_aim(Tangent *tangent, double t, const double *y);
void tangent_move(const Tangent *tangent, double *y, double part);

/* Fills `next`, and returns its size; NaN if the equations have no value at y. */
double tangent_try(Tangent *tangent, double t, const double *y);

/* How much the Jacobian at y differs from the factored one, whatever the units. 0 if not at all. */
double tangent_bend(Tangent *tangent, double t, const double *y);

/* After tangent_aim at a singular point: leaves in `probe` a direction that changes no residual, of
 * the size of the tolerances. */
void tangent_find_null_vector(Tangent *tangent);

/* Rounding can hide a zero pivot. */
bool tangent_is_nearly_singular(Tangent *tangent);

/* Adds to each row of the whole mode the sizes of its terms at y, and of `margin` times their
 * absolute tolerances. Leaves the rows' values in `flow`. */
void tangent_add_terms(Tangent *tangent, double t, const double *y, double margin, double *terms);

/* Whether each residual is as small as the rounding of its terms allows. */
bool tangent_at_rounding_level(Tangent *tangent, double t, const double *y);

#endif
