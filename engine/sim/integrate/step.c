#include "sim/integrate/step.h"

#include "sim/acceleration.h"
#include "sim/detect/arrival.h"
#include "sim/detect/polynomial.h"
#include "sim/integrate/driver.h"
#include "sim/integrate/pole.h"
#include "sim/status.h"
#include "sim/zeno/zeno.h"

enum {
    MOST_FAILURES = 12,   /* of the solver, with no stretch of sound steps between them */
    SOUND_STRETCH = 1024, /* steps */
    MOST_CRAWLING = 2000, /* steps in a row that hardly move the time */
    UNDEFINED_WEIGHT = 4, /* of a step that met an undefined flow; any other takes 1 off */
    SUSPECT_WEIGHT = 200, /* at which the run may be held back by a guard's boundary */
    HOPELESS_WEIGHT = 8000,
    PACE_STEPS = 16 * ACCELERATION_STEPS,
    MOST_SLOW_STRETCHES = 512,
    HOPELESS_STEPS = 100000000
};

static double step_limit(Run *run) {
    double length = run->settings.max_step;
    if (run->stepping.capped_steps > 0) {
        length = smaller(length, larger(run->stepping.cap, 4 * run_time_grain(run, run->t)));
        run->stepping.capped_steps--;
    }
    return run->t + length < run->due - run_time_grain(run, run->due) ? run->t + length : run->due;
}

static saltus_outcome restart(Run *run) {
    Stepping *stepping = &run->stepping;
    stepping->restart = false;
    stepping->restarted_at = run->t;
    run->result.restarts += run->result.steps > 0;
    return run->stage->problem.size > 0 ? driver_start_anew(run) : SALTUS_DONE;
}

/* Only time passes in a mode without unknowns. */
static saltus_outcome call_solver(Run *run, double limit) {
    const Stage *stage = run->stage;
    saltus_step *step = &run->step;
    if (stage->problem.size == 0) {
        *step = (saltus_step){run->t, limit,          stage->y, 0,    0,
                              run->t, limit - run->t, stage->y, NULL, NULL};
        return SALTUS_DONE;
    }
    run->stepping.met_undefined = false;
    step->guard_coefficients = NULL;
    step->roots = NULL;
    saltus_outcome outcome = stage->driver->method.solver->step(stage->driver->self, limit, step);
    if (outcome == SALTUS_DONE && step->roots && run->root_calls >= 2) {
        run->result.locate_seconds += status_clock() - run->root_clock;
        run->root_calls = 0;
    }
    return outcome;
}

static bool check_form(Run *run, double limit) {
    const saltus_step *step = &run->step;
    const char *name = run->stage->driver->method.solver->info.name;
    if (!(step->end >= run->t && step->end <= limit)) {
        return status_end(run, SALTUS_FAILED,
                          "the solver %s stepped to %.17g, which is outside [%.17g, %.17g]", name,
                          step->end, run->t, limit);
    }
    if (!step->y_end || !step->coefficients || !(step->scale > 0) || step->degree < 0 ||
        step->degree > SALTUS_MAX_DEGREE || step->stride < run->stage->problem.size) {
        return status_end(run, SALTUS_FAILED,
                          "the solver %s gave a step without valid dense output", name);
    }
    return true;
}

/* Near the largest double, the dense output can overflow between two finite ends. */
static bool stays_finite(const Run *run, int unknown) {
    const saltus_step *step = &run->step;
    if (fabs(step->y_end[unknown]) + fabs(run->stage->y[unknown]) < 1e280) {
        return true;
    }
    Polynomial p;
    polynomial_from_column(&p, step, step->coefficients + unknown);
    double reach =
        larger(fabs(step_variable(step, step->start)), fabs(step_variable(step, step->end)));
    return isfinite(step->y_end[unknown]) && isfinite(polynomial_size(&p, larger(reach, 1)));
}

/* A solver can also fail by succeeding: with a state that is not finite, or with steps that lead
 * nowhere. */
static saltus_outcome judge_progress(Run *run) {
    Stepping *stepping = &run->stepping;
    const saltus_step *step = &run->step;
    for (int i = 0; i < run->stage->problem.size; i++) {
        if (!stays_finite(run, i)) {
            return SALTUS_UNDEFINED;
        }
    }
    bool crawls = step->end - run->t <= 128 * run_time_grain(run, run->t);
    stepping->crawling = crawls ? stepping->crawling + 1 : 0;
    stepping->undefined_weight +=
        stepping->met_undefined ? UNDEFINED_WEIGHT : -(stepping->undefined_weight > 0);
    if (stepping->undefined_weight >= HOPELESS_WEIGHT) {
        stepping->failures = MOST_FAILURES;
        return SALTUS_UNDEFINED;
    }
    if (stepping->crawling >= MOST_CRAWLING) {
        stepping->failures = MOST_FAILURES;
        return SALTUS_STUCK;
    }
    return SALTUS_DONE;
}

