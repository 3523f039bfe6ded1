/* The side that one guard is on an instant later, from its value or else its derivatives. */
#ifndef SALTUS_SIM_SIDES_BOUNDARY_H
#define SALTUS_SIM_SIDES_BOUNDARY_H

#include "sim/run.h"

/* From fresh readings. Also sets the guard's slack, and whether it is on its boundary. */
double boundary_side_wanted(Run *run, int guard);

/* From fresh readings: lets the guard stray by its noise before it counts as crossing. */
void boundary_postpone(Run *run, int guard);

#endif
