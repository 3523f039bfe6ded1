/* Beginning, holding and ending a motion along a surface. */
#ifndef SALTUS_HYBRID_SLIDING_H
#define SALTUS_HYBRID_SLIDING_H

#include "hybrid/run.h"

/* Slides along the switch in Instant.torn. */
void sliding_begin_on_switch(Run *run);

/* Slides instead of firing an event that would only undo the last one. `values` are those of its
 * action. Returns whether it did, or ended the run over it. */
bool sliding_replaces(Run *run, const CompiledEvent *event, const double *values);

/* A `crossing` that the flow is about to make, back through the surface of the last action; or
 * NULL. It cannot fire, but it may be the other half of a relay. */
const CompiledEvent *sliding_crossing_back(const Run *run);

/* Remembers an action that is about to be applied, in case the next one undoes it. */
void sliding_note_move(Run *run, const CompiledEvent *event, const double *values);

/* Whether the event is one of the two by which a flow lets go. */
static inline bool sliding_is_exit(const Run *run, const CompiledEvent *event) {
    return event->id >= run->scenario->event_id_count;
}

void sliding_let_go(Run *run, const CompiledEvent *exit);

/* Ends sliding before an action that changes the mode or one of the two flows' own values. */
void sliding_make_way(Run *run, const CompiledEvent *event, const Action *action);

/* After settling: ends sliding if a jump has left the surface behind. */
void sliding_verify(Run *run);

/* Puts the state back on the surface if it has drifted off. Returns whether it had. */
bool sliding_undo_drift(Run *run);

#endif
