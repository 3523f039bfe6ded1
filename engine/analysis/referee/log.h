/* The names and times of a run's events, kept for matching against another run's. */
#ifndef SALTUS_ANALYSIS_REFEREE_LOG_H
#define SALTUS_ANALYSIS_REFEREE_LOG_H

#include <stdbool.h>
#include <stddef.h>

/* Times are in the direction of travel: negated in a backward run. */
typedef struct {
    const char *name; /* not owned */
    double t;
    size_t order; /* its place among all of the run's firings */
} LoggedFiring;

/* From the last firing that a run took one by one, to the time where firings accumulate. */
typedef struct {
    double from, to;
} ZenoTail;

/* Starts as all zeros. */
typedef struct {
    LoggedFiring *firings;
    size_t count, capacity;
    ZenoTail *tails; /* in order of time */
    size_t tail_count, tail_capacity;
    bool out_of_memory;
} FiringLog;

/* Both are called in order of time. They return false if memory ran out. */
bool log_add(FiringLog *log, const char *name, double t);
bool log_add_accumulation(FiringLog *log, double t);

/* The same for a contact that closes. Where several take turns, their tail has no known end. */
bool log_add_closing(FiringLog *log, double t, double leeway, bool extrapolated);

void log_copy_tails(FiringLog *log, const FiringLog *source);

/* By name, and within a name by time. */
void log_sort(FiringLog *log);

/* The firings of one name in a sorted log. */
typedef struct {
    const LoggedFiring *at;
    size_t count;
} FiringSeries;

FiringSeries log_series(const FiringLog *log, const char *name);

/* Whether `t` falls in one of the log's tails, or about as far after it. */
bool log_in_tail(const FiringLog *log, double t);

void log_free(FiringLog *log);

#endif
