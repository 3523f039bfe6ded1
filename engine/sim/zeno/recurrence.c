#include "sim/zeno/recurrence.h"

#include "sim/policy.h"

#include <math.h>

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
                            pace(&marks[0], &marks[1]) < QUICKENING * pace(&marks[1], &marks[2]);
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

        set_mark(recurrence);
    } else if (interval > 0 && interval <= 0.5 * recurrence->marks[0].interval) {
        set_mark(recurrence);
    }
    return recurrence->converges;
}

/* Intervals that fall as a power of their number take ever more instants to halve. */
bool recurrence_is_power_law(const Recurrence *recurrence) {
    const Halving *marks = recurrence->marks;
    return marks[0].count > RETRIES &&
           QUICKENING * QUICKENING * (marks[0].count - 1) > marks[1].count;
}

double recurrence_limit(const Recurrence *recurrence) {
    const Halving *marks = recurrence->marks;
    if (recurrence_is_power_law(recurrence)) {
        double last = marks[0].time - marks[1].time;
        double ratio = last / (marks[1].time - marks[2].time);
        return fmax(recurrence->time, marks[0].time + last * ratio / (1 - ratio));
    }
    /* Geometric intervals are in proportion to the time that remains. */
    double slope = (recurrence->time - marks[1].time) / (marks[1].interval - recurrence->interval);
    return recurrence->time + fmax(0, slope) * recurrence->interval;
}

/* The verdict falls one instant later, and the one after that must still be resolved. */
bool recurrence_fades(const Recurrence *recurrence) {
    double ratio = fmin(1, recurrence->size / recurrence->last_size);
    return recurrence->size * ratio * ratio <= NOISE;
}

bool recurrence_outruns_time(const Recurrence *recurrence, double time_grain) {
    const Halving *marks = recurrence->marks;
    double ratio = pow(marks[0].interval / marks[1].interval, 1 / marks[0].count);
    return recurrence->interval * ratio * ratio <= PATIENCE * time_grain;
}

bool recurrence_is_too_slow(const Recurrence *recurrence, double start) {
    double remainder = recurrence_limit(recurrence) - recurrence->time;
    return recurrence->marks[0].count >= SLOW_HALVING &&
           remainder <= LAST_STRETCH * (recurrence->time - start);
}
