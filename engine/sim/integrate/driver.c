#include "sim/integrate/driver.h"

#include "sim/acceleration.h"
#include "sim/algebraic/algebraic.h"
#include "sim/integrate/accuracy.h"
#include "sim/integrate/problem.h"
#include "sim/journal.h"
#include "sim/local/local.h"
#include "sim/status.h"
#include "sim/variation/variation.h"

#include <stdio.h>
#include <string.h>

static const char SERIES_SOLVER[] = "taylor";
static const char RADAU_SOLVER[] = "radau";
static const char BDF_SOLVER[] = "cvode-bdf";
static const char DAE_SOLVER[] = "ida";
static const char AUTO_LOCATOR[] = "henon";

/* Radau's factors are seven times as large as BDF's, and are renewed at nearly every step. */
enum { LARGEST_FOR_RADAU = 200 };

/* A series is stable, and cheaper, on a step of this many times the fastest time scale. */
static const double SERIES_REACH = 2;

static bool is_auto(const char *choice) {
    return !choice || strcmp(choice, "auto") == 0;
}

/* `where` is the choice's place in the scenario, which may not name a path; else NULL. */
static bool find(Run *run, saltus_role role, const char *choice, const Position *where,
                 Method *method) {
    const char *fault = registry_find(run->workspace, role, choice, !where, method);
    return !fault || status_refuse(run, where, "%s", fault);
}

static const char *locator_choice(const Run *run) {
    return run->locator_choice ? run->locator_choice : run->scenario->run.locator;
}

bool driver_locator_is_auto(const Run *run) {
    return is_auto(locator_choice(run));
}

static bool resolve_locator(Run *run) {
    const RunSection *section = &run->scenario->run;
    const char *choice = locator_choice(run);
    if (is_auto(choice)) {
        return find(run, SALTUS_ROLE_LOCATOR, AUTO_LOCATOR, NULL, &run->locator);
    }
    return find(run, SALTUS_ROLE_LOCATOR, choice,
                run->locator_choice ? NULL : &section->locator_where, &run->locator);
}

/* Leaves the method empty for `auto`. */
static bool resolve_solver(Run *run, const Mode *mode, const Method *common, Method *method) {
    *method = *common;
    if (mode->solver) {
        *method = (Method){0};
        if (!is_auto(mode->solver) &&
            !find(run, SALTUS_ROLE_SOLVER, mode->solver, &mode->solver_where, method)) {
            return false;
        }
    }
    if (!is_auto(run->solver_choice)) {
        *method = *common;
    }
    if (mode->algebraic_count > 0 && method->solver &&
        !(method->solver->info.traits & SALTUS_SOLVER_DAE)) {
        return find(run, SALTUS_ROLE_SOLVER, DAE_SOLVER, NULL, method);
    }
    return true;
}

bool driver_resolve_methods(Run *run) {
    const Scenario *scenario = run->scenario;
    const char *choice = run->solver_choice ? run->solver_choice : scenario->run.solver;
    const Position *where = run->solver_choice ? NULL : &scenario->run.solver_where;
    Method common = {0};
    bool found = resolve_locator(run) &&
                 (is_auto(choice) || find(run, SALTUS_ROLE_SOLVER, choice, where, &common));
    run->solvers = ARENA_NEW(run->workspace, Method, scenario->info.mode_count);
    for (int i = 0; found && i < scenario->info.mode_count; i++) {
        found = resolve_solver(run, &scenario->modes[i], &common, &run->solvers[i]);
    }
    return found;
}

static const char *unmet_need(const Run *run, const saltus_solver *solver,
                              const CompiledMode *mode) {
    unsigned traits = solver->info.traits;
    if (solver_is_queued(solver)) {
        return local_unmet_need(run, solver, mode);
    }
    if (traits & SALTUS_SOLVER_FIXED_STEP && run->settings.step == 0) {
        return "takes fixed steps: give their length with --step, or with `step` under `run`";
    }
    if (traits & SALTUS_SOLVER_TABLEAU && !run->scenario->tableau) {
        return "needs a `tableau` in the scenario";
    }
    if (traits & SALTUS_SOLVER_JACOBIAN && !mode->jacobian) {
        return "needs a Jacobian, and this model's is too large to store; use cvode-bdf";
    }
    if (!(traits & SALTUS_SOLVER_ROOTS) && run_solver_finds_roots(run)) {
        return "has no root finding of its own, which is what this locator uses; choose another "
               "locator, or a solver built on SUNDIALS";
    }
    return NULL;
}

bool driver_check_settings(Run *run) {
    for (int i = 0; i < run->scenario->info.mode_count; i++) {
        const saltus_solver *solver = run->solvers[i].solver;
        const char *need = solver ? unmet_need(run, solver, run->automaton->modes[i]) : NULL;
        if (need) {
            return status_refuse(run, NULL, "the solver %s %s", solver->info.name, need);
        }
    }
    return true;
}

static bool create_instance(Stage *stage, SolverSlot *driver) {
    const saltus_solver *solver = driver->method.solver;
    const char *refusal = NULL;
    driver->self = stage->run->variation
                       ? variation_create_solver(stage, &driver->method, &refusal)
                       : solver->create(&stage->problem, driver->method.options, &refusal);
    return driver->self || status_plugin_refused(stage->run, stage, &solver->info, refusal);
}

static bool find_builtin(Run *run, const char *name, Method *method) {
    return !registry_find(run->workspace, SALTUS_ROLE_SOLVER, name, false, method);
}

static const char *implicit_solver(const Stage *stage) {
    if (stage->problem.jacobian && stage->problem.size <= LARGEST_FOR_RADAU &&
        !run_solver_finds_roots(stage->run)) {
        return RADAU_SOLVER;
    }
    return stage->algebraic ? DAE_SOLVER : BDF_SOLVER;
}

