/* Where, within a step, a guard keeps its sign for every member of the set. */
#ifndef SALTUS_ENCLOSE_EVENTS_SCAN_H
#define SALTUS_ENCLOSE_EVENTS_SCAN_H

#include "enclose/arithmetic/polynomial.h"

typedef struct {
    /* The guard is strictly on its side after the start and up to here. */
    double clear;

    /* If not 0: here it is strictly on the other side, and from `clear` to here its rate is never
     * zero, so each member crosses exactly once. */
    double through;

    /* Its rate is not zero from `clear` to the end of the step, but that is too early. */
    bool cut_short;
} RootBracket;

/* The guard is on `side` at the start; or, if `contact` is not 0, it and its derivatives below
 * that order are exactly zero there. */
RootBracket scan_guard(TaylorBound guard, int side, int contact, double length);

/* Whether the guard's rate has this sign on all of [from, to]. */
bool scan_monotonic(TaylorBound guard, int sign, double from, double to);

#endif
