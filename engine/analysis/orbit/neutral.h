/* The directions in which an orbit may drift, as a walker does along the ground. */
#ifndef SALTUS_ANALYSIS_ORBIT_NEUTRAL_H
#define SALTUS_ANALYSIS_ORBIT_NEUTRAL_H

#include "analysis/orbit/shooting.h"

/* Fills the shot's matrix and gap from its lap and sizes, and takes those directions out of them.
 */
void neutral_reduce(const Shooter *shooter, Shot *shot);

#endif
