#include "sim/integrate/accuracy.h"

#include "sim/integrate/driver.h"

#include <string.h>

void accuracy_reset(Run *run) {
    memset(run->scales, 0, (size_t)run->scenario->variable_count * sizeof *run->scales);
    memset(run->foreseen, 0, (size_t)run->scenario->variable_count * sizeof *run->foreseen);
    memset(run->depths, 0, (size_t)run->scenario->variable_count * sizeof *run->depths);
    run->accuracy = (Accuracy){.level = 1,
                               .focus = INFINITY,
                               .error_bands = NOISE,
                               .moved_at = run->settings.from,
                               .review_at = run->settings.from};
    run->accuracy.tight_until = run->settings.from;
    run->doubt = (Doubt){0};
    for (int i = 0; i < run->automaton->surfaces.count; i++) {
        Node width = run->automaton->surfaces.items[i].width;
        if (width) {
            run->frame[width] = 0;
        }
    }
    for (int i = 0; run->automaton->allowances && i < run->scenario->variable_count; i++) {
        run->frame[run->automaton->allowances[i]] = 0;
    }
}

static const Variable *variable_of(const Stage *stage, int unknown) {
    return &stage->run->scenario->variables[stage->variables[unknown]];
}

bool accuracy_has_default_atol(const Stage *stage, int unknown) {
    const Run *run = stage->run;
    return isnan(run->tuned.atol) && run->scenario->run.atol == NO_NODE &&
           variable_of(stage, unknown)->atol == NO_NODE;
}

/* 0 while it is not known. An algebraic unknown may start near zero by the accident of rounding. */
static double size_of(const Stage *stage, int unknown) {
    const Scale *scale = &stage->scales[unknown];
    double foreseen = stage->run->foreseen[stage->variables[unknown]];
    bool known = foreseen > 0 || scale->peak >= SMALL_SIZE ||
                 (unknown < stage->problem.differential && !scale->unsized);
    return known ? larger(scale->peak, foreseen) : 0;
}

/* Elimination leaves a trace of the other unknowns in one that is zero, as behind a closed valve.
 * That trace is no size to resolve. */
static double trace_of_others(const Stage *stage) {
    double largest = 0;
    for (int i = 0; stage->algebraic && i < stage->problem.size; i++) {
        largest = larger(largest, stage->scales[i].peak);
    }
    return ROUNDINGS * DBL_EPSILON * largest;
}

static double own_atol(const Stage *stage, int unknown) {
    const Run *run = stage->run;
    double atol = run->atol[stage->variables[unknown]];
    double size = size_of(stage, unknown);
    const Scale *scale = &stage->scales[unknown];
    if (!accuracy_has_default_atol(stage, unknown)) {
        return atol;
    }
    if (size > 0 && size < SMALL_SIZE) {
        atol = smaller(atol, larger(DEFAULT_ATOL * run->settings.tighten * size, TIGHTEST_ATOL));
    }
    /* However far it falls, its relative error is what it grows back with. */
    if (size > 0 && stage->mode->proportional[unknown]) {
        atol = smaller(atol, larger(LEAST_SIZE * size, TIGHTEST_ATOL));
    }
    double depth = run->depths[stage->variables[unknown]].atol;
    atol = depth > 0 ? smaller(atol, depth) : atol;
    return scale->drowned && scale->noise > run->settings.rtol * fabs(stage->y[unknown])
               ? larger(atol, scale->noise)
               : atol;
}

double accuracy_present_atol(const Stage *stage, int unknown) {
    double size = larger(size_of(stage, unknown), fabs(stage->y[unknown]));
    bool is_fitted = size > 0 && size < SMALL_SIZE && !stage->scales[unknown].inexact &&
                     accuracy_has_default_atol(stage, unknown);
    return smaller(stage->user_atol[unknown],
                   is_fitted ? DEFAULT_ATOL * stage->run->settings.tighten * size : INFINITY);
}

/* An atol below what the unknown changes in a rounding error of the time cannot be met. */
double accuracy_least_atol(const Stage *stage, int unknown, double rate) {
    const Run *run = stage->run;
    return larger(larger(stage->scales[unknown].noise, TIGHTEST_ATOL),
                  fabs(rate) * run_time_grain(run, run->t));
}

/* How far below zero a state under a root may be, and still count as zero. */
static void set_allowances(const Stage *stage) {
    const Run *run = stage->run;
    for (int i = 0; i < stage->problem.size; i++) {
        const Scale *scale = &stage->scales[i];
        Node slot = run->automaton->allowances[stage->variables[i]];
        double tolerance = stage->user_atol[i] + accuracy_rtol(run) * scale->peak;
        if (slot && (scale->inexact || !accuracy_is_exact(stage, i))) {
            run->frame[slot] = larger(run->frame[slot], NOISE * tolerance);
        }
    }
    run_prelude(run);
}

