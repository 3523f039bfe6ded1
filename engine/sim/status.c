#include "sim/status.h"

#include <stdio.h>
#include <time.h>

/* A variable that has grown by this factor when the solver gives up is taken to blow up. */
static const double RUNAWAY_GROWTH = 1e4;

double status_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool status_end(Run *run, saltus_status status, const char *format, ...) {
    if (!run_goes_on(run)) {
        return false;
    }
    run->result.status = status;
    int used = snprintf(run->message, MESSAGE_BYTES,
                        "at t = %.15g in mode '%.200s': ", run_user_time(run, run->t),
                        run->scenario->modes[run->stage->mode->plan.index].name);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(run->message + used, (size_t)(MESSAGE_BYTES - used), format, arguments);
    va_end(arguments);
    return false;
}

bool status_refuse(Run *run, const Position *where, const char *format, ...) {
    if (!run_goes_on(run)) {
        return false;
    }
    run->result.status = SALTUS_REFUSED;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(run->message, MESSAGE_BYTES, format, arguments);
    va_end(arguments);
    if (where) {
        Arena *scratch = arena_child(run->arena);
        const char *placed = scenario_complaint(run->scenario, scratch, *where, run->message);
        snprintf(run->message, MESSAGE_BYTES, "%s", placed);
        arena_destroy(scratch);
    }
    return false;
}

bool status_plugin_refused(Run *run, const Stage *stage, const saltus_plugin_info *plugin,
                           const char *reason) {
    const char *mode = run->scenario->modes[stage->mode->plan.index].name;
    if (!reason) {
        arena_exhausted(run->arena);
    }
    if (run->prepared) {
        return status_end(run, SALTUS_FAILED, "%s cannot run mode '%s': %s", plugin->name, mode,
                          reason);
    }
    return status_refuse(run, NULL, "%s cannot run mode '%s': %s", plugin->name, mode, reason);
}

const char *status_unknown_name(const Run *run, int unknown) {
    int variable = run->stage->variables[unknown];
    return variable ? run->scenario->variables[variable].name : "a sliding multiplier";
}

const Event *status_guard_event(const Run *run, int guard) {
    return guard < 0 ? NULL : run->stage->mode->guards[guard].event;
}

/* The first unknown whose flow or equation has no finite value at (t, y), or -1. */
static int first_undefined(Run *run, double t, const double *y) {
    Stage *stage = run->stage;
    run_program(run, stage->mode->flow, t, y, stage->out);
    for (int i = 0; i < stage->problem.size; i++) {
        if (!isfinite(stage->out[i])) {
            return i;
        }
    }
    return -1;
}

static bool fail_undefined(Run *run, int unknown, const char *where) {
    const char *remedy = "check the arguments of sqrt, log, powers and divisions, or add an event "
                         "that acts before this point";
    int states = run->stage->problem.differential;
    if (unknown >= states) {
        return status_end(run, SALTUS_FAILED, "equation %d has no finite value %s; %s",
                          unknown - states + 1, where, remedy);
    }
    return status_end(run, SALTUS_FAILED, "the flow of '%s' has no finite value %s; %s",
                      status_unknown_name(run, unknown), where, remedy);
}

/* The state that changes fastest for its tolerance. Stage.out holds the flow. */
static int fastest_state(const Stage *stage) {
    int fastest = 0;
    double most = 0;
    for (int i = 0; i < stage->problem.differential; i++) {
        double pace =
            fabs(stage->out[i]) / (stage->problem.rtol * fabs(stage->y[i]) + stage->atol[i]);
        if (pace > most) {
            most = pace;
            fastest = i;
        }
    }
    return fastest;
}

static bool runs_away(const Run *run, int state) {
    const Stage *stage = run->stage;
    double start = fabs(run->initial[run->stage->variables[state]]);
    return stage->y[state] * stage->out[state] > 0 &&
           fabs(stage->y[state]) > RUNAWAY_GROWTH * (start > 0 ? start : 1);
}

bool status_solver_failed(Run *run, saltus_outcome outcome) {
    Stage *stage = run->stage;
    const saltus_plugin_info *solver = &stage->driver->method.solver->info;
    if (outcome == SALTUS_NO_MEMORY) {
        return status_end(run, SALTUS_FAILED, "out of memory");
    }
    int undefined = first_undefined(run, run->t, stage->y);
    if (undefined >= 0 && fabs(stage->y[undefined]) < 1e30) {
        return fail_undefined(run, undefined, "here");
    }
    int state = undefined >= 0 ? undefined : fastest_state(stage);
    if (undefined >= 0 || runs_away(run, state)) {
        return status_end(run, SALTUS_FAILED, "'%s' blows up: it has reached %.3g%s",
                          status_unknown_name(run, state), stage->y[state],
                          solver->traits & SALTUS_SOLVER_FIXED_STEP
                              ? "; if the model is sound, try a smaller step"
                              : ", and the solution seems to end here");
    }
    if (run->stepping.last_undefined >= 0 &&
        (outcome == SALTUS_UNDEFINED || run->stepping.undefined_weight > 0)) {
        return fail_undefined(run, run->stepping.last_undefined, "just beyond here");
    }
    return status_end(run, SALTUS_FAILED,
                      "%s cannot go on at these tolerances; '%s' is %.6g and changes at a rate of "
                      "%.3g. Look for %s, or try looser tolerances%s",
                      solver->name, status_unknown_name(run, state), stage->y[state],
                      run->automaton->direction * stage->out[state],
                      stage->algebraic ? "equations that become singular or lose their solution"
                                       : "a singularity in its flow",
                      solver->traits & SALTUS_SOLVER_STIFF ? "" : " or a stiff solver");
}
