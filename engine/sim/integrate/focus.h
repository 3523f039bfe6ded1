/* Guards take part in error control: one that is not resolved lowers the tolerances. */
#ifndef SALTUS_SIM_INTEGRATE_FOCUS_H
#define SALTUS_SIM_INTEGRATE_FOCUS_H

#include "sim/run.h"

/* From fresh readings: lowers the tolerances so that a guard's band shrinks by about `factor`.
 * False if they are as low as they go. The solver must then restart. */
bool focus_on(Run *run, int guard, double factor);

/* Whether focus_on would succeed. */
bool focus_can_narrow(Run *run, int guard);

/* Goes back to the user's tolerances, until a guard needs more again. */
void focus_release(Run *run);

/* After an instant that has changed the motion: lets go of what no guard needs any more. */
void focus_after_change(Run *run);

/* For a solver that has failed: goes back to the user's tolerances. False if it had those. */
bool focus_give_up(Run *run);

/* Whether the solver must restart, because the rounding of a flow has outgrown a tolerance. */
bool focus_meets_rounding(Run *run);

/* How many times its band a guard may be off by what its states take over from others; at least 1.
 */
double focus_inheritance(Run *run, int guard);

#endif
