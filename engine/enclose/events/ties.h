/* Derivatives of a run that starts exactly on a guard. Its neighbours start on both sides, so the
 * guard's side is decided for the run alone. */
#ifndef SALTUS_ENCLOSE_EVENTS_TIES_H
#define SALTUS_ENCLOSE_EVENTS_TIES_H

#include "enclose/events/frozen_mode.h"

/* If the other side of a tied guard would change the result, gives up the derivatives by the seeds
 * that lead there. */
void ties_drop_derivatives(InstantState *state, const FrozenMode *frozen);

/* Beyond the start, exact values must hold for the neighbours too. False if that fails the proof.
 */
bool ties_leave_start(InstantState *state, const FrozenMode *frozen);

#endif
