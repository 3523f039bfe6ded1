#include "sim/sliding/sliding.h"

#include "sim/algebraic/algebraic.h"
#include "sim/instant/schedule.h"
#include "sim/journal.h"
#include "sim/record.h"
#include "sim/sides/sides.h"
#include "sim/sliding/capture.h"
#include "sim/sliding/choose.h"
#include "sim/sliding/companions.h"
#include "sim/sliding/drift.h"
#include "sim/sliding/form.h"
#include "sim/sliding/grip.h"
#include "sim/sliding/log.h"
#include "sim/stage.h"
#include "sim/status.h"

static int mode_of(const Run *run) {
    return run->stage->mode->plan.index;
}

static bool settle(Run *run) {
    schedule_drop_inactive(run);
    return schedule_timers(run) && sides_settle(run);
}

static void settle_and_log(Run *run, int from) {
    if (settle(run)) {
        sliding_log_all(run, from);
    }
}

/* ---- Beginning ---- */

static bool refuse(Run *run, const char *surface, const char *reason) {
    return status_end(run, SALTUS_CHATTER, "the flows on both sides of %s point at it, %s", surface,
                      reason);
}

static bool enter(Run *run, Switch own, const char *surface) {
    const char *reason = NULL;
    if (!run->scenario->run.sliding) {
        return refuse(run, surface, "and `sliding` is off. Turn it on, or add hysteresis");
    }
    record_before(run);
    return form_enter(run, own.modes[NEAR], (SwitchList){&own, 1, 1}, &reason) ||
           status_end(
               run, SALTUS_CHATTER,
               "the flows on both sides of %s point at it, and Saltus cannot slide along it: "
               "%s. Add a mode for the motion along the surface",
               surface, reason);
}

void sliding_begin_on_switch(Run *run) {
    int guard = run->settling.attracting;
    const char *surface = journal_label(run, guard);
    if (run->stage->mode->guards[guard].surface >= run->automaton->surfaces.count) {
        refuse(run, "a surface",
               "and it jumps with a switch that slides. Add a mode for the motion");
        return;
    }
    Arena *scratch = arena_child(run->arena);
    Switch own = companions_describe(run, scratch, guard);
    int known = form_switch_on(run, own.surface);
    if (known >= 0 && switch_equals(&own, &run->stage->slide->switches[known]) &&
        (grip_of(run, known)->on || !capture_deepen(run, known, &own))) {
        run->sliding.capture = CAPTURE_ANY;
        if (!capture_here(run)) {
            refuse(run, surface,
                   "but no choice of values between the flows, here and on the surfaces that meet "
                   "it, agrees with the motion that it gives. Add a mode for the motion along it");
        }
    } else if (enter(run, own, surface)) {
        settle_and_log(run, own.modes[NEAR]);
    }
    arena_destroy(scratch);
}

/* A relay that comes back by its other event is the same one. */
static Switch known_as(const Run *run, Switch relay) {
    const Slide *slide = run->stage->slide;
    for (int i = 0; slide && i < slide->count; i++) {
        const Switch *own = &slide->switches[i];
        bool same = own->surface == relay.surface && own->region == -relay.region &&
                    own->contrast_count == relay.contrast_count &&
                    own->switch_ids[NEAR] == relay.switch_ids[FAR] &&
                    own->switch_ids[FAR] == relay.switch_ids[NEAR];
        for (int k = 0; same && k < own->contrast_count; k++) {
            Contrast a = own->contrasts[k];
            Contrast b = relay.contrasts[k];
            same = a.slot == b.slot && a.values[NEAR] == b.values[FAR] &&
                   a.values[FAR] == b.values[NEAR];
        }
        if (same) {
            return *own;
        }
    }
    return relay;
}

static void hold_relay(Run *run, Switch relay, Reading near, const char *surface) {
    int which = form_switch_on(run, relay.surface);
    if (run->stage->algebraic && !algebraic_make_consistent(run)) {
        return;
    }
    Trial trial = grip_try(run, which);
    double far_rate = relay.region * trial.rates[relay.region < 0];
    double doubt = SIGNIFICANCE * near.rate_band;
    if (far_rate < -doubt - SIMULTANEOUS * trial.gain) {
        status_end(run, SALTUS_LOOP, "two events undo each other without time passing");
    } else if (!trial_attracts(trial) || !(trial.rates[0] - trial.rates[1] > doubt)) {
        refuse(run, surface,
               "but only in their higher derivatives, so they define no sliding flow. Add a mode "
               "for the motion along it");
    } else {
        grip_take(run, which, true);
        drift_project(run);
        settle_and_log(run, relay.modes[NEAR]);
    }
}

void sliding_begin_on_relay(Run *run, Switch relay, int guard) {
    Reading near = run->stage->readings[guard];
    const char *surface = journal_label(run, guard);
    Arena *scratch = arena_child(run->arena);
    companions_add(run, scratch, &relay, guard);
    relay = known_as(run, relay);
    if (enter(run, relay, surface)) {
        run->move.valid = false;
        hold_relay(run, relay, near, surface);
    }
    arena_destroy(scratch);
}