static bool reaches_guard(Run *run, Arrival *arrival) {
    if (!arrival_at_stall(run, false, arrival)) {
        return false;
    }
    run->stepping.failures = run->stepping.crawling = run->stepping.undefined_weight = 0;
    step_restart(run);
    return true;
}

/* Returns whether the run has arrived at a guard. */
static bool recover(Run *run, saltus_outcome outcome, Arrival *arrival) {
    Stepping *stepping = &run->stepping;
    step_restart(run);
    /* A series runs right up to a guard at its singular point; another solver would blur that. */
    if (outcome == SALTUS_SINGULAR && arrival_at_stall(run, true, arrival)) {
        return true;
    }
    if (driver_hand_over(run, outcome) || zeno_relax(run) || !run_goes_on(run)) {
        return false;
    }
    if (run->result.steps - stepping->failed_at_step > SOUND_STRETCH &&
        stepping->failures < MOST_FAILURES) {
        stepping->failures = 0;
    }
    stepping->failed_at_step = run->result.steps;
    /* Having come some way, a solver may come further from a fresh start. */
    bool progressed = run->t - stepping->restarted_at > run_time_grain(run, run->t);
    if (outcome == SALTUS_NO_MEMORY) {
        return status_solver_failed(run, outcome);
    }
    return !(progressed && ++stepping->failures < MOST_FAILURES) &&
           (reaches_guard(run, arrival) || status_solver_failed(run, outcome));
}

static bool stop_at_pole(Run *run, int state, Arrival *arrival) {
    double length = run->step.end - run->t;
    /* An event may come first, so the run draws as close to the pole as it can. */
    if (length > 64 * run_time_grain(run, run->t)) {
        step_again(run, length / 8, 8);
        return false;
    }
    return reaches_guard(run, arrival) ||
           status_end(run, SALTUS_FAILED,
                      "the flow of '%s' becomes infinite, as by a division by zero",
                      status_unknown_name(run, state));
}

/* Steps that have become this short for this long will not reach the next instant. */
static void check_pace(Run *run) {
    Stepping *stepping = &run->stepping;
    double step = (run->t - stepping->paced_at) / PACE_STEPS;
    bool hopeless = step * HOPELESS_STEPS < run->due - run->t &&
                    step < 1e-6 * (run->t - run->settings.from) &&
                    run->result.events == stepping->paced_events;
    stepping->slow_stretches = hopeless ? stepping->slow_stretches + 1 : 0;
    stepping->paced_at = run->t;
    stepping->paced_events = run->result.events;
    int state = hopeless && run->automaton->has_poles ? pole_nearby(run) : -1;
    if (state >= 0) {
        status_end(run, SALTUS_FAILED,
                   "the solver is caught at a point where the flow of '%s' divides by zero. Add an "
                   "event that acts before it",
                   status_unknown_name(run, state));
    } else if (stepping->slow_stretches >= MOST_SLOW_STRETCHES &&
               step * HOPELESS_STEPS < run->t - run->settings.from) {
        status_solver_failed(run, SALTUS_STUCK);
    }
}

static void count_step(Run *run) {
    if (++run->result.steps % ACCELERATION_STEPS == 0) {
        acceleration_poll(run);
        if (run->result.steps % PACE_STEPS == 0) {
            check_pace(run);
        }
    }
    if ((double)run->result.steps > run->settings.max_steps) {
        status_end(run, SALTUS_FAILED, "the limit of %.0f steps is reached",
                   run->settings.max_steps);
    }
}

void step_restart(Run *run) {
    run->stepping.restart = true;
    run->stepping.open = false;
}

void step_again(Run *run, double cap, int count) {
    run->stepping.cap = cap;
    run->stepping.capped_steps = count;
    step_restart(run);
}

void step_close(Run *run) {
    run->stepping.open = false;
    if (run->stage->driver == &run->stage->backup && driver_returns(run->stage)) {
        step_restart(run);
    }
}

bool step_take(Run *run, Arrival *arrival) {
    Stepping *stepping = &run->stepping;
    if (stepping->undefined_weight >= SUSPECT_WEIGHT && reaches_guard(run, arrival)) {
        return true;
    }
    saltus_outcome outcome = stepping->restart ? restart(run) : SALTUS_DONE;
    double limit = step_limit(run);
    if (outcome == SALTUS_DONE) {
        outcome = call_solver(run, limit);
    }
    if (outcome == SALTUS_DONE && !check_form(run, limit)) {
        return false;
    }
    if (outcome == SALTUS_DONE) {
        outcome = judge_progress(run);
    }
    if (outcome != SALTUS_DONE) {
        return recover(run, outcome, arrival);
    }
    int state = pole_is_possible(run) ? pole_in_step(run) : -1;
    if (state >= 0) {
        return stop_at_pole(run, state, arrival);
    }
    stepping->open = true;
    count_step(run);
    return false;
}
