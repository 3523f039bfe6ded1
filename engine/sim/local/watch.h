/* Reading and searching one guard, on the polynomials of the states that it reads. */
#ifndef SALTUS_SIM_LOCAL_WATCH_H
#define SALTUS_SIM_LOCAL_WATCH_H

#include "sim/local/state.h"

void watch_prepare(Local *local);

/* Brings the unknowns that a program reads to a time, in Stage.y. */
void watch_load(const Local *local, const Program *program, double t);

/* Brings all unknowns there to the run's time. */
void watch_load_states(const Local *local);

/* At the run's time, with the bands of the tightest tolerances. */
Reading watch_read(Local *local, int guard);

/* The same, where the value and its band are enough. */
Reading watch_glance(Local *local, int guard);

/* How far a number with this band may be from the truth, after the run so far. */
static inline double watch_noise(const Local *local, double band) {
    return (local->method->quantised ? SIGNIFICANCE : NOISE) * local->coarseness * band;
}

/* Queues the next thing that each of Local.searches does. */
void watch_search_listed(Local *local);

/* Quantised states cannot be tightened, so a guard that may graze is followed until that shows. */
void watch_note_graze(Local *local, int guard);

#endif
