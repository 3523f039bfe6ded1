/* Times the search for events, when a run is profiled. */
#ifndef SALTUS_SIM_STOPWATCH_H
#define SALTUS_SIM_STOPWATCH_H

#include "sim/run.h"

void stopwatch_lap(Stopwatch *watch, double *account);

/* Each ends the lap that is running, if any. */
static inline void stopwatch_switch(Run *run, double *account) {
    if (run->stopwatch.on) {
        stopwatch_lap(&run->stopwatch, account);
    }
}

static inline void stopwatch_detect(Run *run) {
    stopwatch_switch(run, &run->result.detect_seconds);
}

static inline void stopwatch_locate(Run *run) {
    stopwatch_switch(run, &run->result.locate_seconds);
}

static inline void stopwatch_stop(Run *run) {
    stopwatch_switch(run, NULL);
}

/* A solver's own root finding calls for its functions at time t. */
void stopwatch_root_call(Run *run, double t);

/* It has handed control back. */
void stopwatch_roots_done(Run *run);

#endif
