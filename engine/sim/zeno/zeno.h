/* Noticing that instants accumulate, and extrapolating to where they do. */
#ifndef SALTUS_SIM_ZENO_ZENO_H
#define SALTUS_SIM_ZENO_ZENO_H

#include "sim/snapshot.h"

Zeno *zeno_create(Run *run);
/* Makes room for so many surfaces. */
void zeno_reserve(Run *run, int surfaces);
void zeno_reset(Run *run);

/* Notes that a guard has crossed, or that an event has come due, at the present instant. */
void zeno_note_crossing(Run *run, int guard);
void zeno_note_timer(Run *run, int id);

/* The same on local clocks, where `pace` is the guard's rate over its band. Both return whether the
 * instants may accumulate, and follow that no further. */
bool zeno_foresee_crossing(Run *run, int guard, bool rises, double pace);
bool zeno_foresee_timer(Run *run, int id);

/* Whether instants have been converging until just now. */
bool zeno_is_following(const Run *run);

/* Notes that an event has fired. */
void zeno_note_firing(Run *run, const EventPlan *plan);

/* Whether the instants have come as close together as the tolerances can tell apart. With
 * `handled` false it waits a little for an event with a `zeno` action that takes part. */
bool zeno_is_reached(Run *run, bool handled);

/* Whether an accumulation was about to be reached, so that it explains a loop or chatter. */
bool zeno_is_near(Run *run);

/* Makes the present instant the accumulation point. */
void zeno_declare_now(Run *run);

/* Moves the run to the accumulation point, and forgets the accumulation. */
void zeno_leap(Run *run);

/* Leaps there and ends the run, unless no action takes part and it can slide from there. `event` is
 * the one that accumulates, or NULL for a switch. */
bool zeno_end(Run *run, const Event *event);

/* NAME.zeno */
const char *zeno_event_name(Run *run, const Event *event);

/* Whether a guard has been crossing at intervals, and another crossing is about due. */
bool zeno_expects_crossing(const Run *run, int guard);

void zeno_transfer(Run *run, Transfer *transfer);

#endif
