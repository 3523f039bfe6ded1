#include "sim/sliding/grip.h"

#include "model/freeze.h"
#include "sim/algebraic/algebraic.h"
#include "sim/journal.h"
#include "sim/sliding/drift.h"

#include <string.h>

static void write_one(const Run *run, const Hold *hold, Grip grip) {
    run->frame[hold->on] = grip.on;
    run->frame[hold->basic] = grip.basic;
    run->frame[hold->level] = grip.level;
    run->frame[hold->leeway] = grip.leeway;
    run->frame[hold->push] = 0;
}

void grip_write(const Run *run, const Slide *slide) {
    for (int i = 0; i < slide->count; i++) {
        write_one(run, &slide->holds[i], run->sliding.grips[slide->switches[i].surface]);
    }
}

/* Leaves the point, with its algebraic unknowns, in Stage.trial. */
static double rate_at(Run *run, int which, double level) {
    Stage *stage = run->stage;
    write_one(run, &stage->slide->holds[which], (Grip){.on = true, .level = level});
    run_prelude(run);
    memcpy(stage->trial, stage->y, (size_t)stage->problem.size * sizeof *stage->y);
    if (stage->algebraic && algebraic_solve(stage, run->t, stage->trial) != SALTUS_DONE) {
        return NAN;
    }
    run_program(run, stage->slide->rates, run->t, stage->trial, stage->out);
    return stage->out[which];
}

Trial grip_try(Run *run, int which) {
    Stage *stage = run->stage;
    const Slide *slide = stage->slide;
    Trial trial;
    bool alone = true;
    for (int up = 0; up < 2; up++) {
        trial.rates[up] = rate_at(run, which, up ? 1 : -1);
        run_program(run, stage->mode->flow, run->t, stage->trial, stage->holding->flows[up]);
        run_program(run, stage->mode->shown, run->t, stage->trial, stage->holding->shown[up]);
    }
    for (int i = 0; i < slide->count; i++) {
        alone &= run->frame[slide->holds[i].basic] == 0;
        run->frame[slide->holds[i].basic] = 0;
    }
    double pull =
        alone ? trial.rates[0] - trial.rates[1] : rate_at(run, which, -1) - rate_at(run, which, 1);
    trial.gain = fabs(pull);
    trial.attracts_alone = pull > 0;
    grip_write(run, slide);
    run_prelude(run);
    if (stage->algebraic) {
        algebraic_linearise(stage, run->t, stage->y);
    }
    return trial;
}

int grip_guard_of(const Run *run, Contrast contrast) {
    const CompiledMode *mode = run->stage->mode;
    int surface = node_map_get(&run->automaton->slot_owners, contrast.slot);
    for (int i = 0; surface >= 0 && i < mode->guard_count; i++) {
        if (mode->guards[i].surface == surface) {
            return i;
        }
    }
    return -1;
}

static void put_on_boundary(Run *run, int guard, double side) {
    GuardState *state = run_guard_state(run, guard);
    run->frame[run->stage->mode->guards[guard].side] = side;
    state->on_boundary = state->flipped = true;
    state->unknown = false;
    state->crossed = 0;
    state->peak = state->slack = 0;
    state->postponed_at = NAN;
}

/* A stair keeps its count, and climbs by the side of its lower edge. */
static void set_contrasts(Run *run, int which, int side) {
    const Switch *own = &run->stage->slide->switches[which];
    int flow = side == -own->region ? FAR : NEAR;
    for (int i = 0; i < own->contrast_count; i++) {
        Contrast contrast = own->contrasts[i];
        int guard = grip_guard_of(run, contrast);
        bool counts = slot_role(run->stage->mode->graph, contrast.slot) == SLOT_COUNT;
        if (guard >= 0) {
            put_on_boundary(run, guard,
                            side == 0 ? 0 : (1 + counts) * contrast.values[flow] + counts);
        } else if (contrast.slot < run->scenario->variable_count) {
            run->frame[contrast.slot] = contrast.values[flow];
        }
    }
}

static void note_change(Run *run) {
    grip_write(run, run->stage->slide);
    run_prelude(run);
    run->sliding.unlogged = run->instant.moved = true;
}

/* The unknowns of the two flows are equal until then, which would leave the multiplier no effect.
 */
static void part_twins(Run *run, int which) {
    Stage *stage = run->stage;
    if (!isnan(rate_at(run, which, 0))) {
        memcpy(stage->y, stage->trial, (size_t)stage->problem.size * sizeof *stage->y);
    }
}

void grip_take(Run *run, int which, bool basic) {
    Grip *grip = grip_of(run, which);
    int guard = run->stage->slide->holds[which].guard;
    JOURNAL_DECISION(run, guard, "slides",
                     basic ? "the flows on both sides point at it" : "other surfaces hold it");
    if (basic && run->stage->algebraic) {
        part_twins(run, which);
    }
    grip->on = true;
    grip->basic = basic;
    set_contrasts(run, which, 0);
    run_guard_state(run, guard)->arrival_value = 0;
    note_change(run);
}

void grip_release(Run *run, int which, int side) {
    Grip *grip = grip_of(run, which);
    const Hold *hold = &run->stage->slide->holds[which];
    JOURNAL_DECISION(run, hold->guard, "lets go", "no value between the two flows holds it");
    double bands = RESOLUTION + 2 * grip->offset;
    *grip = (Grip){.logged = grip->logged, .level = side};
    set_contrasts(run, which, side);
    note_change(run);
    drift_measure(run);
    /* Any further off, it has jumped. */
    if (drift_beyond(run, which, 0, bands) != hold->constraint) {
        run_guard_state(run, hold->guard)->arrival_value =
            run->stage->holding->drift[2 * hold->constraint];
    }
}