static void set_tolerances(Stage *stage, const double *rates) {
    Run *run = stage->run;
    Accuracy *accuracy = &run->accuracy;
    /* Undoing drift costs a restart, whose first steps would otherwise drift as much again. */
    double factor = stage->has_drifted && !driver_on_series(stage) ? 1.0 / RESOLUTION : 1;
    double rtol = accuracy_rtol(run);
    stage->problem.rtol =
        smaller(larger(rtol * factor, smaller(rtol, TIGHTEST_RTOL)), accuracy->focus);
    stage->settled = !accuracy->focused && factor == 1 && !run->automaton->allowances;
    stage->tightened_by = larger(rtol / stage->problem.rtol, 1);
    stage->unmoved = 0;
    stage->is_inexact = false;
    double trace = trace_of_others(stage);
    accuracy->resolution = larger(RESOLUTION, 1 / sqrt(larger(rtol, DEFAULT_RTOL)));
    for (int i = 0; i < stage->problem.size; i++) {
        Scale *scale = &stage->scales[i];
        scale->peak = larger(scale->peak, fabs(stage->y[i]));
        double own = own_atol(stage, i);
        if (i >= stage->problem.differential && size_of(stage, i) < trace &&
            accuracy_has_default_atol(stage, i)) {
            own = larger(own, smaller(trace, run->atol[stage->variables[i]]));
        }
        double least = accuracy_least_atol(stage, i, rates ? rates[i] : 0);
        stage->user_atol[i] = larger(own * accuracy->level, smaller(own, least));
        double atol = factor * stage->user_atol[i];
        atol = scale->focus > 0 ? smaller(atol, larger(scale->focus, least)) : atol;
        stage->atol[i] = variable_of(stage, i)->kind == VARIABLE_DERIVATIVE ? UNCONTROLLED : atol;
        stage->is_inexact |= !accuracy_is_exact(stage, i);
        stage->unmoved += !scale->inexact && !accuracy_is_exact(stage, i);
        stage->settled &= size_of(stage, i) >= SMALL_SIZE || !accuracy_has_default_atol(stage, i);
    }
    if (run->automaton->allowances) {
        set_allowances(stage);
    }
}

void accuracy_apply(Stage *stage) {
    stage->problem.step = stage->run->settings.step;
    stage->problem.grid_origin = stage->run->settings.from;
    set_tolerances(stage, NULL);
    stage->settled = false;
}

void accuracy_at_restart(Stage *stage, const double *rates) {
    for (int i = 0; i < stage->problem.size; i++) {
        stage->scales[i].speed = fabs(rates[i]);
    }
    if (!stage->settled) {
        set_tolerances(stage, rates);
    }
}

bool accuracy_is_exact(const Stage *stage, int unknown) {
    return stage->mode->degrees[unknown] <= (driver_on_series(stage) ? LOW_DEGREE : 1);
}

static bool moves_in_step(const saltus_step *step, int unknown) {
    for (int k = 1; k <= step->degree; k++) {
        if (step->coefficients[k * step->stride + unknown] != 0) {
            return true;
        }
    }
    return false;
}

bool accuracy_note_motion(Run *run) {
    Stage *stage = run->stage;
    int unmoved = stage->unmoved;
    for (int i = 0; i < stage->problem.size; i++) {
        Scale *scale = &stage->scales[i];
        double end = run->step.y_end[i];
        if (scale->inexact || accuracy_is_exact(stage, i) || !moves_in_step(&run->step, i)) {
            continue;
        }
        scale->inexact = true;
        stage->unmoved--;
        bool has_own_variable = stage->variables[i] == stage->mode->plan.unknowns[i];
        if (has_own_variable && size_of(stage, i) == 0 && fabs(end) < SMALL_SIZE &&
            accuracy_has_default_atol(stage, i)) {
            scale->unsized = true;
            run->doubt.kind = run->streams.muted ? run->doubt.kind : DOUBT_SIZES;
        }
    }
    return stage->unmoved != unmoved;
}

bool accuracy_find_jacobian(Stage *stage, double t, const double *y) {
    Run *run = stage->run;
    if (!stage->problem.jacobian) {
        return false;
    }
    if (!stage->jacobian) {
        stage->jacobian = ARENA_NEW(run->workspace, double, stage->mode->jacobian->output_count);
    }
    stage->problem.jacobian(stage, t, y, stage->jacobian, NULL);
    return true;
}
