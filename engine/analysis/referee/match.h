/* Pairing the events of a run with the true ones, by name and time. */
#ifndef SALTUS_ANALYSIS_REFEREE_MATCH_H
#define SALTUS_ANALYSIS_REFEREE_MATCH_H

#include "analysis/referee/log.h"

#include <stdint.h>

typedef struct {
    int64_t matched, missed, spurious;
    int64_t in_tails;  /* unmatched only because one run took a Zeno tail further; not counted */
    double max_error;  /* NaN if nothing was matched */
    double drift_time; /* the first mismatch after the run had drifted far off; else infinite */
} Score;

typedef struct {
    const LoggedFiring *truth, *found; /* one is NULL for a firing without a partner */
    double error;                      /* in time; of the last pair if there is no partner */
    double spacing;                    /* the mean between the true firings of this name */
    size_t index;                      /* among them */
} FiringPair;

/* Either function may be NULL. They get the firings that count, name by name. */
typedef struct {
    void (*matched)(void *user, const FiringPair *pair);
    void (*unmatched)(void *user, const FiringPair *pair);
    void *user;
} PairVisitor;

/* Both logs are sorted. Only events up to `horizon` count. `visitor` may be NULL. */
Score match_logs(const FiringLog *truth, const FiringLog *found, double horizon,
                 const PairVisitor *visitor);

/* The `matched` pairs that match_logs counted, in their true order. To be freed; NULL if memory ran
 * out. */
FiringPair *match_list(const FiringLog *truth, const FiringLog *found, double horizon,
                       size_t matched);

#endif
