/* Carrying out one event. */
#ifndef SALTUS_SIM_INSTANT_ACTION_H
#define SALTUS_SIM_INSTANT_ACTION_H

#include "sim/run.h"

/* Tests the event's `if`. False also if the run has ended over it. */
bool action_is_allowed(Run *run, const CompiledEvent *event);

/* Applies the event's action, settles the sides and logs it. */
void action_fire(Run *run, const CompiledEvent *event);

/* The same for a caller's action, which stays in the mode and is not logged. */
void action_intervene(Run *run, const Action *action, const double *values);

/* When nothing is left to fire: slides if a `crossing` would undo the last action. */
bool action_completes_relay(Run *run);

/* At an accumulation point: the same for its `zeno` action, or the end of the run without one. */
void action_fire_zeno(Run *run, const CompiledEvent *event);

/* When nothing is left to fire: if a chain of ever closer impacts has used up their speeds, this is
 * its accumulation point. Returns whether it is. */
bool action_ends_collapse(Run *run);

/* Runs the action in Instant.owed, if there is one and the run goes on. */
void action_fire_owed(Run *run);

#endif
