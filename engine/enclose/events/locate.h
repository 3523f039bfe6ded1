/* Carrying a set onto the guard that all its members cross first. */
#ifndef SALTUS_ENCLOSE_EVENTS_LOCATE_H
#define SALTUS_ENCLOSE_EVENTS_LOCATE_H

#include "enclose/events/instant.h"
#include "enclose/events/scan.h"
#include "enclose/flow/segment.h"

/* What the guards of a segment do within one step. */
typedef struct {
    Arena *arena;
    const Segment *segment;
    const TaylorStep *step;
    TaylorBound *envelopes;
    RootBracket *brackets;
    int first; /* the guard that is clear for the shortest time, or -1 if all are to the end */

    double located; /* after a location: no member needed longer than this */
    int leader;     /* after a failed one: a guard that is crossed, or -1, */
    int rival;      /* and another that may come before it */
} Detection;

/* Guard number `ignored` counts as clear; it may be -1. */
Detection detect_in_step(Arena *arena, const Segment *segment, const TaylorStep *step, int ignored);

/* The arrival refers to the segment's set and frozen mode. False unless one guard is proved to be
 * crossed once, transversally, and before or together with every other. */
bool locate_crossing(Detection *detection, Arena *parent, Arrival *arrival);

#endif
