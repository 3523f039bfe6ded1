/* The thresholds of solving equations. Sizes of corrections count in tolerances. */
#ifndef SALTUS_SIM_ALGEBRAIC_LIMITS_H
#define SALTUS_SIM_ALGEBRAIC_LIMITS_H

/* Newton's method stops at a correction of this size. */
static const double CONVERGED = 1e-3;

/* An exponential, such as a diode's, can take one iteration for each power of e. */
enum { MOST_ITERATIONS = 800 };

/* A path gets so many more for each switch, which it has to reach and to turn. */
enum { ITERATIONS_PER_SWITCH = 50 };

/* A step may miss what its linear model predicts by this part of its length. */
static const double MOST_DEVIATION = 0.5;

/* The Jacobian may change by this part of itself in a step. At 1 it could have been singular on the
 * way, and the step be on another root's side; a full step down an exponential changes it by 0.63.
 */
static const double MOST_BEND = 0.75;

/* Rounds of power iteration, for that change and for the next. */
enum { POWER_ROUNDS = 4 };

/* Equations that amplify rounding by this much, however they are scaled, are singular. */
static const double SINGULAR_GAIN = 1e13;

/* A path that allows no more than this part of a step has met a singular point. A singular Jacobian
 * gets this part of the last regular one. */
static const double LEAST_PART = 1e-8;

/* Beyond a singular point, a residual that changes by this part shows whether the path goes on. It
 * is well above what was left to gain before the point. */
static const double CLEAR_CHANGE = 1e-6;

/* Probes for that change, at distances that first grow fourfold and are then bisected. */
enum { MOST_PROBES = 120 };

/* A step has reached a switch if it leaves this part of the distance that there was. */
static const double REACHED = 1e-6;

/* Branches that differ by less than this part of their terms meet in a kink, and not in a jump. */
static const double LEAST_JUMP = 1e-6;

/* Moves unknowns off a singular point, in parts of 1 + |value|. */
#define NUDGE 1e-3

#endif
