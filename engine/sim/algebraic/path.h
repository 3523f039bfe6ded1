/* Newton's method as a path: from a point, all residuals shrink in proportion. Steps stay close to
 * that path and stop at each switch, so the root is the one that it leads to. */
#ifndef SALTUS_SIM_ALGEBRAIC_PATH_H
#define SALTUS_SIM_ALGEBRAIC_PATH_H

#include "sim/algebraic/branches.h"

typedef enum {
    GAIT_DIRECT, /* full steps only */
    GAIT_DAMPED, /* shorter ones too, and over singular points */
    GAIT_ROUGH   /* any that reduce the correction, wherever they lead */
} Gait;

typedef enum {
    PATH_SOLVED,
    PATH_UNDEFINED, /* the equations have no value at its start */
    PATH_FOLD,      /* it turns back */
    PATH_JUMP,      /* it is broken by a discontinuous function */
    PATH_LOST
} PathEnd;

/* Leaves y and the branches where the path has ended, and the Jacobian there factored. */
PathEnd path_follow(Tangent *tangent, Branches *branches, double t, double *y, Gait gait);

#endif
