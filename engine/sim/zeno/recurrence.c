#include "sim/zeno/recurrence.h"

#include <math.h>

/* An interval this much longer than the newest mark's ends an accumulation. */
static const double RELAPSE = 3;

/* Intervals must have shrunk this much in all before they are believed. */
static const double LEAST_SHRINKAGE = 16;

/* A slow accumulation is left once a halving takes so many instants and so little time remains. */
static const double SLOW_COUNT = 2e4;
static const double SLOW_REMAINDER = 1e-4;

void recurrence_start(Recurrence *recurrence, double time) {
    *recurrence = (Recurrence){.time = time};
}

/* The time that the interval took to shrink by a factor of e, between two marks. */
static double pace(const Halving *newer, const Halving *older) {
    return (newer->time - older->time) / log(older->interval / newer->interval);
}

static void set_mark(Recurrence *recurrence) {
    Halving *marks = recurrence->marks;
    marks[2] = marks[1];
    marks[1] = marks[0];
    marks[0] = (Halving){recurrence->time, recurrence->interval, recurrence->count};
    recurrence->count = 0;
    recurrence->mark_count += recurrence->mark_count < 3;
    /* Intervals such as 1/k shrink at a steady pace and add up to infinity. */
    recurrence->converges = recurrence->mark_count == 3 &&
                            pace(&marks[0], &marks[1]) < 0.95 * pace(&marks[1], &marks[2]);
}

bool recurrence_note(Recurrence *recurrence, double time, double size) {
    double interval = time - recurrence->time;
    recurrence->time = time;
    recurrence->interval = interval;
    recurrence->last_size = recurrence->size;
    recurrence->size = size;
    recurrence->count++;
    if (recurrence->mark_count == 0 || interval > RELAPSE * recurrence->marks[0].interval) {
        recurrence->mark_count = 0;
        recurrence->first_interval = interval;
        set_mark(recurrence);
    } else if (interval > 0 && interval <= 0.5 * recurrence->marks[0].interval) {
        set_mark(recurrence);
    }
    return recurrence->converges;
}

/* Intervals that fall as a power of their number take ever more instants to halve. */
static bool follows_power_law(const Recurrence *recurrence) {
    const Halving *marks = recurrence->marks;
    return marks[0].count >= 20 && marks[0].count > 1.1 * marks[1].count + 1;
}

double recurrence_limit(const Recurrence *recurrence) {
    const Halving *marks = recurrence->marks;
    if (follows_power_law(recurrence)) {
        double last = marks[0].time - marks[1].time;
        double ratio = last / (marks[1].time - marks[2].time);
        return fmax(recurrence->time, marks[0].time + last * ratio / (1 - ratio));
    }
    /* Geometric intervals are in proportion to the time that remains. */
    double slope = (recurrence->time - marks[1].time) / (marks[1].interval - recurrence->interval);
    return recurrence->time + fmax(0, slope) * recurrence->interval;
}

bool recurrence_is_exhausted(const Recurrence *recurrence, double start, double time_grain) {
    const Halving *marks = recurrence->marks;
    if (recurrence->interval * LEAST_SHRINKAGE > recurrence->first_interval) {
        return false;
    }
    /* The verdict falls one instant later, and the one after that must still be resolved. */
    double size_ratio = fmin(1, recurrence->size / recurrence->last_size);
    double ratio = pow(marks[0].interval / marks[1].interval, 1 / marks[0].count);
    double remainder = recurrence_limit(recurrence) - recurrence->time;
    return recurrence->size * size_ratio * size_ratio <= 4 ||
           recurrence->interval * ratio * ratio <= 256 * time_grain ||
           (marks[0].count >= SLOW_COUNT &&
            remainder <= SLOW_REMAINDER * (recurrence->time - start));
}
