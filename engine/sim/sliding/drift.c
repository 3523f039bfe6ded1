#include "sim/sliding/drift.h"

#include "sim/algebraic/algebraic.h"
#include "sim/integrate/accuracy.h"
#include "sim/journal.h"
#include "sim/sliding/grip.h"

#include <string.h>

void drift_measure(Run *run) {
    Stage *stage = run->stage;
    int size = stage->problem.size;
    for (int i = 0; i < size; i++) {
        double tolerance = stage->user_atol[i] + accuracy_rtol(run) * fabs(stage->y[i]);
        stage->trial[i] = stage->y[i];
        stage->trial[PART_TOLERANCES * size + i] =
            larger(accuracy_error(stage, i), stage->scales[i].inexact ? tolerance : 0);
    }
    run_program(run, stage->slide->drift, run->t, stage->trial, stage->holding->drift);
}

void drift_note(Run *run) {
    const Slide *slide = run->stage->slide;
    drift_measure(run);
    for (int i = 0; i < slide->count; i++) {
        const double *drift = run->stage->holding->drift + 2 * slide->holds[i].constraint;
        Grip *grip = grip_of(run, i);
        grip->offset = 0;
        for (int k = 0; grip->on && k < slide->holds[i].order; k++) {
            grip->offset = fmax(grip->offset, fabs(drift[2 * k]) / drift[2 * k + 1]);
        }
    }
}

int drift_beyond(const Run *run, int which, int from, double bands) {
    const Hold *hold = &run->stage->slide->holds[which];
    const double *drift = run->stage->holding->drift;
    for (int i = hold->constraint + from; i < hold->constraint + hold->order; i++) {
        if (fabs(drift[2 * i]) > bands * drift[2 * i + 1]) {
            return i;
        }
    }
    return -1;
}

static bool is_pushed(const Run *run, int which) {
    return grip_of(run, which)->basic && run->stage->slide->holds[which].order == 1;
}

/* The largest drift of a surface that is pushed back, and of any that is on. */
static double largest_drift(const Run *run, bool pushed) {
    const Slide *slide = run->stage->slide;
    double largest = 0;
    for (int i = 0; i < slide->count; i++) {
        bool counts = pushed ? is_pushed(run, i) : grip_of(run, i)->on;
        for (int k = 0; counts && k < slide->holds[i].order; k++) {
            double drift = run->stage->holding->drift[2 * (slide->holds[i].constraint + k)];
            largest = larger(largest, fabs(drift));
        }
    }
    return largest;
}

static void flow_with_push(Run *run, double scale, double *flow) {
    Stage *stage = run->stage;
    for (int i = 0; i < stage->slide->count; i++) {
        const Hold *hold = &stage->slide->holds[i];
        run->frame[hold->push] =
            is_pushed(run, i) ? scale * stage->holding->drift[2 * hold->constraint] : 0;
    }
    run_prelude(run);
    memcpy(stage->trial, stage->y, (size_t)stage->problem.size * sizeof *stage->y);
    if (stage->algebraic) {
        algebraic_solve(stage, run->t, stage->trial);
    }
    run_program(run, stage->mode->flow, run->t, stage->trial, flow);
}

/* Moves as the multipliers would, which is what the chattering would have done, and keeps momentum.
 * They get a push that stands out from the rounding of the flows; a power of two scales it exactly.
 */
static void push_back(Run *run) {
    Stage *stage = run->stage;
    double *const *flows = stage->holding->flows;
    double drift = largest_drift(run, true);
    double speed = drift;
    if (!(drift > 0)) {
        return;
    }
    flow_with_push(run, 0, flows[0]);
    for (int i = 0; i < stage->problem.differential; i++) {
        speed = larger(speed, LAST_STRETCH * fabs(flows[0][i]));
    }
    double scale = exp2(smaller(ceil(log2(speed) - log2(drift)), DBL_MAX_EXP / 2.0));
    flow_with_push(run, scale, flows[1]);
    grip_write(run, stage->slide);
    run_prelude(run);
    for (int i = 0; i < stage->problem.differential; i++) {
        stage->y[i] += (flows[1][i] - flows[0][i]) / scale;
    }
}

/* No multiplier acts on the other constraints. Each takes the shortest way, in tolerances. */
static void descend(Run *run, int constraint) {
    Stage *stage = run->stage;
    const Slide *slide = stage->slide;
    double length = 0;
    drift_measure(run);
    run_program(run, slide->slopes, run->t, stage->y, stage->out);
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < slide->slopes->output_count; i++) {
            int state = slide->slope_places[i].state;
            double unit = stage->user_atol[state] + run->settings.rtol * stage->scales[state].peak;
            double square = stage->out[i] * unit * stage->out[i] * unit;
            if (slide->slope_places[i].constraint != constraint || !(square > 0)) {
                continue;
            }
            length += pass ? 0 : square;
            stage->y[state] -=
                pass ? square / length * stage->holding->drift[2 * constraint] / stage->out[i] : 0;
        }
    }
}

static bool project_once(Run *run) {
    Stage *stage = run->stage;
    bool finite = true;
    push_back(run);
    for (int i = 0; i < stage->slide->count; i++) {
        const Hold *hold = &stage->slide->holds[i];
        for (int k = 0; grip_of(run, i)->on && !is_pushed(run, i) && k < hold->order; k++) {
            if (stage->holding->drift[2 * (hold->constraint + k)] != 0) {
                descend(run, hold->constraint + k);
            }
        }
    }
    for (int i = 0; i < stage->problem.differential; i++) {
        finite &= isfinite(stage->y[i]) != 0;
    }
    return finite && (!stage->algebraic || algebraic_solve(stage, run->t, stage->y) == SALTUS_DONE);
}

void drift_project(Run *run) {
    Stage *stage = run->stage;
    double *const *values = stage->holding->values;
    size_t bytes = (size_t)stage->problem.size * sizeof(double);
    drift_measure(run);
    run_program(run, stage->mode->guard_values, run->t, stage->y, values[0]);
    for (int round = 0; round < RETRIES && largest_drift(run, false) > 0; round++) {
        double before = largest_drift(run, false);
        memcpy(stage->holding->start, stage->y, bytes);
        bool moved = project_once(run);
        drift_measure(run);
        /* Where the flows differ along the surface, they lead anywhere but back. Where one is
         * undefined, the next step says which. */
        if (!moved || !(largest_drift(run, false) <= before)) {
            memcpy(stage->y, stage->holding->start, bytes);
        }
        if (!moved || !(largest_drift(run, false) < 0.5 * before)) {
            break;
        }
    }
    run_program(run, stage->mode->guard_values, run->t, stage->y, values[1]);
    for (int i = 0; i < stage->mode->guard_count; i++) {
        run_guard_state(run, i)->arrival_value += values[1][i] - values[0][i];
    }
}

bool drift_undo(Run *run) {
    bool drifted = false;
    drift_measure(run);
    for (int i = 0; i < run->stage->slide->count; i++) {
        drifted |= grip_of(run, i)->on && drift_beyond(run, i, 0, 1) >= 0;
    }
    if (!drifted) {
        return false;
    }
    JOURNAL_DECISION(run, -1, "project", "the motion has drifted off a surface that it slides on");
    drift_project(run);
    run->stage->has_drifted = true;
    run->stage->settled = false;
    return !run->stage->algebraic || algebraic_make_consistent(run);
}
