#include "sim/integrate/problem.h"

#include "numeric/linear.h"
#include "sim/acceleration.h"
#include "sim/algebraic/algebraic.h"
#include "sim/stopwatch.h"

static saltus_outcome flow(void *host, double t, const double *y, double *f) {
    const Stage *stage = host;
    Run *run = stage->run;
    run->result.flow_evals++;
    run_program(run, stage->mode->flow, t, y, f);
    for (int i = 0; i < stage->problem.size; i++) {
        if (!isfinite(f[i])) {
            run->stepping.met_undefined = true;
            run->stepping.last_undefined = i;
            return SALTUS_UNDEFINED;
        }
    }
    return SALTUS_DONE;
}

static void finite_outputs(const Stage *stage, const Program *program, double t, const double *y,
                           double *out) {
    if (out) {
        run_program(stage->run, program, t, y, out);
        for (int i = 0; i < program->output_count; i++) {
            out[i] = isfinite(out[i]) ? out[i] : 0;
        }
    }
}

static void jacobian(void *host, double t, const double *y, double *dfdy, double *dfdt) {
    const Stage *stage = host;
    finite_outputs(stage, stage->mode->jacobian, t, y, dfdy);
    finite_outputs(stage, stage->mode->time_rates, t, y, dfdt);
}

static saltus_outcome roots(void *host, double t, const double *y, double *g) {
    const Stage *stage = host;
    Run *run = stage->run;
    if (run->stopwatch.on) {
        stopwatch_root_call(run, t);
    }
    run->result.guard_evals++;
    run_program(run, stage->mode->guard_values, t, y, stage->out);
    for (int i = 0; i < stage->problem.root_count; i++) {
        g[i] = stage->out[stage->root_guards[i]];
    }
    return SALTUS_DONE;
}

static void roots_done(void *host) {
    stopwatch_roots_done(((const Stage *)host)->run);
}

static void describe_roots(Stage *stage, Arena *arena) {
    const CompiledMode *mode = stage->mode;
    int *directions = ARENA_NEW(arena, int, mode->guard_count);
    stage->root_guards = ARENA_NEW(arena, int, mode->guard_count);
    for (int i = 0; i < mode->guard_count; i++) {
        const Guard *guard = &mode->guards[i];
        if (guard->shape != GUARD_CLOCK) {
            directions[stage->problem.root_count] = guard->matters[1] - guard->matters[0];
            stage->root_guards[stage->problem.root_count++] = i;
        }
    }
    stage->problem.root_directions = directions;
}

void problem_describe(Stage *stage, Arena *arena) {
    const Run *run = stage->run;
    const CompiledMode *mode = stage->mode;
    stage->problem = (saltus_problem){
        .host = stage,
        .size = mode->plan.size,
        .differential = mode->plan.differential,
        .rtol = run->settings.rtol,
        .atol = stage->atol,
        .step = run->settings.step,
        .grid_origin = run->settings.from,
        .flow = flow,
        .pattern = mode->jacobian ? &mode->pattern : NULL,
        .jacobian = mode->jacobian ? jacobian : NULL,
        .linear = &linear_algebra,
        .roots = roots,
        .roots_done = roots_done,
        .tableau = run->scenario->tableau,
        .open_series = acceleration_open_series,
    };
    for (int i = 0; i < mode->plan.size; i++) {
        stage->atol[i] = run->atol[stage->variables[i]];
    }
    if (run_solver_finds_roots(run)) {
        describe_roots(stage, arena);
    }
}

saltus_outcome problem_rates(Stage *stage, double t, const double *y, double *rates) {
    saltus_outcome outcome = flow(stage, t, y, rates);
    if (outcome == SALTUS_DONE && stage->algebraic) {
        outcome = algebraic_rates(stage, t, y, rates);
    }
    return outcome;
}
