/* Pairing the events of a run with the true ones, by name and time. */
#ifndef SALTUS_COMPARE_MATCH_H
#define SALTUS_COMPARE_MATCH_H

#include "compare/log.h"

#include <stdint.h>

typedef struct {
    int64_t matched, missed, spurious;
    int64_t in_tails;  /* unmatched only because one run took a Zeno tail further; not counted */
    double max_error;  /* NaN if nothing was matched */
    double drift_time; /* the first mismatch after the run had drifted far off; else infinite */
} Score;

typedef struct {
    double t, error;
    double spacing; /* the mean between the true firings of this name */
    size_t index;   /* among them */
} Pair;

typedef void (*PairVisitor)(void *user, const Pair *pair);

/* Both logs are sorted. Only events up to `horizon` count. `visit` may be NULL; it gets the pairs
 * name by name. */
Score match_logs(const Log *truth, const Log *found, double horizon, PairVisitor visit, void *user);

#endif
