/* Two firings pair up unless the next one on either side fits better. The error of the last pair
 * is taken off first, so a run that lags ever more, even by many firings, stays matched. */
#include "analysis/referee/match.h"

#include <math.h>
#include <stdlib.h>

/* As shares of the mean spacing: firings this close always pair up, even if they lie closer still
 * to others, and a run this far off has drifted. */
#define CLOSE 0.001
#define ADRIFT 0.05

typedef struct {
    const FiringLog *truth, *found;
    double horizon;
    PairVisitor visitor;
    Score score;
} Matcher;

/* Where the matching of one name stands. */
typedef struct {
    FiringSeries truth, found;
    size_t i, j;
    double spacing, lag;
} MatchCursor;

typedef enum { PAIRED, MISSED, SPURIOUS } MatchOutcome;

static double distance(const MatchCursor *at, size_t i, size_t j) {
    bool exist = i < at->truth.count && j < at->found.count;
    return exist ? fabs(at->found.at[j].t - at->lag - at->truth.at[i].t) : INFINITY;
}

static MatchOutcome judge(const MatchCursor *at) {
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

static void visit(const Matcher *self, void (*call)(void *user, const FiringPair *pair),
                  const MatchCursor *at, MatchOutcome verdict) {
    if (call) {
        call(self->visitor.user, &(FiringPair){verdict == SPURIOUS ? NULL : &at->truth.at[at->i],
                                               verdict == MISSED ? NULL : &at->found.at[at->j],
                                               fabs(at->lag), at->spacing, at->i});
    }
}

static void count_pair(Matcher *self, MatchCursor *at) {
    double t = at->truth.at[at->i].t;
    at->lag = at->found.at[at->j].t - t;
    if (t <= self->horizon) {
        self->score.matched++;
        self->score.max_error = fmax(self->score.max_error, fabs(at->lag));
        visit(self, self->visitor.matched, at, PAIRED);
    }
}

static void count_unmatched(Matcher *self, const MatchCursor *at, MatchOutcome verdict) {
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
    visit(self, self->visitor.unmatched, at, verdict);
    self->score.missed += missed;
    self->score.spurious += !missed;
    if (at->spacing > 0 && fabs(at->lag) > ADRIFT * at->spacing) {
        self->score.drift_time = fmin(self->score.drift_time, t);
    }
}

static void match_name(Matcher *self, const char *name) {
    MatchCursor at = {.truth = log_series(self->truth, name),
                      .found = log_series(self->found, name)};
    if (at.truth.count > 1) {
        size_t last = at.truth.count - 1;
        at.spacing = (at.truth.at[last].t - at.truth.at[0].t) / (double)last;
    }
    while (at.i < at.truth.count || at.j < at.found.count) {
        MatchOutcome verdict = judge(&at);
        if (verdict == PAIRED) {
            count_pair(self, &at);
        } else {
            count_unmatched(self, &at, verdict);
        }
        at.i += verdict != SPURIOUS;
        at.j += verdict != MISSED;
    }
}

Score match_logs(const FiringLog *truth, const FiringLog *found, double horizon,
                 const PairVisitor *visitor) {
    Matcher self = {truth,
                    found,
                    horizon,
                    visitor ? *visitor : (PairVisitor){0},
                    {.max_error = NAN, .drift_time = INFINITY}};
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

static void keep_pair(void *user, const FiringPair *pair) {
    FiringPair **next = user;
    *(*next)++ = *pair;
}

static int by_true_order(const void *left, const void *right) {
    const LoggedFiring *a = ((const FiringPair *)left)->truth;
    const LoggedFiring *b = ((const FiringPair *)right)->truth;
    return a->t != b->t ? (a->t > b->t) - (a->t < b->t)
                        : (a->order > b->order) - (a->order < b->order);
}

FiringPair *match_list(const FiringLog *truth, const FiringLog *found, double horizon,
                       size_t matched) {
    FiringPair *pairs = calloc(matched + 1, sizeof *pairs);
    if (pairs) {
        FiringPair *next = pairs;
        match_logs(truth, found, horizon, &(PairVisitor){.matched = keep_pair, .user = &next});
        qsort(pairs, matched, sizeof *pairs, by_true_order);
    }
    return pairs;
}
