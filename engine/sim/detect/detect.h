/* Finding the next passage of any guard in the present step. */
#ifndef SALTUS_SIM_DETECT_DETECT_H
#define SALTUS_SIM_DETECT_DETECT_H

#include "sim/sides/doubt.h"

/* Takes the first passage between the run's time and `to` that needs an instant. Crossings before
 * it that can fire nothing just change their guards' sides. */
bool detect_next(Run *run, double to, Passage *passage);

/* For when the step or the guards have changed. */
static inline void detect_forget(Run *run) {
    run->detection.scanned = false;
}

/* Searches on for one guard, after its passage has been dealt with. */
void detect_resume(Run *run, int guard, double from, double to);

/* A guard on the dense output. */
double detect_value(Run *run, int guard, double t);
Course detect_course(Run *run, int guard, double t);

#endif