/* ---- Leaving ---- */

static bool any_is_on(const Run *run) {
    for (int i = 0; i < run->stage->slide->count; i++) {
        if (grip_of(run, i)->on) {
            return true;
        }
    }
    return false;
}

/* Relays of parameters are no part of a mode, so those that both modes have stay on. */
static void move_to(Run *run, int mode, bool keeps) {
    const Slide *slide = run->stage->slide;
    const CompiledMode *next = run->automaton->modes[mode];
    const char *reason = NULL;
    Arena *scratch = arena_child(run->arena);
    SwitchList relays = {0};
    for (int i = 0; i < slide->count; i++) {
        Switch own = slide->switches[i];
        if (keeps && grip_of(run, i)->on && mode_find_event(next, own.switch_ids[NEAR]) &&
            mode_find_event(next, own.switch_ids[FAR])) {
            own.modes[NEAR] = own.modes[FAR] = mode;
            LIST_PUSH(scratch, relays, own);
        } else if (grip_of(run, i)->on) {
            grip_release(run, i, 0);
        }
    }
    Stage *stage =
        relays.count > 0 ? form_find(run, mode, relays, &reason) : stage_for_mode(run, mode);
    if (stage) {
        form_change(run, stage);
    } else if (reason) {
        refuse(run, "a surface", reason);
    }
    arena_destroy(scratch);
}

static void release_relay(Run *run, int which, int side) {
    const Switch *own = &run->stage->slide->switches[which];
    int from = mode_of(run);
    record_before(run);
    grip_release(run, which, side);
    if (switch_joins_modes(own)) {
        move_to(run, own->modes[side == -own->region ? FAR : NEAR], true);
    }
    if (run_goes_on(run) && settle(run)) {
        sliding_log(run, false, from, true);
    }
}

void sliding_review(Run *run) {
    for (int i = 0; run->stage->slide && i < run->stage->slide->count && run_goes_on(run); i++) {
        const Slide *slide = run->stage->slide;
        if (switch_is_relay(&slide->switches[i]) && grip_of(run, i)->on) {
            drift_measure(run);
            int side = choose_jump(run, i);
            if (side != 0) {
                release_relay(run, i, side);
            }
        }
    }
    if (run->sliding.unlogged && run->settling.attracting < 0) {
        sliding_log(run, false, mode_of(run), false);
    }
}

/* The side to which a relay lets go, or 0. */
static int relay_exit(Run *run, int which) {
    const Stage *stage = run->stage;
    const Hold *hold = &stage->slide->holds[which];
    int region = stage->slide->switches[which].region;
    for (int up = 0; up < 2; up++) {
        int exit = hold->exits[up];
        bool disabled = run->frame[hold->disabled[(region > 0) == up ? NEAR : FAR]] != 0;
        stage->wanted_sides[exit] = disabled ? 1 : run->frame[stage->mode->guards[exit].side];
    }
    return choose_exit(run, which);
}

bool sliding_conclude(Run *run) {
    const Slide *slide = run->stage->slide;
    for (int i = 0; slide && i < slide->count; i++) {
        int side =
            switch_is_relay(&slide->switches[i]) && grip_of(run, i)->on ? relay_exit(run, i) : 0;
        if (side != 0) {
            choose_doubt_residual(run, i, side);
            drift_project(run);
            release_relay(run, i, side);
            return true;
        }
    }
    if (run->sliding.unlogged && sliding_log(run, true, mode_of(run), false)) {
        return true;
    }
    if (!slide || any_is_on(run)) {
        return false;
    }
    move_to(run, mode_of(run), false);
    return run_goes_on(run) && settle(run);
}

static bool sets_contrast(const Switch *own, const Action *action) {
    bool sets = false;
    for (int i = 0; i < action->set_count; i++) {
        sets |= switch_contrasts(own, action->set[i].variable);
    }
    return sets;
}

void sliding_make_way(Run *run, const CompiledEvent *event, const Action *action) {
    const Slide *slide = run->stage->slide;
    int from = mode_of(run);
    bool leaves = action->target != event->plan->mode;
    bool any = leaves;
    record_before(run);
    for (int i = 0; i < slide->count; i++) {
        const Switch *own = &slide->switches[i];
        if (switch_is_relay(own) && grip_of(run, i)->on && (leaves || sets_contrast(own, action))) {
            bool near = event->plan->mode == own->modes[NEAR] &&
                        switch_side_of(own, event->plan->source->home) != FAR;
            grip_release(run, i, near ? own->region : -own->region);
            any = true;
            leaves |= switch_joins_modes(own);
        }
    }
    if (leaves) {
        move_to(run, event->plan->mode, action->target == event->plan->mode);
    }
    if (any && run_goes_on(run) && settle(run)) {
        sliding_log(run, false, from, true);
    }
}
