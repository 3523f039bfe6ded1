/* Recognising two events that undo each other at one instant, between which the run must slide. */
#ifndef SALTUS_SIM_SLIDING_RELAY_H
#define SALTUS_SIM_SLIDING_RELAY_H

#include "sim/run.h"

/* Slides instead of firing an event that would only undo the last one. `values` are those of its
 * action. Returns whether it did, or ended the run over it. */
bool relay_slides_instead(Run *run, const CompiledEvent *event, const double *values);

/* A `crossing` that the flow is about to make, back through the surface of the last action; or
 * NULL. It cannot fire, but it may be the other half of a relay. */
const CompiledEvent *relay_crossing_back(const Run *run);

/* Remembers an action that is about to be applied, in case the next one undoes it. */
void relay_note_move(Run *run, const CompiledEvent *event, const double *values);

#endif
