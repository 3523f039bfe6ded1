/* The right sides that an event with `values: trigger` keeps while its action waits. They lie in
 * Run.kept, in the order of their triggers, and the action's mark is their place there. */
#ifndef SALTUS_SIM_INSTANT_KEPT_H
#define SALTUS_SIM_INSTANT_KEPT_H

#include "sim/run.h"

/* Keeps the event's right sides, which it evaluates if `values` is NULL. Returns their mark. */
int kept_take(Run *run, const CompiledEvent *event, const double *values);

#endif
