/* Refining a nearly closed orbit by Newton's method, and proving it by Krawczyk's test. */
#ifndef SALTUS_ENCLOSE_ORBIT_ORBIT_H
#define SALTUS_ENCLOSE_ORBIT_ORBIT_H

#include "enclose/orbit/section.h"

/* The orbit from `first` comes close to it at `last`, after so many returns. On success the attempt
 * has its outcome and period. Otherwise the prover has the failure. */
bool orbit_prove(const Dynamics *dynamics, const Section *first, const Section *last, int returns);

#endif
