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
    double first_interval;
    bool converges;
} Recurrence;

void recurrence_start(Recurrence *recurrence, double time);

/* Returns whether the instants converge. */
bool recurrence_note(Recurrence *recurrence, double time, double size);

/* Of converging instants: their limit, and whether following them further would be futile. */
double recurrence_limit(const Recurrence *recurrence);
bool recurrence_is_exhausted(const Recurrence *recurrence, double start, double time_grain);

#endif
