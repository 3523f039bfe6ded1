/* Checking a run against a much tighter one by a solver of another family. */
#include "saltus/analysis.h"

#include "analysis/referee/reference.h"
#include "analysis/verify/difference.h"
#include "base/error.h"

#include <math.h>
#include <stdlib.h>

enum { SERIES = 1, MULTISTEP = 2, RUNGE_KUTTA = 4, UNKNOWN_FAMILY = 8 };

/* Tolerances must fall by this factor to be much tighter. */
#define MUCH_TIGHTER 0.01

/* In order of preference. An explicit one gives up on a stiff model at its limit of steps. The one
 * of order 2 would take too long at the reference's tolerances. */
static const struct {
    const char *solver;
    double least_factor;
} RIVALS[] = {{"taylor", 0}, {"ode45", 0}, {"cvode-bdf", 0}, {"ode23tb", MUCH_TIGHTER}};

struct saltus_verifier {
    Study study;
    saltus_run *run, *rival_run;
    TrialRun first, rival;
    Referee reference;
    RunDifference difference;
    saltus_verification result;
};

saltus_verifier *saltus_verifier_create(const saltus_model *model, const saltus_run *pattern,
                                        saltus_error **error) {
    saltus_verifier *self = calloc(1, sizeof *self);
    if (self ? study_init(&self->study, model, pattern, error) : error_no_memory(error)) {
        return self;
    }
    saltus_verifier_free(self);
    return NULL;
}

void saltus_verifier_free(saltus_verifier *verifier) {
    if (verifier) {
        log_free(&verifier->first.log);
        log_free(&verifier->rival.log);
        saltus_run_free(verifier->run);
        saltus_run_free(verifier->rival_run);
        reference_free(&verifier->reference);
        study_free(&verifier->study);
        free(verifier);
    }
}

void saltus_verifier_interrupt(saltus_verifier *verifier) {
    study_interrupt(&verifier->study);
}

/* Of solvers joined by '+'. The first prefix that fits decides. */
static unsigned families_of(const char *solvers) {
    static const struct {
        const char *prefix;
        unsigned family;
    } KNOWN[] = {{"taylor", SERIES},   {"local", SERIES},        {"cvode", MULTISTEP},
                 {"ida", MULTISTEP},   {"ode113", MULTISTEP},    {"ode15s", MULTISTEP},
                 {"ode", RUNGE_KUTTA}, {"tableau", RUNGE_KUTTA}, {"radau", RUNGE_KUTTA},
                 {"", UNKNOWN_FAMILY}};
    unsigned families = 0;
    for (; *solvers; solvers += strspn(solvers, "+")) {
        size_t i = 0;
        while (strncmp(solvers, KNOWN[i].prefix, strlen(KNOWN[i].prefix)) != 0) {
            i++;
        }
        families |= KNOWN[i].family;
        solvers += strcspn(solvers, "+");
    }
    return families;
}

static bool shares_family(const saltus_verifier *self, const char *solvers) {
    return families_of(self->first.solvers) & families_of(solvers);
}

/* Whether the rival got as far as the model allows, and did not merely give up. */
static bool rival_serves(const saltus_verifier *self) {
    const saltus_result *rival = &self->rival.result, *tight = &self->reference.tight.result;
    return trial_completed(&self->rival) ||
           (rival->status == tight->status &&
            fabs(rival->t - tight->t) <= 1e-3 * fabs(tight->t - tight->from));
}

static bool try_rival(saltus_verifier *self, const char *solver, double factor) {
    Study *study = &self->study;
    const TrialRun *tight = &self->reference.tight;
    return study_tighten(study, self->rival_run, factor) &&
           study_tune(study, self->rival_run, "max_steps", trial_most_steps(tight)) &&
           saltus_run_choose(self->rival_run, "solver", solver, &study->error) &&
           trial_run(study, &self->rival, self->rival_run, trial_most_events(&tight->log));
}

