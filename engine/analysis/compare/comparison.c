/* A comparison as the public interface shows it: who takes part, and the standings. */
#include "analysis/compare/contest.h"

#include "analysis/pattern.h"
#include "base/error.h"

#include <math.h>
#include <stdlib.h>

saltus_comparison *saltus_comparison_create(const saltus_model *model, const saltus_run *pattern,
                                            saltus_error **error) {
    saltus_comparison *contest = calloc(1, sizeof *contest);
    if (contest ? study_init(&contest->study, model, pattern, error) : error_no_memory(error)) {
        return contest;
    }
    saltus_comparison_free(contest);
    return NULL;
}

void saltus_comparison_free(saltus_comparison *comparison) {
    if (!comparison) {
        return;
    }
    for (int i = 0; i < comparison->entry_count; i++) {
        log_free(&comparison->entries[i].trial.log);
        saltus_run_free(comparison->entries[i].run);
        free(comparison->entries[i].details);
    }
    for (int i = 0; i < MOST_METHODS; i++) {
        free(comparison->methods[SALTUS_ROLE_SOLVER].names[i]);
        free(comparison->methods[SALTUS_ROLE_LOCATOR].names[i]);
    }
    reference_free(&comparison->reference);
    study_free(&comparison->study);
    free(comparison->entries);
    free(comparison->rows);
    free(comparison);
}

void saltus_comparison_interrupt(saltus_comparison *comparison) {
    study_interrupt(&comparison->study);
}

/* Choosing it for the pattern checks the name; every run of a comparison has methods of its own. */
bool saltus_comparison_add(saltus_comparison *comparison, saltus_role role, const char *choice,
                           saltus_error **error) {
    const char *key = role == SALTUS_ROLE_SOLVER ? "solver" : "locator";
    MethodList *list = &comparison->methods[role != SALTUS_ROLE_SOLVER];
    if (list->count == MOST_METHODS) {
        return error_set(error, SALTUS_ERROR_INPUT, "a comparison takes at most %d %ss",
                         MOST_METHODS, key);
    }
    if (!study_is_new(&comparison->study, error) ||
        !saltus_run_choose(comparison->study.pattern, key, choice, error)) {
        return false;
    }
    list->names[list->count] = strdup(choice);
    return list->names[list->count] ? ++list->count : error_no_memory(error);
}

/* DAE modes run on IDA whatever is chosen, so other solvers matter only if there are other modes.
 */
static const char *const *default_solvers(const saltus_model *model) {
    static const char *const ODE[] = {"cvode-adams", "cvode-bdf", NULL};
    static const char *const DAE[] = {"ida", NULL};
    const saltus_mode_info *mode;
    for (int i = 0; (mode = saltus_model_mode(model, i)); i++) {
        bool is_ode = mode->contact_count > 0 ? mode->index == 0 : mode->algebraic_count == 0;
        if (is_ode && mode->state_count > 0) {
            return ODE;
        }
    }
    return DAE;
}

static bool add_defaults(saltus_comparison *contest, saltus_role role, const char *const *names,
                         saltus_error **error) {
    bool added = true;
    for (bool wanted = contest->methods[role].count == 0; wanted && added && *names; names++) {
        added = saltus_comparison_add(contest, role, *names, error);
    }
    return added;
}

static bool enter_all(saltus_comparison *contest) {
    const MethodList *solvers = &contest->methods[SALTUS_ROLE_SOLVER];
    const MethodList *locators = &contest->methods[SALTUS_ROLE_LOCATOR];
    int count = solvers->count * locators->count;
    contest->entries = calloc((size_t)count + 1, sizeof *contest->entries);
    contest->rows = calloc((size_t)count + 1, sizeof(saltus_comparison_row *));
    if (!contest->entries || !contest->rows) {
        return error_no_memory(&contest->study.error);
    }
    for (int i = 0; i < count; i++) {
        Contestant *entry = &contest->entries[contest->entry_count++];
        entry->row.solver = solvers->names[i / locators->count];
        entry->row.locator = locators->names[i % locators->count];
        entry->row.detect_seconds = entry->row.locate_seconds = NAN;
        entry->total = entry->finding = (Timing){NAN, NAN};
        contest->rows[i] = &entry->row;
        if (!study_add_run(&contest->study, entry->row.solver, entry->row.locator, &entry->run)) {
            return false;
        }
    }
    return true;
}

static void fill_row(Contestant *entry) {
    const TrialRun *trial = &entry->trial;
    saltus_comparison_row *row = &entry->row;
    row->status = trial->result.status;
    row->message = trial->message;
    row->warning = trial->warning;
    row->warning_count = trial->result.warning_count;
    row->completed = trial_completed(trial);
    row->sound = contest_is_sound(trial, &entry->score);
    row->events = trial->result.events;
    row->missed = entry->score.missed;
    row->spurious = entry->score.spurious;
    row->in_zeno_tails = entry->score.in_tails;
    row->drift_time = trial->direction * entry->score.drift_time;
    row->max_time_error = entry->score.max_error;
    row->max_guard_residual = trial->max_residual;
    row->flow_evals = trial->result.flow_evals;
    row->guard_evals = trial->result.guard_evals;
    row->fallbacks = trial->result.fallbacks;
    row->seconds = entry->total.best;
}

static const saltus_standings *publish(saltus_comparison *contest) {
    Referee *reference = &contest->reference;
    int optimised = contest_sundials_optimised();
    if (optimised == 0) {
        caveat_add(&reference->caveats,
                   "The SUNDIALS in use was built without optimisation, which slows its solvers "
                   "and its root finding: the times flatter their rivals.");
    }
    for (int i = 0; i < contest->scored_count; i++) {
        fill_row(&contest->entries[i]);
    }
    contest->standings = (saltus_standings){
        .interrupted = atomic_load(&contest->study.interrupted),
        .row_count = contest->scored_count,
        .planned_rows = contest->entry_count,
        .locator_count = contest->methods[SALTUS_ROLE_LOCATOR].count,
        .rows = contest->rows,
        .reference = reference->origin,
        .caveats = reference->caveats.text,
        .warning = reference->tight.warning,
        .horizon = reference->tight.direction < 0 ? -reference->horizon : reference->horizon,
        .resolution = reference->resolution,
        .rtol = reference->rtol,
        .native = reference->tight.result.native,
        .sundials_optimised = optimised};
    return &contest->standings;
}

const saltus_standings *saltus_comparison_run(saltus_comparison *comparison, unsigned flags,
                                              saltus_error **error) {
    /* The second is Hénon's method as published, without our polishing and fallback. */
    static const char *const LOCATORS[] = {"henon", "henon:fallback=off", "sundials", "bisection",
                                           NULL};
    Study *study = &comparison->study;
    if (!study_is_new(study, error) ||
        !add_defaults(comparison, SALTUS_ROLE_SOLVER, default_solvers(study->model), error) ||
        !add_defaults(comparison, SALTUS_ROLE_LOCATOR, LOCATORS, error)) {
        return NULL;
    }
    study->begun = true;
    bool changed = flags & SALTUS_COMPARE_CHANGED || pattern_changes_problem(study->pattern);
    if (enter_all(comparison) && reference_make(study, &comparison->reference, changed)) {
        contest_hold(comparison);
    }
    if (!study->error && flags & SALTUS_COMPARE_DETAILS) {
        contest_add_details(comparison);
    }
    return study_conclude(study, error) ? publish(comparison) : NULL;
}
