/* Noticing that instants accumulate, and extrapolating to where they do. */
#ifndef SALTUS_SIM_ZENO_ZENO_H
#define SALTUS_SIM_ZENO_ZENO_H

#include "sim/run.h"

Zeno *zeno_create(Run *run);
/* Makes room for so many surfaces. */
void zeno_reserve(Run *run, int surfaces);
void zeno_reset(Run *run);

/* Notes that a guard has crossed, or that an event has come due, at the present instant. */
void zeno_note_crossing(Run *run, int guard);
void zeno_note_timer(Run *run, int id);

/* Notes that an event has fired. */
void zeno_note_firing(Run *run, const Event *event);

/* Whether the instants have come as close together as the tolerances can tell apart. With
 * `handled` false it waits a little for an event with a `zeno` action that takes part. */
bool zeno_is_reached(Run *run, bool handled);

/* Whether an accumulation was about to be reached, so that it explains a loop or chatter. */
bool zeno_is_near(Run *run);

/* Makes the present instant the accumulation point. */
void zeno_declare_now(Run *run);

/* Moves the run to the accumulation point, and forgets the accumulation. */
void zeno_leap(Run *run);

/* Leaps there and ends the run. `event` is the one that accumulates, or NULL for a switch. */
bool zeno_end(Run *run, const Event *event);

/* A factor on the solver's tolerances that keeps shrinking excursions resolved. */
double zeno_tightening(const Run *run);

/* Gives that up, for a solver that has failed. Returns whether it was in force. */
bool zeno_relax(Run *run);

/* NAME.zeno */
const char *zeno_event_name(Run *run, const Event *event);

#endif
