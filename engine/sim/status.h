/* Ending a run, and saying why in the user's terms. */
#ifndef SALTUS_SIM_STATUS_H
#define SALTUS_SIM_STATUS_H

#include "sim/run.h"

/* Ends the run unless it has ended already. The message starts with the time and the mode.
 * All of these return false. */
bool status_end(Run *run, saltus_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Ends it before its start. With a position, the message shows that place in the scenario. */
bool status_refuse(Run *run, const Position *where, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* For a plugin that cannot take a mode. A NULL reason is a lack of memory. */
bool status_plugin_refused(Run *run, const Stage *stage, const saltus_plugin_info *plugin,
                           const char *reason);

/* Fails it where the solver gave up, naming the variable that is the likely cause. */
bool status_solver_failed(Run *run, saltus_outcome outcome);

const char *status_unknown_name(const Run *run, int unknown);

/* The first event whose trigger reads a guard, or NULL if only a flow does. */
const Event *status_guard_event(const Run *run, int guard);

double status_clock(void);

#endif
