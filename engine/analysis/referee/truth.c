/* The true event times of a comparison: the scenario's own, and the tight run's for the rest. */
#include "analysis/referee/reference.h"

#include "analysis/referee/match.h"
#include "base/error.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

/* Adds the listed times within the run's span, and returns the latest. */
static double add_listed(Referee *self, const saltus_reference *listed) {
    const TrialRun *tight = &self->tight;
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
static size_t count_covered(FiringSeries series, double latest) {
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
static size_t gather_truth(Referee *self, const saltus_model *model, bool use_listed) {
    const FiringLog *tight = &self->tight.log;
    size_t computed = 0;
    for (size_t i = 0; i < tight->count;) {
        FiringSeries series = log_series(tight, tight->firings[i].name);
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

static void describe(Referee *self, size_t listed) {
    const TrialRun *tight = &self->tight;
    self->resolution = 4 * DBL_EPSILON * fmax(fabs(tight->result.from), fabs(tight->result.t));
    if (listed > 0 && listed == self->truth.count) {
        snprintf(self->origin, sizeof self->origin, "the scenario's reference");
        return;
    }
    char first[100] = "";
    if (listed > 0) {
        snprintf(first, sizeof first, "the scenario's reference for %zu event%s, and for the rest ",
                 listed, listed == 1 ? "" : "s");
    }
    snprintf(self->origin, sizeof self->origin,
             "%sa tighter run (%s with the brent locator at rtol %.2g)", first,
             *tight->solvers ? tight->solvers : "no solver", tight->result.rtol);
    self->resolution += tight->result.rtol * fabs(tight->result.t - tight->result.from);
    if (self->factor > 0.011) {
        caveat_add(&self->caveats, "There is little room below this tolerance, so the errors "
                                   "include those of the tighter run.");
    }
}

bool reference_make(Study *study, Referee *self, bool changed) {
    if (!reference_run(study, self, false)) {
        snprintf(self->origin, sizeof self->origin, "no reference, as its run was cut short");
        return false;
    }
    if (changed && saltus_model_reference(study->model, 0)) {
        caveat_add(&self->caveats,
                   "The scenario's reference is not used, as --set or --from changes the problem.");
    }
    describe(self, gather_truth(self, study->model, !changed));
    Score check = match_logs(&self->truth, &self->tight.log, self->horizon, NULL);
    if (check.missed > 0 || check.spurious > 0) {
        caveat_add(&self->caveats,
                   "A much tighter run does not find the events that the scenario's "
                   "reference lists either; the list may be wrong.");
    }
    return !self->truth.out_of_memory || error_no_memory(&study->error);
}