/* The reference run will do if it is of another family, or if no other can solve the model. */
static bool find_rival(saltus_verifier *self, bool *found) {
    const Referee *reference = &self->reference;
    if (!shares_family(self, reference->tight.solvers) ||
        strcmp(reference->tight.solvers, "ida") == 0) {
        return true;
    }
    bool going = study_add_run(&self->study, NULL, "brent", &self->rival_run);
    for (size_t i = 0; going && !*found && i < sizeof RIVALS / sizeof *RIVALS; i++) {
        if (!shares_family(self, RIVALS[i].solver)) {
            going =
                try_rival(self, RIVALS[i].solver, fmax(reference->factor, RIVALS[i].least_factor));
            *found = going && rival_serves(self);
        }
    }
    return going;
}

static double final_error(const saltus_model *model, saltus_run *run, saltus_run *tight_run) {
    const saltus_result *ours = saltus_run_result(run), *tight = saltus_run_result(tight_run);
    double worst = 0;
    const saltus_variable_info *variable;
    for (int i = 0; (variable = saltus_model_variable(model, i)); i++) {
        saltus_variable_kind kind = variable->kind;
        if (kind == SALTUS_STATE || kind == SALTUS_ALGEBRAIC || kind == SALTUS_OUTPUT) {
            worst = fmax(worst, fabs(ours->values[i] - tight->values[i]));
        }
    }
    return worst;
}

static void add_caveats(saltus_verifier *self, const TrialRun *second) {
    Caveats *caveats = &self->reference.caveats;
    if (shares_family(self, second->solvers)) {
        caveat_add(caveats, "No solver of another family could run the whole model, so a fault "
                            "that both runs share would not show.");
    }
    if (self->reference.factor > 1.1 * MUCH_TIGHTER) {
        caveat_add(caveats, "There is little room below this tolerance, so the errors include "
                            "those of the tighter run.");
    }
    if (*second->warning) {
        caveat_add(caveats, "The tighter run warned: %s", second->warning);
    }
}

static bool judge(saltus_verifier *self, const TrialRun *second, saltus_run *second_run) {
    const TrialRun *first = &self->first;
    const RunDifference *difference = &self->difference;
    double horizon = self->reference.chaotic ? self->reference.horizon : INFINITY;
    if (!difference_find(&self->difference, first, second, horizon)) {
        return error_no_memory(&self->study.error);
    }
    add_caveats(self, second);
    bool agrees = isinf(difference->t);
    bool same_end = trial_completed(first) && first->result.status == second->result.status;
    self->result = (saltus_verification){
        .agrees = agrees,
        .difference = difference->text,
        .difference_event = difference->event,
        .difference_time = agrees ? NAN : first->direction * difference->t,
        .time_error = difference->time_error,
        .final_error = same_end ? final_error(self->study.model, self->run, second_run) : NAN,
        .horizon = first->direction * horizon,
        .solvers = second->solvers,
        .rtol = second->result.rtol,
        .independent = !shares_family(self, second->solvers),
        .caveats = self->reference.caveats.text};
    return true;
}

static bool run_first(saltus_verifier *self) {
    Study *study = &self->study;
    return study_add_run(study, NULL, NULL, &self->run) &&
           trial_run(study, &self->first, self->run, SIZE_MAX) &&
           (self->first.result.status != SALTUS_REFUSED ||
            error_set(&study->error, SALTUS_ERROR_INPUT, "%s",
                      saltus_run_result(self->run)->message));
}

const saltus_verification *saltus_verifier_run(saltus_verifier *verifier, saltus_error **error) {
    Study *study = &verifier->study;
    Referee *reference = &verifier->reference;
    if (!study_is_new(study, error)) {
        return NULL;
    }
    study->begun = true;
    verifier->result = (saltus_verification){.interrupted = true,
                                             .difference = "",
                                             .difference_time = NAN,
                                             .time_error = NAN,
                                             .final_error = NAN,
                                             .horizon = NAN,
                                             .solvers = "",
                                             .rtol = NAN,
                                             .caveats = ""};
    bool rival = false;
    if (run_first(verifier) && reference_run(study, reference, true) &&
        find_rival(verifier, &rival)) {
        judge(verifier, rival ? &verifier->rival : &reference->tight,
              rival ? verifier->rival_run : reference->run);
    }
    return study_conclude(study, error) ? &verifier->result : NULL;
}
