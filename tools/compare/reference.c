#include "compare/reference.h"

#include "command/load.h"
#include "command/message.h"
#include "compare/match.h"
#include "record/columns.h"

#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

/* The tight run aims this far below the competitors' tolerance, but no lower than LEAST_RTOL, and
 * a probe runs this far above the tight run. */
#define TIGHTER 1e-4
#define LEAST_RTOL 1e-14
#define LOOSER 100.0

#define APPEND(text, ...) append(text, sizeof(text), __VA_ARGS__)

__attribute__((format(printf, 3, 4))) static void append(char *text, size_t size,
                                                         const char *format, ...) {
    size_t length = strlen(text);
    va_list values;
    va_start(values, format);
    vsnprintf(text + length, size - length, format, values);
    va_end(values);
}

/* Brent's method competes in no default row, and the engine's choice of solver copes with all. */
static int create_referee(const Arguments *given, const saltus_model *model, saltus_run **run) {
    int code = create_run(given, model, run);
    saltus_error *error = NULL;
    if (!code && (!saltus_run_choose(*run, "solver", "auto", &error) ||
                  !saltus_run_choose(*run, "locator", "brent", &error))) {
        return complain_of_error(error);
    }
    return code;
}

static int run_at(Reference *self, Trial *trial, double factor) {
    int code = trial_tune(self->run, "tighten", factor);
    return code ? code : trial_run(trial, self->run, SIZE_MAX);
}

/* Near rounding level a solver may fail, or crawl. A run at the given tolerance tells how many
 * steps are reasonable, and whether a failure is the tolerance's fault. */
static int try_given_tolerance(Reference *self, const Arguments *given, bool *completes) {
    const saltus_result *result = NULL;
    int code = trial_time(self->run, &result);
    self->rtol = result->rtol;
    *completes = result->status != SALTUS_FAILED;
    if (code || result->status == SALTUS_REFUSED) {
        return code ? code : complain_of_result(result);
    }
    print_warning(result);
    return arguments_value(given, "--max-steps")
               ? EXIT_OK
               : trial_tune(self->run, "max_steps", 1e4 + 50 * (double)result->steps);
}

static int run_tight(Reference *self, const Arguments *given, double *factor) {
    bool completes = false;
    int code = try_given_tolerance(self, given, &completes);
    *factor = self->rtol > 0 ? fmin(1, fmax(TIGHTER, LEAST_RTOL / self->rtol)) : TIGHTER;
    code = code ? code : run_at(self, &self->tight, *factor);
    while (!code && completes && self->tight.result.status == SALTUS_FAILED && *factor < 1) {
        *factor = fmin(1, 10 * *factor);
        code = run_at(self, &self->tight, *factor);
    }
    if (!code && !trial_completed(&self->tight)) {
        self->horizon = self->tight.direction * self->tight.result.t;
        APPEND(self->caveats,
               "The tighter run ended as %s at t = %.6g; later events do not count.\n",
               saltus_status_name(self->tight.result.status), self->tight.result.t);
    }
    return code;
}

typedef struct {
    double start, probe_rtol, rtol;
    double horizon;
    bool explosive;
} Sensitivity;

/* In a regular motion, the error in time for each unit of tolerance grows at most like the time
 * multiplied by the number of events. A model that goes far beyond that is explosive. Its horizon
 * is where that growth is first passed and a competitor may be off by a hundredth of the spacing,
 * given that a multistep method can be 10,000 times less exact than a Taylor series. */
static void weigh_pair(void *user, const Pair *pair) {
    Sensitivity *self = user;
    double gain = pair->error / self->probe_rtol;
    double regular = (pair->t - self->start) * (double)(pair->index + 1);
    if (pair->index < 4 || gain <= regular) {
        return;
    }
    self->explosive |= gain > 1e4 * regular;
    if (1e4 * self->rtol * gain > 0.01 * pair->spacing) {
        self->horizon = fmin(self->horizon, nextafter(pair->t, -INFINITY));
    }
}

static int find_horizon(Reference *self, double factor) {
    Trial probe = {0};
    int code = run_at(self, &probe, factor * LOOSER);
    Sensitivity found = {self->tight.direction * self->tight.result.from,
                         fmax(probe.result.rtol, LEAST_RTOL), self->rtol, INFINITY, false};
    match_logs(&self->tight.log, &probe.log, self->horizon, weigh_pair, &found);
    if (!code && found.explosive && found.horizon < self->horizon) {
        self->horizon = found.horizon;
        APPEND(self->caveats,
               "The model magnifies small errors, as in chaos, so that all runs part ways: only "
               "events before t = %.6g count as matched, missed or spurious.\n",
               self->tight.direction * found.horizon);
    }
    log_free(&probe.log);
    return code;
}

