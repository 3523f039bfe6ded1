/* Recognising one surface that is written in several ways, as in `x > 0` and `2*x > 0`. All of its
 * discontinuous functions switch together, so they share a multiplier. */
#ifndef SALTUS_SIM_SLIDING_COMPANIONS_H
#define SALTUS_SIM_SLIDING_COMPANIONS_H

#include "sim/run.h"

/* Adds to a switch the guards of the present mode that coincide with `guard`, its surface. */
void companions_add(Run *run, Arena *arena, Switch *own, int guard);

/* The switch at a guard of the present mode, with those. */
Switch companions_describe(Run *run, Arena *arena, int guard);

/* Whether a switch of the present form, which is not on, has others than these. */
bool companions_differ(Run *run, int which);

#endif
