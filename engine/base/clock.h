#ifndef SALTUS_BASE_CLOCK_H
#define SALTUS_BASE_CLOCK_H

#include <time.h>

/* Seconds from an arbitrary start. Safe in a signal handler. */
static inline double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* A deadline for pthread_cond_timedwait. */
static inline struct timespec clock_deadline(double seconds) {
    struct timespec time;
    clock_gettime(CLOCK_REALTIME, &time);
    time.tv_nsec += (long)(seconds * 1e9);
    time.tv_sec += time.tv_nsec / 1000000000;
    time.tv_nsec %= 1000000000;
    return time;
}

#endif
