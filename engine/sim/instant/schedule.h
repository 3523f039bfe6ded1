/* Instants that are known in advance: timers, delayed actions, and the roots of clock guards. */
#ifndef SALTUS_SIM_INSTANT_SCHEDULE_H
#define SALTUS_SIM_INSTANT_SCHEDULE_H

#include "sim/run.h"

/* Actions beyond the end wait only for a saved state, so they get less room. */
enum { MOST_DELAYED = 1000000, MOST_SAVED_DELAYED = 100000 };

static inline bool schedule_is_timer(const CompiledEvent *event) {
    return event->trigger == TRIGGER_AT || event->trigger == TRIGGER_EVERY;
}

/* When a clock guard leaves its side; infinity if it is not heading for zero. */
double schedule_clock_time(const Run *run, const Guard *guard);

/* Works out a timer's next time, which is now or later. False if the run has ended. */
bool schedule_timer(Run *run, const CompiledEvent *event);

/* The same for all of the mode's timers, after their times may have changed. */
bool schedule_timers(Run *run);

bool schedule_delay_with(Run *run, const CompiledEvent *event, double delay, const double *values);

/* The same without `values`, the right sides that the event keeps: it evaluates them now. */
static inline bool schedule_delay(Run *run, const CompiledEvent *event, double delay) {
    return schedule_delay_with(run, event, delay, NULL);
}

/* Takes a delayed action that is due now, if there is one. */
bool schedule_take_delayed(Run *run, Delayed *taken);

/* Adds to the heap of delayed actions. */
void schedule_put_back(Run *run, Delayed entry);

/* Cancels the delayed actions of an event. */
void schedule_cancel(Run *run, int id);

/* Likewise of those that the mode lacks, or whose part is in another mode. */
void schedule_drop_inactive(Run *run);

/* Sets Run.due. */
void schedule_update(Run *run);

#endif
