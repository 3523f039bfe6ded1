/* The return map of an event, with its derivatives.
 *
 * A lap starts where another has ended, just after the event, but with other coordinates. It takes
 * over all the rest: the mode, the switches, and the sides of the guards that the event has left on
 * zero, which makes the map smooth around the section. So time goes on from lap to lap, and what is
 * found to close has closed in successive periods. All of this must run under the run's arena_try.
 */
#ifndef SALTUS_SIM_SECTION_SECTION_H
#define SALTUS_SIM_SECTION_SECTION_H

#include "sim/run.h"
#include "sim/section/chart.h"

/* A vector has an entry for each coordinate, and one more for the parameter. A matrix has such a
 * row for each coordinate. */
typedef struct {
    Snapshot anchor; /* the run at the end */
    double *start, *end;
    double *gap;         /* from the first to the second, without whole turns */
    double *slopes;      /* of the end by the start */
    double *mean_slopes; /* the same at fixed times, averaged over the lap */
    double *time_slopes;
    double *speeds, *sizes; /* at the end */
    bool *is_state;         /* of the user's, in the mode at the end */

    double t, period; /* NaN after a failure */
    int mode;
    double *before, *after; /* the event, by column */
    int mode_before;
    const char *changed; /* the mode or switch that has not come back, or NULL */
    LIST(int) tallies;   /* how often each of Section.marks was passed */
} Lap;

typedef struct {
    Run *run;
    Arena *arena;
    const char *event;
    int parameter; /* the variable that is followed, or -1 */
    Chart chart;
    int count;    /* of coordinates */
    double error; /* the least that counts as a difference between laps, relative to a size */

    double span, level;         /* of the first run, and its tolerances' */
    double *units, *unit_rates; /* by coordinate: the length of a turn or 1, and its derivative */
    double *values, *switches, *time_row;
    bool *pinned;
    int pinned_capacity;

    LIST(const char *) marks; /* the events and guards that have changed the motion */
    NodeMap guard_marks;
    Lap *lap; /* that is under way */
    /* The rates go on from the last lap. They then stay on the section, and so warn of no tie that
     * only a point beside it would meet. */
    bool chained;
    int firings;
    int64_t laps;
    const char *fault; /* why the last lap failed */

    bool (*goes_on)(void *user); /* is asked at each firing */
    void *user;
} Section;

/* For a run that has not started, which then belongs to the section. */
Section *section_create(Run *run, const char *event, int parameter);
Lap section_new_lap(const Section *section);

/* Goes from the start to the first firing, or to the last of the run. Fills only what belongs to
 * the end of `lap`. */
bool section_reach(Section *section, bool last, Lap *lap);

/* From the coordinates `start` to the firing after so many returns. */
bool section_lap(Section *section, const Lap *from, const double *start, int returns, Lap *lap);

/* An event or a guard that the second lap passes more or less often, or NULL. If that lap has
 * failed, it says nothing of those that it has not come to. */
const char *lap_differs(const Section *section, const Lap *one, const Lap *other);

/* The period of a forcing that does not fit into this time, or 0. */
double section_misfit(Section *section, double period);

/* At the end of a lap: what is still to change the model at a fixed time, or NULL. */
const char *section_pending(Section *section);

#endif
