/* The coordinates of a Poincaré section: whatever has a say in the motion after an event. */
#ifndef SALTUS_SIM_SECTION_CHART_H
#define SALTUS_SIM_SECTION_CHART_H

#include "expr/walk.h"
#include "scenario/scenario.h"

/* Something that repeats as a variable grows: a function such as sin, or the period of a clock. */
typedef struct {
    Node node; /* NO_NODE if there is none */
    bool is_clock;
} Cycle;

typedef struct {
    int variable;
    Cycle cycle; /* if it has one, it is measured in turns of that, and whole turns do not count */
    bool is_stamp;  /* a time that an event has noted, which is measured from the section's */
    bool may_count; /* while its values are whole numbers, they are the positions of a switch */
} Coordinate;

typedef struct {
    LIST(Coordinate) coordinates; /* time first, then states and held values */
    LIST(int) switches;           /* further variables, which must come back exactly */
    LIST(Cycle) forcings;         /* the cycles of time */
    bool has_stamps;
    const unsigned *ways; /* see variation/assigned.h */
} Chart;

Chart chart_create(Arena *arena, const Scenario *scenario, const char *section);

#endif
