/* Logging where sliding begins and ends. Only what an instant has settled on is logged. */
#ifndef SALTUS_SIM_SLIDING_LOG_H
#define SALTUS_SIM_SLIDING_LOG_H

#include "sim/run.h"

/* Tells the listener of phases what the log says of a surface. */
void sliding_report(Run *run, int surface);

/* Logs the switches that have become `on`. Unless `recorded`, the values before are those of the
 * instant's start or of its last event. Returns whether there were any. */
bool sliding_log(Run *run, bool on, int from, bool recorded);

/* After record_before and a settling: the ends, then the beginnings. */
void sliding_log_all(Run *run, int from);

#endif
