/* Telling the listeners of samples and events. Their time is kept off the run's clock. */
#ifndef SALTUS_SIM_RECORD_H
#define SALTUS_SIM_RECORD_H

#include "sim/run.h"

static inline bool record_wants_rows(const Run *run) {
    return (run->listeners.sample || run->listeners.trace) && !run->streams.muted;
}

static inline bool record_wants_events(const Run *run) {
    return (run->listeners.event && !run->streams.muted) || record_wants_rows(run);
}

/* Every variable at the run's present point, by column. */
void record_values(Run *run, double *values);

/* Takes over a malloc'd choice of columns for the listeners; NULL is all. */
void record_watch(Run *run, bool *watched);

/* A row for the present point, unless the last row is at this time already. */
void record_row(Run *run);

/* A row for the present point, whose values a caller has changed. */
void record_change(Run *run);

/* The last rows of a run. */
void record_end(Run *run);

/* Refuses the run if a listed time lies outside it. */
bool record_check_times(Run *run);

void record_decision(Run *run, const saltus_decision *decision);

/* Both strings must last until the run is reset. */
void record_phase(Run *run, const char *subject, const char *phase);

/* The rows before `to`, from the present step. With NULL for that, the state stands still. */
void record_until(Run *run, double to, const saltus_step *step);

/* The two halves of logging an event: before its action, and once that has taken effect. */
void record_before(Run *run);
void record_event(Run *run, const char *name, unsigned classes, int from, bool changes);

#endif
