/* The intervals between like instants: whether they shrink towards a finite time, and which. */
#ifndef SALTUS_SIM_ZENO_RECURRENCE_H
#define SALTUS_SIM_ZENO_RECURRENCE_H

#include <stdbool.h>

/* Set each time that the interval has halved. Long baselines keep noise out of the estimates. */
typedef struct {
    double time, interval;
    double count; /* of the instants since the mark before */
} Halving;

typedef struct {
    double time, interval;
    double size, last_size; /* of the guard's excursion in the interval, in bands */
    double count;           /* since the newest mark */
    int mark_count;
    Halving marks[3]; /* the newest first */

    bool converges;
} Recurrence;

void recurrence_start(Recurrence *recurrence, double time);

/* Returns whether the instants converge. */
bool recurrence_note(Recurrence *recurrence, double time, double size);

/* The rest is for converging instants. */
double recurrence_limit(const Recurrence *recurrence);
bool recurrence_is_power_law(const Recurrence *recurrence);

/* Three reasons to follow them no further: their excursions are about to vanish in the guard's
 * noise, or their intervals in the rounding of time, or they have all but arrived and hardly
 * progress. */
bool recurrence_fades(const Recurrence *recurrence);
bool recurrence_outruns_time(const Recurrence *recurrence, double time_grain);
bool recurrence_is_too_slow(const Recurrence *recurrence, double start);

#endif
