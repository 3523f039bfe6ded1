/* The times of an `at` event. */
#ifndef SALTUS_SIM_INSTANT_TIMETABLE_H
#define SALTUS_SIM_INSTANT_TIMETABLE_H

#include "sim/run.h"

/* The first that is not before `earliest`, or infinity. NaN if any of them is. */
double timetable_next(Run *run, const CompiledEvent *event, double earliest);

#endif
