/* What the files of this folder share. */
#ifndef SALTUS_SIM_ALGEBRAIC_STATE_H
#define SALTUS_SIM_ALGEBRAIC_STATE_H

#include "sim/algebraic/algebraic.h"
#include "sim/algebraic/path.h"

struct Algebraic {
    Tangent tangent;
    Tangent *whole; /* with the states too; NULL until it is needed */
    Branches branches;

    /* Where a search began, and the last point of it that is known to be good. */
    double *first_y, *good_y;
    Branch *first_branches, *good_branches;

    double *point; /* an input for CompiledMode.readings */
    double *bases; /* by cusp */
    bool fitted;   /* their widths have been */

    Interval *terms;
    double *radii;
    bool checked;
    bool stranded; /* on a singular point, which no solver can be trusted to leave */
    int crossings; /* of singular points, since a solver last made headway */
    int64_t crossed_at_step;
    double headway_at; /* a solver that gets this far has made headway, in however few steps */
    int *directions;   /* by guard: in which the last of them has carried it through zero */
};

static inline void algebraic_strand(Stage *stage) {
    stage->algebraic->stranded = stage->may_strand = true;
}

/* Whether the states' flows, too, leave some unknown undetermined on the present branches. */
bool algebraic_step_is_singular(Run *run);

/* Whether some law is regular only because its cusp is rounded off. */
bool algebraic_is_on_cusp(const Stage *stage);

/* At a solution, with its Jacobian factored: chooses branches that determine all unknowns. */
void algebraic_fix_free_unknowns(Run *run);

/* Moves the algebraic unknowns of y by about so many times 1 + |value|, each by another amount. */
void algebraic_shift(const Stage *stage, double *y, double shift);

/* Ends the run. */
bool algebraic_fail_at_fold(Run *run);

#endif
