/* Two firings pair up unless the next one on either side fits better. The error of the last pair
 * is taken off first, so a run that lags ever more, even by many firings, stays matched. */
#include "compare/match.h"

#include <math.h>

/* As shares of the mean spacing: firings this close always pair up, even if they lie closer still
 * to others, and a run this far off has drifted. */
#define CLOSE 0.001
#define ADRIFT 0.05

typedef struct {
    const Log *truth, *found;
    double horizon;
    PairVisitor visit;
    void *user;
    Score score;
} Matcher;

/* Where the matching of one name stands. */
typedef struct {
    Series truth, found;
    size_t i, j;
    double spacing, lag;
} Cursor;

typedef enum { PAIRED, MISSED, SPURIOUS } Verdict;

static double distance(const Cursor *at, size_t i, size_t j) {
    bool exist = i < at->truth.count && j < at->found.count;
    return exist ? fabs(at->found.at[j].t - at->lag - at->truth.at[i].t) : INFINITY;
}

static Verdict judge(const Cursor *at) {
    if (at->i == at->truth.count || at->j == at->found.count) {
        return at->j == at->found.count ? MISSED : SPURIOUS;
    }
    double here = distance(at, at->i, at->j);
    if (here <= CLOSE * at->spacing) {
        return PAIRED;
    }
    if (distance(at, at->i + 1, at->j) < here) {
        return MISSED;
    }
    return distance(at, at->i, at->j + 1) < here ? SPURIOUS : PAIRED;
}

static void count_pair(Matcher *self, Cursor *at) {
    double t = at->truth.at[at->i].t;
    at->lag = at->found.at[at->j].t - t;
    if (t <= self->horizon) {
        self->score.matched++;
        self->score.max_error = fmax(self->score.max_error, fabs(at->lag));
        if (self->visit) {
            self->visit(self->user, &(Pair){t, fabs(at->lag), at->spacing, at->i});
        }
    }
}

static void count_unmatched(Matcher *self, const Cursor *at, Verdict verdict) {
    bool missed = verdict == MISSED;
    double t = missed ? at->truth.at[at->i].t : at->found.at[at->j].t - at->lag;
    if (t > self->horizon) {
        return;
    }
    bool both_accumulate = self->truth->tail_count > 0 && self->found->tail_count > 0;
    if (both_accumulate &&
        (missed ? log_in_tail(self->found, t + at->lag) : log_in_tail(self->truth, t))) {
        self->score.in_tails++;
        return;
    }
    self->score.missed += missed;
    self->score.spurious += !missed;
    if (at->spacing > 0 && fabs(at->lag) > ADRIFT * at->spacing) {
        self->score.drift_time = fmin(self->score.drift_time, t);
    }
}

static void match_name(Matcher *self, const char *name) {
    Cursor at = {.truth = log_series(self->truth, name), .found = log_series(self->found, name)};
    if (at.truth.count > 1) {
        size_t last = at.truth.count - 1;
        at.spacing = (at.truth.at[last].t - at.truth.at[0].t) / (double)last;
    }
    while (at.i < at.truth.count || at.j < at.found.count) {
        Verdict verdict = judge(&at);
        if (verdict == PAIRED) {
            count_pair(self, &at);
        } else {
            count_unmatched(self, &at, verdict);
        }
        at.i += verdict != SPURIOUS;
        at.j += verdict != MISSED;
    }
}

Score match_logs(const Log *truth, const Log *found, double horizon, PairVisitor visit,
                 void *user) {
    Matcher self = {truth, found, horizon, visit, user, {.max_error = NAN, .drift_time = INFINITY}};
    for (size_t i = 0; i < truth->count; i += log_series(truth, truth->firings[i].name).count) {
        match_name(&self, truth->firings[i].name);
    }
    for (size_t i = 0; i < found->count; i += log_series(found, found->firings[i].name).count) {
        if (log_series(truth, found->firings[i].name).count == 0) {
            match_name(&self, found->firings[i].name);
        }
    }
    return self.score;
}
