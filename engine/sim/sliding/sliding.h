/* Beginning, holding and ending a motion along a surface. */
#ifndef SALTUS_SIM_SLIDING_SLIDING_H
#define SALTUS_SIM_SLIDING_SLIDING_H

#include "sim/run.h"

/* Slides along the switch in Settling.attracting. */
void sliding_begin_on_switch(Run *run);

/* `guard` is the surface in the present mode, with its reading under the near flow. */
void sliding_begin(Run *run, SlideRequest *request, int guard);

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
