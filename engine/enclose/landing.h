/* Carrying a set onto the guard that all its members cross first. */
#ifndef SALTUS_ENCLOSE_LANDING_H
#define SALTUS_ENCLOSE_LANDING_H

#include "enclose/instant.h"
#include "enclose/leg.h"
#include "enclose/scan.h"

/* What the guards of a leg do within one step. */
typedef struct {
    Arena *arena;
    const Leg *leg;
    const Step *step;
    Polynomial *envelopes;
    Passage *passages;
    int first; /* the guard that is clear for the shortest time, or -1 if all are to the end */

    double landed; /* after a landing: no member needed longer than this */
    int leader;    /* after a failed one: a guard that is crossed, or -1, */
    int rival;     /* and another that may come before it */
} Survey;

/* Guard number `ignored` counts as clear; it may be -1. */
Survey survey_step(Arena *arena, const Leg *leg, const Step *step, int ignored);

/* The arrival refers to the leg's set and regime. False unless one guard is proved to be crossed
 * once, transversally, and before or together with every other. */
bool survey_land(Survey *survey, Arena *parent, Arrival *arrival);

#endif
