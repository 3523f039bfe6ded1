/* Runs differ if one has an event that the other lacks, has it at quite another time or in another
 * order, or cannot go on where the other does. What their tolerances explain is no difference. */
#include "analysis/verify/difference.h"

#include "analysis/referee/match.h"

#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

/* A run's error in time stays within so many times its rtol and its span, in a regular motion. */
#define ERROR_GAIN 100.0
/* ... but no more of the span than this is put down to a loose tolerance. */
#define LARGEST_SHARE 0.01
/* An event that is off by this share of the time so far is another event. */
#define FAR_OFF 0.05

typedef struct {
    const TrialRun *run, *tight;
    double horizon, span;
    RunDifference *found;
} DifferenceSearch;

__attribute__((format(printf, 4, 5))) static void note(const DifferenceSearch *self, double t,
                                                       const char *event, const char *format, ...) {
    if (t < self->found->t && t <= self->horizon) {
        self->found->t = t;
        self->found->event = event;
        va_list values;
        va_start(values, format);
        vsnprintf(self->found->text, sizeof self->found->text, format, values);
        va_end(values);
    }
}

static double end_of(const TrialRun *trial) {
    return trial->direction * trial->result.t;
}

static double uncertainty(const DifferenceSearch *self, const TrialRun *trial, double t) {
    return fmin(ERROR_GAIN * trial->result.rtol, LARGEST_SHARE) * self->span +
           8 * DBL_EPSILON * fabs(t);
}

/* A guard that grazes zero turns an error in its value into the root of that in time. */
static bool is_far_off(const DifferenceSearch *self, double t, double error) {
    double elapsed = t - self->run->direction * self->run->result.from;
    return error > FAR_OFF * elapsed + sqrt(self->run->result.rtol) * self->span;
}

/* An event at the very end may fall on either side of it, but not one just before a `stop`. */
static void check_unmatched(void *user, const FiringPair *pair) {
    const DifferenceSearch *self = user;
    const LoggedFiring *firing = pair->truth ? pair->truth : pair->found;
    const TrialRun *other = pair->truth ? self->run : self->tight;
    double slack = 2 * pair->error + uncertainty(self, self->run, firing->t);
    if (firing->t + (other->result.status == SALTUS_STOPPED ? 0 : slack) <= end_of(other)) {
        note(self, firing->t, firing->name, "'%.200s' fires at t = %.12g only in %s", firing->name,
             other->direction * firing->t, pair->truth ? "the tighter run" : "this run");
    }
}

static void check_matched(void *user, const FiringPair *pair) {
    const DifferenceSearch *self = user;
    double first = fmin(pair->truth->t, pair->found->t), direction = self->run->direction;
    if (is_far_off(self, first, pair->error)) {
        note(self, first, pair->truth->name,
             "'%.200s' fires at t = %.12g, but at t = %.12g in the tighter run", pair->truth->name,
             direction * pair->found->t, direction * pair->truth->t);
    }
}

/* The pairs are in the tighter run's order, which means nothing where that run cannot tell. */
static void check_order(const DifferenceSearch *self, const FiringPair *pairs, size_t count) {
    const FiringPair *latest = NULL; /* in this run, among those that surely come earlier */
    const FiringPair *next = pairs;
    for (const FiringPair *pair = pairs; pair < pairs + count; pair++) {
        double t = pair->truth->t;
        for (; next->truth->t < t - uncertainty(self, self->tight, t); next++) {
            latest = latest && latest->found->order > next->found->order ? latest : next;
        }
        if (latest && latest->found->order > pair->found->order &&
            !log_in_tail(&self->tight->log, t)) {
            note(self, fmin(pair->found->t, latest->truth->t), pair->found->name,
                 "'%.200s' fires before '%.200s' at t = %.12g, but after it in the tighter run",
                 pair->found->name, latest->found->name, self->run->direction * pair->found->t);
            return;
        }
    }
}

/* A `stop` that only one run has is an event, and is found as one. */
static void check_ends(const DifferenceSearch *self) {
    bool ours_first = end_of(self->run) < end_of(self->tight);
    const TrialRun *early = ours_first ? self->run : self->tight;
    const TrialRun *late = ours_first ? self->tight : self->run;
    saltus_status status = early->result.status;
    double t = end_of(early), gap = end_of(late) - t;
    if (status != SALTUS_FINISHED && status != SALTUS_STOPPED &&
        (status == late->result.status ? is_far_off(self, t, gap)
                                       : gap > uncertainty(self, self->run, t))) {
        note(self, t, NULL, "%s ends as %s at t = %.12g, but %s goes on to t = %.12g",
             ours_first ? "this run" : "the tighter run", saltus_status_name(status),
             early->result.t, ours_first ? "the tighter run" : "this run", late->result.t);
    }
}

bool difference_find(RunDifference *difference, const TrialRun *run, const TrialRun *tight,
                     double horizon) {
    *difference = (RunDifference){.t = INFINITY};
    double span = fmin(end_of(run), end_of(tight)) - run->direction * run->result.from;
    DifferenceSearch self = {run, tight, horizon, span, difference};
    Score score = match_logs(&tight->log, &run->log, horizon,
                             &(PairVisitor){check_matched, check_unmatched, &self});
    difference->time_error = score.matched > 0 ? score.max_error : 0;
    FiringPair *pairs = match_list(&tight->log, &run->log, horizon, (size_t)score.matched);
    if (!pairs) {
        return false;
    }
    check_order(&self, pairs, (size_t)score.matched);
    free(pairs);
    check_ends(&self);
    return true;
}