bool driver_choose(Stage *stage) {
    Run *run = stage->run;
    Method *method = &stage->first.method;
    *method = run->solvers[stage->mode->plan.index];
    if (!method->solver || solver_is_queued(method->solver)) {
        stage->problem.may_yield = !stage->algebraic && !run_solver_finds_roots(run);
        find_builtin(run, stage->problem.may_yield ? SERIES_SOLVER : implicit_solver(stage),
                     method);
    } else if (stage->algebraic && !(method->solver->info.traits & SALTUS_SOLVER_DAE)) {
        find_builtin(run, DAE_SOLVER, method);
    }
    if (strcmp(method->solver->info.name, SERIES_SOLVER) == 0) {
        find_builtin(run, stage->problem.may_yield ? implicit_solver(stage) : BDF_SOLVER,
                     &stage->backup.method);
    }
    /* With local clocks, the series of the whole mode may never be needed. */
    return stage->problem.size == 0 || local_has_clocks(stage) ||
           create_instance(stage, &stage->first);
}

void driver_release(SolverSlot *driver) {
    if (driver->self) {
        driver->method.solver->destroy(driver->self);
    }
    if (driver->probe) {
        driver->method.solver->destroy(driver->probe);
    }
}

void driver_note_use(Run *run, const char *name) {
    size_t length = strlen(name);
    char *at = run->solver_names;
    while (*at) {
        size_t word = strcspn(at, "+");
        if (word == length && memcmp(at, name, length) == 0) {
            return;
        }
        at += word + (at[word] == '+');
    }
    snprintf(at, (size_t)(run->solver_names + SOLVER_NAMES_BYTES - at), "%s%s",
             at == run->solver_names ? "" : "+", name);
}

saltus_outcome driver_start_anew(Run *run) {
    Stage *stage = run->stage;
    SolverSlot *driver = stage->driver;
    double *rates = stage->y + PART_RATES * stage->problem.size;
    saltus_outcome outcome = problem_rates(stage, run->t, stage->y, rates);
    if (outcome != SALTUS_DONE) {
        return outcome;
    }
    accuracy_at_restart(stage, rates);
    saltus_start start = {run->t, stage->y, rates, !driver->used};
    if (!driver->used) {
        if (!driver->self && !create_instance(stage, driver)) {
            return SALTUS_NO_MEMORY;
        }
        acceleration_enter(stage);
        driver->used = true;
        driver_note_use(run, driver->method.solver->info.name);
    }
    return run->variation ? variation_restart(stage, &start)
                          : driver->method.solver->restart(driver->self, &start);
}

bool driver_hand_over(Run *run, saltus_outcome outcome) {
    Stage *stage = run->stage;
    if (!driver_on_series(stage) || outcome == SALTUS_NO_MEMORY ||
        (!stage->backup.self && !create_instance(stage, &stage->backup))) {
        return false;
    }
    stage->driver = &stage->backup;
    stage->settled = false;
    JOURNAL_DECISION(run, -1, "change solver",
                     outcome == SALTUS_STIFF ? "the mode is stiff" : "the series is singular here");
    stage->stiff = outcome == SALTUS_STIFF;
    stage->backup_steps = 0;
    /* The backup's turns grow longer, so that a series which keeps failing costs little. */
    stage->backup_allowance = 2 * stage->backup_allowance + RETRIES;
    return true;
}

bool driver_returns(Stage *stage) {
    const saltus_step *step = &stage->run->step;
    bool calm =
        step->fastest_rate > 0 && step->fastest_rate * (step->end - step->start) < SERIES_REACH;
    if (stage->stiff && !calm) {
        stage->backup_steps = 0;
        return false;
    }
    if (++stage->backup_steps < stage->backup_allowance) {
        return false;
    }
    stage->driver = &stage->first;
    if (stage->stiff) {
        JOURNAL_DECISION(stage->run, -1, "change solver", "the mode is no longer stiff");
    }
    stage->stiff = false;
    stage->settled = false;
    return true;
}

static saltus_outcome start_probe(Stage *stage, double t, double *y) {
    SolverSlot *driver = stage->driver;
    const char *refusal = NULL;
    stage->probe_problem = stage->problem;
    stage->probe_problem.may_yield = false;
    if (!driver->probe) {
        driver->probe =
            driver->method.solver->create(&stage->probe_problem, driver->method.options, &refusal);
    }
    saltus_outcome outcome = driver->probe ? SALTUS_DONE : SALTUS_NO_MEMORY;
    if (outcome == SALTUS_DONE && stage->algebraic) {
        outcome = algebraic_solve(stage, t, y);
    }
    double *rates = stage->trial + PART_RATES * stage->problem.size;
    if (outcome == SALTUS_DONE) {
        outcome = problem_rates(stage, t, y, rates);
    }
    if (outcome == SALTUS_DONE) {
        outcome = driver->method.solver->restart(driver->probe, &(saltus_start){t, y, rates, true});
    }
    return outcome;
}

saltus_outcome driver_probe(Stage *stage, double from, double to, double *y) {
    const SolverSlot *driver = stage->driver;
    saltus_outcome outcome = start_probe(stage, from, y);
    saltus_step step = {.end = from};
    for (int count = 0; outcome == SALTUS_DONE && step.end < to; count++) {
        outcome = count < RESOLUTION * PATIENCE
                      ? driver->method.solver->step(driver->probe, to, &step)
                      : SALTUS_STUCK;
        stage->run->result.steps++;
    }
    if (outcome == SALTUS_DONE && step.y_end) {
        memcpy(y, step.y_end, (size_t)stage->problem.size * sizeof *y);
    }
    return outcome;
}
