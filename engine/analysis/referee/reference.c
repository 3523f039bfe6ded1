#include "analysis/referee/reference.h"

#include "analysis/pattern.h"
#include "analysis/referee/match.h"
#include "base/error.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

/* The tight run aims this far below the competitors' tolerance, but no lower than LEAST_RTOL, and
 * a probe runs this far above the tight run. */
#define TIGHTER 1e-4
#define LEAST_RTOL 1e-14
#define LOOSER 100.0

void caveat_add(Caveats *caveats, const char *format, ...) {
    char line[2 * MESSAGE_LINE_SIZE];
    va_list values;
    va_start(values, format);
    vsnprintf(line, sizeof line, format, values);
    va_end(values);
    size_t length = strlen(caveats->text);
    if (length + strlen(line) + 2 <= sizeof caveats->text) {
        stpcpy(stpcpy(caveats->text + length, line), "\n");
    }
}

static bool run_at(Study *study, saltus_run *run, TrialRun *trial, double factor) {
    return study_tighten(study, run, factor) && trial_run(study, trial, run, SIZE_MAX);
}

/* Near rounding level a solver may fail, or crawl. A run at the given tolerance tells how many
 * steps are reasonable, and whether a failure is the tolerance's fault. */
static bool try_given_tolerance(Study *study, Referee *self, bool own_limit, bool *completes) {
    bool ran = study_time(study, self->run);
    const saltus_result *result = saltus_run_result(self->run);
    self->rtol = result->rtol;
    *completes = result->status != SALTUS_FAILED;
    if (!ran || result->status == SALTUS_REFUSED) {
        return ran && error_set(&study->error, SALTUS_ERROR_INPUT, "%s", result->message);
    }
    return (pattern_limits_steps(study->pattern) && !own_limit) ||
           study_tune(study, self->run, "max_steps", 1e4 + 50 * (double)result->steps);
}

static bool run_tight(Study *study, Referee *self, bool own_limit) {
    bool completes = false;
    bool ran = try_given_tolerance(study, self, own_limit, &completes);
    self->factor = self->rtol > 0 ? fmin(1, fmax(TIGHTER, LEAST_RTOL / self->rtol)) : TIGHTER;
    ran = ran && run_at(study, self->run, &self->tight, self->factor);
    while (ran && completes && self->tight.result.status == SALTUS_FAILED && self->factor < 1) {
        self->factor = fmin(1, 10 * self->factor);
        ran = run_at(study, self->run, &self->tight, self->factor);
    }
    if (ran && !trial_completed(&self->tight)) {
        self->horizon = self->tight.direction * self->tight.result.t;
        caveat_add(&self->caveats,
                   "The tighter run ended as %s at t = %.6g; later events do not count.",
                   saltus_status_name(self->tight.result.status), self->tight.result.t);
    }
    return ran;
}

typedef struct {
    double start, probe_rtol, rtol;
    double horizon;
    bool explosive;
} ErrorGrowth;

/* In a regular motion, the error in time for each unit of tolerance grows at most like the time
 * multiplied by the number of events. A model that goes far beyond that is explosive. Its horizon
 * is where that growth is first passed and a competitor may be off by a hundredth of the spacing,
 * given that a multistep method can be 10,000 times less exact than a Taylor series. */
static void weigh_pair(void *user, const FiringPair *pair) {
    ErrorGrowth *self = user;
    double gain = pair->error / self->probe_rtol;
    double regular = (pair->truth->t - self->start) * (double)(pair->index + 1);
    if (pair->index < 4 || gain <= regular) {
        return;
    }
    self->explosive |= gain > 1e4 * regular;
    if (1e4 * self->rtol * gain > 0.01 * pair->spacing) {
        self->horizon = fmin(self->horizon, nextafter(pair->truth->t, -INFINITY));
    }
}

static bool find_horizon(Study *study, Referee *self) {
    TrialRun probe = {0};
    self->probe = pattern_copy(study->model, self->run, &study->error);
    bool ran = self->probe && run_at(study, self->probe, &probe, self->factor * LOOSER);
    ErrorGrowth found = {self->tight.direction * self->tight.result.from,
                         fmax(probe.result.rtol, LEAST_RTOL), self->rtol, INFINITY, false};
    match_logs(&self->tight.log, &probe.log, self->horizon,
               &(PairVisitor){.matched = weigh_pair, .user = &found});
    if (ran && found.explosive && found.horizon < self->horizon) {
        self->horizon = found.horizon;
        self->chaotic = true;
        caveat_add(
            &self->caveats,
            "The model magnifies small errors, as in chaos, so that all runs part ways: only "
            "events before t = %.6g count as matched, missed or spurious.",
            self->tight.direction * found.horizon);
    }
    log_free(&probe.log);
    return ran;
}

bool reference_run(Study *study, Referee *self, bool own_limit) {
    self->horizon = INFINITY;
    /* Brent's method competes in no default row, and the engine's choice of solver copes with all.
     */
    return study_add_run(study, "auto", "brent", &self->run) && run_tight(study, self, own_limit) &&
           find_horizon(study, self);
}

void reference_free(Referee *self) {
    log_free(&self->truth);
    log_free(&self->tight.log);
    saltus_run_free(self->run);
    saltus_run_free(self->probe);
}
