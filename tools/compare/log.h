/* The names and times of a run's events, kept for matching against another run's. */
#ifndef SALTUS_COMPARE_LOG_H
#define SALTUS_COMPARE_LOG_H

#include <stdbool.h>
#include <stddef.h>

/* Times are in the direction of travel: negated in a backward run. */
typedef struct {
    const char *name; /* not owned */
    double t;
} Firing;

/* From the last firing that a run took one by one, to the time where firings accumulate. */
typedef struct {
    double from, to;
} ZenoTail;

/* Starts as all zeros. */
typedef struct {
    Firing *firings;
    size_t count, capacity;
    ZenoTail *tails; /* in order of time */
    size_t tail_count, tail_capacity;
    bool out_of_memory;
} Log;

/* Both are called in order of time. They return false if memory ran out. */
bool log_add(Log *log, const char *name, double t);
bool log_add_accumulation(Log *log, double t);

void log_copy_tails(Log *log, const Log *source);

/* By name, and within a name by time. */
void log_sort(Log *log);

/* The firings of one name in a sorted log. */
typedef struct {
    const Firing *at;
    size_t count;
} Series;

Series log_series(const Log *log, const char *name);

/* Whether `t` falls in one of the log's tails, or about as far after it. */
bool log_in_tail(const Log *log, double t);

void log_free(Log *log);

#endif
