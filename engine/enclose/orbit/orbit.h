/* Refining the guess of an orbit by Newton's method, and proving it by Krawczyk's test. */
#ifndef SALTUS_ENCLOSE_ORBIT_ORBIT_H
#define SALTUS_ENCLOSE_ORBIT_ORBIT_H

#include "enclose/orbit/section.h"

/* The guess has the events of the turn from `first` to `last`. On success the attempt
 * has its outcome and period. Otherwise the prover has the failure. */
bool orbit_prove(const Dynamics *dynamics, const Section *first, const Section *last,
                 const OrbitGuess *guess);

#endif
