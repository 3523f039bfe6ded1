#include "sim/sliding/sliding.h"

#include "sim/algebraic/algebraic.h"
#include "sim/instant/schedule.h"
#include "sim/record.h"
#include "sim/sides/reading.h"
#include "sim/sides/sides.h"
#include "sim/stage.h"
#include "sim/status.h"

#include <string.h>

typedef struct {
    double value, band;
    double rate_gap; /* the surface's rate under the near flow minus that under the far one */
} Drift;

/* Leaves the direction that undoes it in Stage.out, from the third place on. */
static Drift measure_drift(Run *run) {
    Stage *stage = run->stage;
    Drift drift;
    reading_find_errors(run);
    run_program(run, stage->slide->band, run->t, stage->y, &drift.band);
    run_program(run, stage->slide->drift, run->t, stage->y, stage->out);
    drift.value = stage->out[0];
    drift.rate_gap = stage->out[1];
    return drift;
}

/* Moves along the difference of the two flows, which is what the chattering would have done. */
static void project(Run *run) {
    Stage *stage = run->stage;
    size_t bytes = (size_t)stage->problem.differential * sizeof(double);
    Drift drift = measure_drift(run);
    for (int round = 0; round < RETRIES; round++) {
        double before = fabs(drift.value);
        memcpy(stage->trial, stage->y, bytes);
        bool finite = true;
        for (int i = 0; i < stage->problem.differential; i++) {
            stage->y[i] -= drift.value / drift.rate_gap * stage->out[i + 2];
            finite &= isfinite(stage->y[i]) != 0;
        }
        drift = measure_drift(run);
        /* Where that difference runs along the surface, it leads anywhere but back. Where a flow
         * is undefined, the next step says which. */
        if (!finite || !(fabs(drift.value) < 0.5 * before)) {
            memcpy(stage->y, stage->trial, bytes);
            return;
        }
    }
}

bool sliding_undo_drift(Run *run) {
    Drift drift = measure_drift(run);
    if (!(fabs(drift.value) > drift.band)) {
        return false;
    }
    project(run);
    run->stage->has_drifted = true;
    return !run->stage->algebraic || algebraic_make_consistent(run);
}

static bool end_in_chatter(Run *run, const char *reason) {
    return status_end(run, SALTUS_CHATTER, "the flows on both sides of a surface point at it, %s",
                      reason);
}

static Stage *find_stage(Run *run, const SlideRequest *request) {
    int count = 0;
    for (Stage *stage = run->slides; stage; stage = stage->next_slide) {
        if (slide_serves(stage->slide, request)) {
            return stage;
        }
        count += stage->first.used;
    }
    const char *reason = "the run has met too many different pairs of flows";
    const Slide *slide =
        count < PATIENCE ? slide_compile(run->workspace, run->automaton, request, &reason) : NULL;
    if (!slide) {
        status_end(
            run, SALTUS_CHATTER,
            "the flows on both sides of a surface point at it, and Saltus cannot slide along "
            "it: %s. Add a mode for the motion along the surface",
            reason);
        return NULL;
    }
    return stage_for_slide(run, slide);
}

static void change_stage(Run *run, Stage *next) {
    stage_prepare_entry(run, next);
    stage_store(run);
    stage_enter(run, next);
    sides_guess(run);
    run->move.valid = false;
}

static void settle_and_log(Run *run, const char *name, int from) {
    if (schedule_timers(run) && sides_settle(run)) {
        record_event(run, name, CLASS_D, from, true);
    }
}

void sliding_begin(Run *run, SlideRequest *request, int guard) {
    Reading near = run->stage->readings[guard];
    Node side = run->stage->mode->guards[guard].side;
    request->surface = run->stage->mode->guards[guard].surface;
    if (run->stage->slide) {
        end_in_chatter(run, "while the run slides along another; the motion along both is not "
                            "unique. Add a mode for it");
        return;
    }
    if (!run->scenario->run.sliding) {
        end_in_chatter(run, "and `sliding` is off. Turn it on, or add hysteresis");
        return;
    }
    Stage *next = find_stage(run, request);
    if (!next) {
        return;
    }
    record_before(run);
    run->frame[side] = 0;
    change_stage(run, next);
    if (next->algebraic && !algebraic_make_consistent(run)) {
        return;
    }
    Drift drift = measure_drift(run);
    double far_rate = near.rate - drift.rate_gap;
    double doubt = SIGNIFICANCE * near.rate_band;
    if (!(fabs(drift.value) <= RESOLUTION * drift.band + 2 * fabs(near.value))) {
        end_in_chatter(
            run, "where it meets another; the motion along both is not unique. Add a mode for it");
    } else if (request->region * far_rate < -doubt && request->switch_ids[0] >= 0) {
        status_end(run, SALTUS_LOOP, "two events undo each other without time passing");
    } else if (!(fabs(drift.rate_gap) > doubt) || request->region * far_rate < -doubt) {
        end_in_chatter(run, "but only in their higher derivatives, so they define no sliding "
                            "flow. Add a mode for the motion along it");
    } else {
        sliding_undo_drift(run);
        settle_and_log(run, "slide.begin", request->modes[NEAR]);
    }
}

