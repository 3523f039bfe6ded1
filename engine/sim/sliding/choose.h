/* Choosing which switches of a sliding form hold the motion: a complementarity problem, solved by
 * pivoting as the sides settle. */
#ifndef SALTUS_SIM_SLIDING_CHOOSE_H
#define SALTUS_SIM_SLIDING_CHOOSE_H

#include "sim/run.h"

/* Before the equations are solved: frees the multipliers if a change has left them no effect. */
void choose_prepare(Run *run, bool first);

/* With Stage.wanted_sides found, and `sound` if derivatives count. Returns whether it has changed
 * which switches are on, set Settling.attracting for another form, or ended the run. */
bool choose_grips(Run *run, bool sound);

/* Whether a basic switch's multiplier has passed its lower bound (-1) or its upper (1); else 0.
 * Ends the run if both. */
int choose_exit(Run *run, int which);

/* The same where a jump has left the surface behind. Needs SlideMemory.drift. */
int choose_jump(const Run *run, int which);

/* The rate that has just passed through zero must not decide the side by its residual. */
void choose_doubt_residual(Run *run, int which, int side);

#endif
