/* The choice of states in a mode of reduced index; scenario/structure/dummies.c has its equations.
 * The choice lives in the frame. In other modes these functions do nothing. */
#ifndef SALTUS_SIM_INTEGRATE_CONSTRAINTS_H
#define SALTUS_SIM_INTEGRATE_CONSTRAINTS_H

#include "sim/run.h"

/* For when values have been given from outside: the next solution of the equations is the point
 * nearest to them that meets the constraints. */
void constraints_adopt(Run *run);

/* Notes the present values, before switches may change the constraints. */
void constraints_note(Run *run);

/* After one of those two and a solution. Ends the run if that has moved a state, and otherwise
 * chooses the states. Returns whether the run goes on. */
bool constraints_confirm(Run *run);

/* Between steps. Returns whether other states have been chosen, which needs a restart. */
bool constraints_review(Run *run);

#endif
