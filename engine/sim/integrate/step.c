#include "sim/integrate/step.h"

#include "sim/algebraic/algebraic.h"
#include "sim/detect/arrival.h"
#include "sim/detect/polynomial.h"
#include "sim/detect/scan_far.h"
#include "sim/integrate/accuracy.h"
#include "sim/integrate/driver.h"
#include "sim/integrate/focus.h"
#include "sim/integrate/pole.h"
#include "sim/integrate/pulses.h"
#include "sim/integrate/singular.h"
#include "sim/journal.h"
#include "sim/sides/reading.h"
#include "sim/sliding/capture.h"
#include "sim/status.h"
#include "sim/stopwatch.h"
#include "sim/variation/variation.h"

/* A step that meets an undefined flow weighs this much, and any other takes 1 off. */
enum { UNDEFINED_WEIGHT = SIGNIFICANCE };

static double step_limit(Run *run) {
    double length = run->settings.max_step;
    if (run->stepping.capped_steps > 0) {
        length =
            smaller(length, larger(run->stepping.cap, SIGNIFICANCE * run_time_grain(run, run->t)));
        run->stepping.capped_steps--;
    }
    return step_longest(run, length);
}

static saltus_outcome restart(Run *run) {
    Stepping *stepping = &run->stepping;
    stepping->restart = false;
    far_forget(run->stage);
    stepping->restarted_at = run->t;
    run->result.restarts += run->t > run->settings.from && run->result.steps > 0;
    return run->stage->problem.size > 0 ? driver_start_anew(run) : SALTUS_DONE;
}

/* Only time passes in a mode without unknowns. */
static saltus_outcome call_solver(Run *run, double limit) {
    const Stage *stage = run->stage;
    saltus_step *step = &run->step;
    if (stage->problem.size == 0) {
        *step = (saltus_step){.start = run->t,
                              .end = limit,
                              .y_end = stage->y,
                              .origin = run->t,
                              .scale = limit - run->t,
                              .coefficients = stage->y};
        return SALTUS_DONE;
    }
    run->stepping.met_undefined = false;
    step->guard_coefficients = NULL;
    step->roots = NULL;
    step->fastest_rate = 0;
    saltus_outcome outcome =
        run->variation ? variation_step(run->stage, limit, step)
                       : stage->driver->method.solver->step(stage->driver->self, limit, step);
    if (run->stopwatch.account) {
        stopwatch_roots_done(run);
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
static bool is_huge(const Run *run, int unknown) {
    return !(fabs(run->step.y_end[unknown]) + fabs(run->stage->y[unknown]) < 1 / TIGHTEST_ATOL);
}

static bool stays_finite(const Run *run, int unknown) {
    const saltus_step *step = &run->step;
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
        if (is_huge(run, i) && !stays_finite(run, i)) {
            return SALTUS_UNDEFINED;
        }
    }
    bool crawls = step->end - run->t <= ROUNDINGS * run_time_grain(run, run->t);
    stepping->crawling = crawls ? stepping->crawling + 1 : 0;
    stepping->undefined_weight +=
        stepping->met_undefined ? UNDEFINED_WEIGHT : -(stepping->undefined_weight > 0);
    if (stepping->undefined_weight >= 2 * UNDEFINED_WEIGHT * PATIENCE) {
        stepping->failures = RETRIES;
        return SALTUS_UNDEFINED;
    }
    if (stepping->crawling >= 2 * PATIENCE) {
        stepping->failures = RETRIES;
        return SALTUS_STUCK;
    }
    return SALTUS_DONE;
}

static bool reaches_guard(Run *run, Stall stall, Arrival *arrival) {
    if (!arrival_at_stall(run, stall, arrival)) {
        return false;
    }
    run->stepping.failures = run->stepping.crawling = run->stepping.undefined_weight = 0;
    step_restart(run);
    return true;
}

static bool may_be_held(Run *run, Arrival *arrival) {
    *arrival = (Arrival){"boundary", -1, .owed_time = run->detection.owed_time};
    return run_goes_on(run) && capture_may_help(run) && reading_take(run);
}

/* Returns whether the run has arrived at a guard. */
static bool recover(Run *run, saltus_outcome outcome, Arrival *arrival) {
    Stepping *stepping = &run->stepping;
    step_restart(run);
    /* A series runs right up to a guard at its singular point; another solver would blur that. */
    if (outcome == SALTUS_SINGULAR && arrival_at_stall(run, STALL_SINGULAR, arrival)) {
        return true;
    }
    /* No solver has failed in a stranded run, so its tightened tolerances get a try. */
    bool stranded = run->stage->may_strand && algebraic_is_stranded(run);
    if (driver_hand_over(run, outcome) || (!stranded && focus_give_up(run)) || !run_goes_on(run)) {
        return false;
    }
    Crossed crossed = run->stage->algebraic ? algebraic_cross(run, arrival) : CROSS_FAILED;
    if (crossed != CROSS_FAILED || !run_goes_on(run) || focus_give_up(run)) {
        return crossed == CROSS_ARRIVED;
    }
    if (run->result.steps - stepping->failed_at_step > PATIENCE && stepping->failures < RETRIES) {
        stepping->failures = 0;
    }
    stepping->failed_at_step = run->result.steps;
    /* Having come some way, a solver may come further from a fresh start. */
    bool progressed = run->t - stepping->restarted_at > run_time_grain(run, run->t);
    if (outcome == SALTUS_NO_MEMORY) {
        return status_solver_failed(run, outcome);
    }
    return !(progressed && ++stepping->failures < RETRIES) &&
           (reaches_guard(run, STALL_FAILED, arrival) || may_be_held(run, arrival) ||
            (!(run->stage->algebraic && algebraic_fails_by_rounding(run)) &&
             status_solver_failed(run, outcome)));
}

static bool stop_at_pole(Run *run, int state, Arrival *arrival) {
    double length = run->step.end - run->t;
    /* An event may come first, so the run draws as close to the pole as it can. */
    if (length > ROUNDINGS * run_time_grain(run, run->t)) {
        step_again(run, length / RETRIES, RETRIES);
        return false;
    }
    return reaches_guard(run, STALL_FAILED, arrival) ||
           status_end(run, SALTUS_FAILED,
                      "the flow of '%s' becomes infinite, as by a division by zero",
                      status_unknown_name(run, state));
}

/* Steps that have become this short for this long will not reach the next instant. */
static void check_pace(Run *run) {
    Stepping *stepping = &run->stepping;
    double step = (run->t - stepping->paced_at) / PACE_STEPS;
    bool hopeless = step * HOPELESS < run->due - run->t &&
                    step * HOPELESS < RESOLUTION * (run->t - run->settings.from) &&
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
    } else if (stepping->slow_stretches >= PATIENCE / 2 &&
               step * HOPELESS < run->t - run->settings.from) {
        status_solver_failed(run, SALTUS_STUCK);
    }
}

