/* What the guards do during a step. Every member is known to start with none of them negative. */
#ifndef SALTUS_ENCLOSE_WIDE_SCAN_H
#define SALTUS_ENCLOSE_WIDE_SCAN_H

#include "enclose/wide/stride.h"

typedef enum {
    GUARD_CLEAR,   /* positive after the start, or at rest on zero */
    GUARD_FALLING, /* so each member has one crossing at most, and squarely */
    GUARD_GRAZED   /* neither is proved */
} GuardCourse;

typedef struct {
    GuardCourse *courses; /* by guard */
    int threats;          /* how many are not clear */
    int last;             /* the last of those */
    bool through;         /* every member crosses one of them */
} GuardScan;

/* Shortens the step where that settles more. False if the proof fails. */
bool scan_guards(Cell *cell, Stride *stride, GuardScan *scan);

/* When each member reaches a falling guard, given that it does within the step. */
Model scan_crossing_time(Cell *cell, const Stride *stride, int guard);

#endif