/* ---- A switch in a flow ---- */

/* Two guards are one surface if the change of flow changes their rates in proportion. */
static bool coincides(const Run *run, int guard, int attracting) {
    const Reading *readings = run->stage->readings;
    double here = readings[guard].rate * run_guard_state(run, attracting)->last_rate;
    double there = run_guard_state(run, guard)->last_rate * readings[attracting].rate;
    return (reading_rate_counts(run, &readings[guard]) || here == there) &&
           readings[guard].rate != run_guard_state(run, guard)->last_rate &&
           fabs(here - there) <= LAST_STRETCH / RESOLUTION * (fabs(here) + fabs(there));
}

static Contrast contrast_of(const Run *run, int guard) {
    const CompiledMode *mode = run->stage->mode;
    int stair = mode->surfaces[mode->guards[guard].surface].stair;
    double wanted = run->stage->wanted_sides[guard];
    if (stair < 0) {
        return (Contrast){mode->guards[guard].side, {-wanted, wanted}};
    }
    double count = run->frame[mode->stairs[stair].count];
    return (Contrast){mode->stairs[stair].count, {count, count + wanted}};
}

void sliding_begin_on_switch(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    run->move.changes.count = 0;
    for (int i = 0; i < mode->guard_count; i++) {
        if (i == run->settling.attracting ||
            (mode->guards[i].steers && run_guard_state(run, i)->flipped &&
             coincides(run, i, run->settling.attracting))) {
            LIST_PUSH(run->workspace, run->move.changes, contrast_of(run, i));
        }
    }
    SlideRequest request = {.modes = {mode->plan.index, mode->plan.index},
                            .region = run->settling.attracting_region,
                            .switch_ids = {-1, -1},
                            .contrast_count = run->move.changes.count,
                            .contrasts = run->move.changes.items};
    sliding_begin(run, &request, run->settling.attracting);
}

/* ---- Leaving ---- */

static void leave(Run *run, int side) {
    const SlideRequest *request = &run->stage->slide->request;
    Stage *next = stage_for_mode(run, request->modes[side]);
    if (!next) {
        return;
    }
    record_before(run);
    change_stage(run, next);
    for (int i = 0; i < request->contrast_count; i++) {
        run->frame[request->contrasts[i].slot] = request->contrasts[i].values[side];
    }
    run_prelude(run);
    settle_and_log(run, "slide.end", request->modes[NEAR]);
}

void sliding_let_go(Run *run, const CompiledEvent *exit) {
    const CompiledMode *mode = run->stage->mode;
    const CompiledEvent *exits = &mode->events[mode->plan.event_count - 2];
    if (run->frame[exits[NEAR].plan->trigger] != 0 && run->frame[exits[FAR].plan->trigger] != 0) {
        status_end(run, SALTUS_CHATTER,
                   "both flows let go of the surface at once, so the motion that follows is not "
                   "unique. Add an event that chooses");
        return;
    }
    /* The rate that has just passed through zero must not decide the side by its residual. */
    for (int i = 0; i < exit->guard_count; i++) {
        if (run_guard_state(run, exit->guards[i])->on_boundary) {
            run->settling.rate_doubt = 2 * fabs(run->stage->readings[exit->guards[i]].value);
        }
    }
    project(run);
    leave(run, (int)(exit - exits));
}

void sliding_make_way(Run *run, const CompiledEvent *event, const Action *action) {
    const SlideRequest *request = &run->stage->slide->request;
    bool ends = action->target != event->plan->mode;
    for (int i = 0; i < action->set_count; i++) {
        ends |= slide_contrasts(run->stage->slide, action->set[i].variable);
    }
    if (ends) {
        project(run);
        leave(run, event->plan->mode == request->modes[NEAR] ? NEAR : FAR);
    }
}

/* A stair that rests on an edge has that edge as its lower one. */
static bool is_companion(const Run *run, const Guard *guard) {
    const Slide *slide = run->stage->slide;
    int index = slide->mode->surfaces[guard->surface].stair;
    if (index < 0) {
        return slide_contrasts(slide, guard->side);
    }
    const Stair *stair = &slide->mode->stairs[index];
    return guard->surface == stair->lower && stair->upper != slide->request.surface &&
           slide_contrasts(slide, stair->count);
}

/* A guard that coincided with the surface, and now has a side of its own; or -1. */
static int parted_companion(const Run *run) {
    const CompiledMode *mode = run->stage->mode;
    for (int i = 0; i < mode->guard_count; i++) {
        if (is_companion(run, &mode->guards[i]) && run->frame[mode->guards[i].side] != 0) {
            return i;
        }
    }
    return -1;
}

void sliding_verify(Run *run) {
    Drift drift = measure_drift(run);
    int companion = parted_companion(run);
    if (fabs(drift.value) > RESOLUTION * drift.band) {
        leave(run, run->stage->slide->request.region * drift.value > 0 ? NEAR : FAR);
    } else if (companion >= 0 && !run_guard_state(run, companion)->on_boundary) {
        leave(run, NEAR);
    } else if (companion >= 0) {
        end_in_chatter(run, "and a second surface that coincided with it no longer does; the "
                            "motion along both is not unique. Add a mode for it");
    }
}