static void count_step(Run *run) {
    run->accuracy.lag = 0;
    if (++run->result.steps % PACE_STEPS == 0) {
        check_pace(run);
    }
    if ((double)++run->stepping.steps > run->settings.max_steps) {
        status_end(run, SALTUS_FAILED, "the limit of %.0f steps is reached",
                   run->settings.max_steps);
    }
}

/* A series keeps margins of its own for that. */
static bool misses_pulse(Run *run) {
    if (run->stage->mode->pulse_count == 0 || driver_on_series(run->stage) ||
        run->step.end - run->t <= ROUNDINGS * run_time_grain(run, run->t)) {
        return false;
    }
    double missed = pulses_missed_by(run);
    if (isnan(missed)) {
        return false;
    }
    JOURNAL_DECISION(run, -1, "shorten the step", "it passes over a pulse in a flow at t = %.9g",
                     run_user_time(run, missed));
    step_again(run, 0.5 * (missed - run->t), RETRIES);
    return true;
}

void step_on_bridge(Run *run, double to, double length, const double *end) {
    run->step = (saltus_step){.start = run->t,
                              .end = to,
                              .y_end = end,
                              .degree = 1,
                              .stride = run->stage->problem.size,
                              .origin = run->t,
                              .scale = length,
                              .coefficients = run->stage->bridge};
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
    Accuracy *accuracy = &run->accuracy;
    run->stepping.open = false;
    accuracy->error_bands += driver_on_series(run->stage) ? STEP_ERROR * STEP_ERROR : STEP_ERROR;
    if (++accuracy->steps % PATIENCE == 0 && focus_meets_rounding(run)) {
        step_restart(run);
    }
    if (run->stage->driver == &run->stage->backup && driver_returns(run->stage)) {
        step_restart(run);
    }
}

bool step_take(Run *run, Arrival *arrival) {
    Stepping *stepping = &run->stepping;
    if (stepping->undefined_weight >= UNDEFINED_WEIGHT * ROUNDINGS &&
        reaches_guard(run, STALL_FAILED, arrival)) {
        return true;
    }
    if (stepping->slow_stretches > 0 && run->automaton->partial &&
        run->result.steps % PACE_STEPS == 0 && reaches_guard(run, STALL_SLOW, arrival)) {
        return true;
    }
    if (run->stage->mode->cusps && algebraic_fit_widths(run)) {
        step_restart(run);
        if (!algebraic_make_consistent(run)) {
            return false;
        }
    }
    if (run->stage->may_strand && algebraic_is_stranded(run)) {
        return recover(run, SALTUS_STUCK, arrival);
    }
    saltus_outcome outcome = stepping->restart ? restart(run) : SALTUS_DONE;
    double limit = step_limit(run);
    if (outcome == SALTUS_DONE) {
        outcome = call_solver(run, limit);
    } else if (outcome == SALTUS_UNDEFINED && singular_step_off(run, limit)) {
        stepping->restart = true;
        outcome = SALTUS_DONE;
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
    count_step(run);
    stepping->open = !misses_pulse(run) && !(run->stage->may_strand && algebraic_step_strays(run));
    return false;
}
