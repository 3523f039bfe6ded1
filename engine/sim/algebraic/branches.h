/* Keeping the branches of abs, if, min and tables literal while the unknowns move along a path. */
#ifndef SALTUS_SIM_ALGEBRAIC_BRANCHES_H
#define SALTUS_SIM_ALGEBRAIC_BRANCHES_H

#include "numeric/pivoting.h"
#include "sim/algebraic/tangent.h"

typedef enum {
    TURN_NONE,
    TURN_CLEAR, /* those that are clear of zero: derivatives decide the others */
    TURN_ALL
} Turning;

/* A slot of the frame that has jumped at this instant. */
typedef struct {
    Node slot;
    double from, to;
} Change;

typedef struct {
    double side, count;
} Branch;

/* The arrays are by guard. A guard's room is how far it is inside its branch. */
typedef struct {
    Stage *stage;
    bool any; /* switch is in the mode */
    Turning turning;
    LIST(Change) changes;
    double progress; /* of the changes, from 0 to 1 */

    double *values, *trial;
    double *margins; /* by which the room may be negative */
    bool *reached, *wrong;
    double *shifted; /* by unknown */
    Pivoting pivoting;
} Branches;

void branches_init(Branches *branches, Arena *arena, Stage *stage);

/* Brings the frame up to date with the branches and with the progress of the changes. */
void branches_refresh(const Branches *branches);

void branches_save(const Branches *branches, Branch *saved);
void branches_restore(const Branches *branches, const Branch *saved);
bool branches_differ(const Branches *branches, const Branch *saved, int guard);

/* Starts a path at y, with the branches that hold there. */
void branches_begin(Branches *branches, double t, const double *y);

/* The part of the way to y that stays on the present branches; 0 if some have to turn first. */
double branches_reach(Branches *branches, double t, const double *y);

/* Turns some of those. False if no choice lets the path go on. */
bool branches_turn(Branches *branches, double t, const double *y);

/* Moves the path on to y. */
void branches_advance(Branches *branches, double t, const double *y);

/* After tangent_aim at a singular point: the first switch that the undetermined unknowns meet if
 * they are moved either way, or -1. */
int branches_nearest_free(Branches *branches, Tangent *tangent, double t, const double *y);

/* Whether a flow or an equation jumps at a switch that y is on. */
bool branches_jump_at(Branches *branches, Tangent *tangent, double t, const double *y, int guard);

/* Whether y, ahead of the run, is so far beyond a kink that the equations differ, although the
 * search for crossings may let that pass. */
bool branches_hide_error(Branches *branches, Tangent *tangent, double t, const double *y);

#endif
