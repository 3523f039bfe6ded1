/* Which entries of the queue make one instant. */
#ifndef SALTUS_SIM_LOCAL_GATHER_H
#define SALTUS_SIM_LOCAL_GATHER_H

#include "sim/local/state.h"

typedef struct {
    double t;
    bool scheduled;    /* a timer, a delay or a relation on time gives that time */
    const char *doubt; /* why the clocks cannot decide it, or NULL */
} Gathering;

/* For when the first entry is no clock's end. Leaves the instant's guards and timers in
 * Local.near, which may turn out to be none. */
Gathering gather_instant(Local *local);

#endif
