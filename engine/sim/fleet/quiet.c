#include "sim/fleet/quiet.h"

#include "backend/series/plan.h"
#include "sim/integrate/driver.h"
#include "sim/integrate/regrowth.h"
#include "sim/integrate/step.h"
#include "sim/record.h"

bool quiet_is_possible(const Stage *stage) {
    const CompiledMode *mode = stage->mode;
    bool possible = stage->series_plan && !stage->series_plan->exact_degree && !stage->slide &&
                    !stage->algebraic && !mode->contacts && !mode->cusps &&
                    mode->damper_count == 0 &&
                    stage->run->scenario->modes[mode->plan.index].reduction.constraint_count == 0;
    for (int i = 0; possible && i < mode->guard_count; i++) {
        possible = series_can_bound(&mode->guards[i]);
    }
    return possible;
}

double quiet_floor(const Stage *stage, int unknown) {
    bool watched = stage->scales[unknown].inexact && accuracy_has_default_atol(stage, unknown);
    return watched ? regrowth_lost_below(stage, unknown) : 0;
}

static bool is_undisturbed(const Run *run) {
    const Stepping *stepping = &run->stepping;
    const Stage *stage = run->stage;
    return !stepping->restart && stepping->capped_steps == 0 && stepping->undefined_weight == 0 &&
           stepping->slow_stretches == 0 && stepping->crawling == 0 && stage->unmoved == 0 &&
           !run->accuracy.outdated && run->accuracy.steps > 0 && !run->settling.postponing &&
           driver_on_series(stage) && !stage->local && !run->variation && !run->stopwatch.on &&
           !record_wants_rows(run) && !run_solver_finds_roots(run) && run->settings.step == 0;
}

int quiet_allowance(const Run *run) {
    const Stage *stage = run->stage;
    if (!is_undisturbed(run)) {
        return 0;
    }
    for (int i = 0; i < stage->problem.size; i++) {
        if (fabs(stage->y[i]) < quiet_floor(stage, i)) {
            return 0;
        }
    }
    int64_t steps = run->accuracy.steps;
    double left = smaller((double)(PATIENCE - 1 - steps % PATIENCE),
                          (double)(PACE_STEPS - 1 - run->result.steps % PACE_STEPS));
    if (stage->mode->guard_count > 0) {
        left = smaller((double)(-steps & (REVIEW_STEPS - 1)), left);
    }
    return (int)smaller(run->settings.max_steps - (double)run->stepping.steps, left);
}

static bool stays_clear(const Run *run, const QuietStep *step) {
    const Stage *stage = run->stage;
    for (const GuardTangent *tangent = stage->tangents; tangent < stage->tangents_end; tangent++) {
        const Guard *guard = &stage->mode->guards[tangent->guard];
        GuardBound bound = series_bound_begin(run, guard, step->end);
        for (int k = 0; k < series_input_count(guard); k++) {
            series_bound_add(run, guard, k, &step->ranges[series_input(run, guard, k)],
                             step->lane % LANES, &bound);
        }
        if (!series_is_clear(run, tangent, bound)) {
            return false;
        }
        step->starts[tangent->guard] = bound.start;
    }
    return true;
}

/* A step that is too short may be crawling, or near a pole. */
static bool is_quiet(const Run *run, const QuietStep *step) {
    double length = step->end - run->t;
    bool quiet = step->end < run->due && length > ROUNDINGS * run_time_grain(run, run->t) &&
                 length * HOPELESS >= NOISE * (run->t - run->settings.from) &&
                 run->due - step->end > run_time_grain(run, run->due);
    for (int i = 0; i < run->stage->problem.size; i++) {
        double size = fabs(step->y[step->lane + step->runs * i]);
        quiet &= (size >= step->floors[step->lane + step->runs * i]) &
                 (size + fabs(run->stage->y[i]) < 1 / TIGHTEST_ATOL);
    }
    return quiet && stays_clear(run, step);
}

bool quiet_pass(Run *run, const QuietStep *step) {
    if (!is_quiet(run, step)) {
        return false;
    }
    Stage *stage = run->stage;
    for (const GuardTangent *tangent = stage->tangents; tangent < stage->tangents_end; tangent++) {
        guard_note_peak(&run->guard_states[tangent->surface], step->starts[tangent->guard], run->t);
    }
    run->step.start = run->t;
    run->step.end = step->end;
    run->step.degree = step->degree;
    if (regrowth_is_due(run)) {
        regrowth_put_off(run);
    }
    run->t = step->end;
    for (int i = 0; i < stage->problem.size; i++) {
        stage->y[i] = step->y[step->lane + step->runs * i];
        stage->scales[i].peak = larger(fabs(stage->y[i]), stage->scales[i].peak);
    }
    run->result.steps++;
    run->stepping.steps++;
    run->accuracy.steps++;
    run->accuracy.lag = 0;
    run->accuracy.error_bands += STEP_ERROR * STEP_ERROR;
    return true;
}