/* Adds the listed times within the run's span, and returns the latest. */
static double add_listed(Reference *self, const saltus_reference *listed) {
    const Trial *tight = &self->tight;
    double end = tight->direction * tight->result.until;
    if (tight->result.status == SALTUS_STOPPED) {
        /* The event that stopped the run may be listed a little later than it was found. */
        end =
            tight->direction * tight->result.t + 1e-6 * fabs(tight->result.t - tight->result.from);
    }
    double latest = -INFINITY;
    for (int i = 0; i < listed->count; i++) {
        double t = tight->direction * listed->times[i];
        if (t >= tight->direction * tight->result.from && t <= end) {
            log_add(&self->truth, listed->event, t);
            latest = fmax(latest, t);
        }
    }
    return latest;
}

/* A list may give just the first firings. The rest are those after the one nearest to its last. */
static size_t count_covered(Series series, double latest) {
    size_t count = 0;
    while (count < series.count && series.at[count].t <= latest) {
        count++;
    }
    if (count == series.count || isinf(latest)) {
        return count;
    }
    double before = count > 0 ? latest - series.at[count - 1].t : INFINITY;
    return count + (series.at[count].t - latest < before);
}

static const saltus_reference *find_listed(const saltus_model *model, const char *name) {
    const saltus_reference *listed;
    for (int i = 0; (listed = saltus_model_reference(model, i)); i++) {
        if (strcmp(listed->event, name) == 0) {
            break;
        }
    }
    return listed;
}

/* Returns how many of the true times are the scenario's. */
static size_t gather_truth(Reference *self, const saltus_model *model, bool use_listed) {
    const Log *tight = &self->tight.log;
    size_t computed = 0;
    for (size_t i = 0; i < tight->count;) {
        Series series = log_series(tight, tight->firings[i].name);
        const saltus_reference *listed = use_listed ? find_listed(model, series.at->name) : NULL;
        for (size_t k = listed ? count_covered(series, add_listed(self, listed)) : 0;
             k < series.count; k++) {
            computed += log_add(&self->truth, series.at[k].name, series.at[k].t);
        }
        i += series.count;
    }
    const saltus_reference *listed;
    for (int i = 0; use_listed && (listed = saltus_model_reference(model, i)); i++) {
        if (log_series(tight, listed->event).count == 0) {
            add_listed(self, listed);
        }
    }
    log_sort(&self->truth);
    log_copy_tails(&self->truth, tight);
    return self->truth.count - computed;
}

static void describe(Reference *self, size_t listed, double factor) {
    const Trial *tight = &self->tight;
    self->resolution = 4 * DBL_EPSILON * fmax(fabs(tight->result.from), fabs(tight->result.t));
    if (listed > 0) {
        APPEND(self->origin, "the scenario's reference");
    }
    if (listed > 0 && listed < self->truth.count) {
        APPEND(self->origin, " for %zu event%s, and for the rest ", listed,
               plural((long long)listed));
    }
    if (listed == 0 || listed < self->truth.count) {
        APPEND(self->origin, "a tighter run (%s with the brent locator at rtol %.2g)",
               *tight->solvers ? tight->solvers : "no solver", tight->result.rtol);
        self->resolution += tight->result.rtol * fabs(tight->result.t - tight->result.from);
        if (factor > 0.011) {
            APPEND(self->caveats, "There is little room below this tolerance, so the errors "
                                  "include those of the tighter run.\n");
        }
    }
    Score check = match_logs(&self->truth, &tight->log, self->horizon, NULL, NULL);
    if (check.missed > 0 || check.spurious > 0) {
        APPEND(self->caveats, "A much tighter run does not find the events that the scenario's "
                              "reference lists either; the list may be wrong.\n");
    }
}

int reference_make(Reference *reference, const Arguments *given, const saltus_model *model) {
    *reference = (Reference){.horizon = INFINITY};
    double factor = 1;
    int code = create_referee(given, model, &reference->run);
    code = code ? code : run_tight(reference, given, &factor);
    code = code ? code : find_horizon(reference, factor);
    if (code) {
        APPEND(reference->origin, "no reference, as its run was cut short");
        return code;
    }
    bool changed = arguments_value(given, "--set") || arguments_value(given, "--from");
    if (changed && saltus_model_reference(model, 0)) {
        APPEND(reference->caveats,
               "The scenario's reference is not used, as --set or --from changes the problem.\n");
    }
    describe(reference, gather_truth(reference, model, !changed), factor);
    return reference->truth.out_of_memory ? complain_of_memory() : EXIT_OK;
}

void reference_free(Reference *reference) {
    log_free(&reference->truth);
    log_free(&reference->tight.log);
    saltus_run_free(reference->run);
}
