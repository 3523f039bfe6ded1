#include "sim/sliding/capture.h"

#include "sim/algebraic/algebraic.h"
#include "sim/instant/schedule.h"
#include "sim/record.h"
#include "sim/sides/reading.h"
#include "sim/sides/sides.h"
#include "sim/sliding/companions.h"
#include "sim/sliding/drift.h"
#include "sim/sliding/form.h"
#include "sim/sliding/grip.h"
#include "sim/sliding/log.h"

bool capture_deepen(Run *run, int which, Switch *own) {
    const Hold *hold = &run->stage->slide->holds[which];
    if (hold->acts ? grip_try(run, which).gain != 0 : own->least_order > 0) {
        return false;
    }
    own->least_order = hold->order + 1;
    return true;
}

static bool is_candidate(const Run *run, int index) {
    const Guard *guard = &run->stage->mode->guards[index];
    return guard->steers && guard->shape != GUARD_CLOCK && run->scenario->run.sliding &&
           guard->surface < run->automaton->surfaces.count && !grip_holds_guard(run, index);
}

static SwitchList switches_of(Run *run, Arena *scratch, const bool *guards) {
    SwitchList switches = {0};
    for (int i = 0; i < run->stage->mode->guard_count; i++) {
        if (guards[i] && is_candidate(run, i)) {
            Switch own = companions_describe(run, scratch, i);
            if (!switch_overlaps_any(&own, switches.items, switches.count)) {
                LIST_PUSH(scratch, switches, own);
            }
        }
    }
    return switches;
}

static void suppose(Run *run, SwitchList switches, bool on) {
    for (int i = 0; i < switches.count; i++) {
        run->sliding.grips[switches.items[i].surface].on = on;
    }
    grip_write(run, run->stage->slide);
    run_prelude(run);
}

static bool is_near(Run *run) {
    bool near = true;
    drift_measure(run);
    for (int i = 0; i < run->stage->slide->count; i++) {
        near &= !grip_of(run, i)->on || drift_beyond(run, i, 0, RESOLUTION) < 0;
    }
    return near;
}

/* The order of each depends on the terms that vanish with the others. */
static bool enter_deep_enough(Run *run, SwitchList switches, bool at_limit) {
    const char *reason = NULL;
    bool deeper = true;
    bool near = false;
    while (deeper && form_enter(run, run->stage->mode->plan.index, switches, &reason) &&
           (!run->stage->algebraic || algebraic_make_consistent(run))) {
        deeper = false;
        suppose(run, switches, true);
        for (int i = 0; i < switches.count; i++) {
            Switch *own = &switches.items[i];
            deeper |= capture_deepen(run, form_switch_on(run, own->surface), own);
        }
        near = at_limit || is_near(run);
        suppose(run, switches, false);
    }
    return !deeper && near;
}

/* One that does not act stays on while its surface would drift by no more than a few bands. */
static void take_all(Run *run, SwitchList switches) {
    double span = run->settings.until - run->settings.from;
    suppose(run, switches, true);
    drift_measure(run);
    for (int i = 0; i < switches.count; i++) {
        int which = form_switch_on(run, switches.items[i].surface);
        const Hold *hold = &run->stage->slide->holds[which];
        double band = run->stage->holding->drift[2 * hold->constraint + 1];
        grip_of(run, which)->level = 0;
        grip_of(run, which)->leeway = hold->acts ? 0 : RESOLUTION * band / span;
        grip_take(run, which, false);
    }
    drift_project(run);
    drift_note(run);
}

static bool are_held(const Run *run, SwitchList switches) {
    bool all = true;
    bool any_holds = false;
    for (int i = 0; i < switches.count; i++) {
        const Grip *grip = &run->sliding.grips[switches.items[i].surface];
        all &= grip->on;
        any_holds |= grip->basic;
    }
    return (all || any_holds) && run->settling.attracting < 0;
}

/* A term with a parameter for its exponent vanishes only in numbers. */
static bool any_acts(const Run *run, SwitchList switches) {
    bool any = false;
    for (int i = 0; i < switches.count; i++) {
        int surface = switches.items[i].surface;
        bool acts = run->stage->slide->holds[form_switch_on(run, surface)].acts;
        run->guard_states[surface].is_continuous = !acts;
        any |= acts;
    }
    return any;
}

static bool capture(Run *run, SwitchList switches, bool at_limit) {
    int64_t entries = run->entries;
    if (switches.count == 0) {
        return false;
    }
    record_before(run);
    bool entered = enter_deep_enough(run, switches, at_limit);
    if (entered && run->sliding.capture == CAPTURE_CROSSED && !at_limit) {
        entered = any_acts(run, switches);
    }
    if (entered) {
        take_all(run, switches);
    }
    if (run_goes_on(run) && (entered || run->entries != entries) && schedule_timers(run) &&
        sides_settle(run) && are_held(run, switches)) {
        sliding_log_all(run, run->stage->mode->plan.index);
        return true;
    }
    return !run_goes_on(run);
}

bool capture_at_limit(Run *run, const bool *guards) {
    Arena *scratch = arena_child(run->arena);
    run->sliding.captured_at = run->t;
    bool held = capture(run, switches_of(run, scratch, guards), true);
    arena_destroy(scratch);
    return held;
}

/* Marks the guards that are within a few tolerances of zero. Returns whether there are any. */
static bool find_near(Run *run, bool *guards) {
    const Reading *readings = reading_at_tolerances(run, false);
    bool any = false;
    for (int i = 0; i < run->stage->mode->guard_count; i++) {
        guards[i] = is_candidate(run, i) && !(fabs(readings[i].value) > NOISE * readings[i].band);
        any |= guards[i];
    }
    return any;
}

/* Whether a jump may act on some derivative of the surface. A pipe's law sign(p)*sqrt(abs(p)) has
 * none, and rests without being held; nor has a damper that is linear here. */
static bool may_act(Run *run, Arena *scratch, int guard) {
    const CompiledMode *mode = run->stage->mode;
    const char *reason = NULL;
    Node width = mode->surfaces[mode->guards[guard].surface].width;
    if (run_guard_state(run, guard)->is_continuous || (width && run->frame[width] > 0)) {
        return false;
    }
    Switch own = switch_at(scratch, run->automaton, mode->plan.index, mode->guards[guard].surface);
    own.least_order = 2;
    const Stage *form = form_find(run, mode->plan.index, (SwitchList){&own, 1, 1}, &reason);
    bool acts = false;
    for (int i = 0; form && i < form->slide->count; i++) {
        acts |= form->slide->switches[i].surface == own.surface && form->slide->holds[i].acts;
    }
    run_guard_state(run, guard)->is_continuous = !acts;
    return acts;
}

bool capture_here(Run *run) {
    Arena *scratch = arena_child(run->arena);
    const CompiledMode *mode = run->stage->mode;
    bool *guards = ARENA_NEW(scratch, bool, mode->guard_count);
    Capture wanted = run->sliding.capture;
    bool tries = run->sliding.captured_at != run->t && find_near(run, guards);
    run->sliding.tried_at = run->t;
    run->sliding.captured_at = wanted == CAPTURE_ANY ? run->t : run->sliding.captured_at;
    for (int i = 0; tries && wanted == CAPTURE_CROSSED && i < mode->guard_count; i++) {
        guards[i] = guards[i] && run_guard_state(run, i)->crossed && may_act(run, scratch, i);
    }
    bool held = tries && capture(run, switches_of(run, scratch, guards), false);
    run->sliding.capture = CAPTURE_NONE;
    arena_destroy(scratch);
    return held;
}

bool capture_may_help(Run *run) {
    Arena *scratch = arena_child(run->arena);
    bool helps = run->sliding.captured_at != run->t &&
                 find_near(run, ARENA_NEW(scratch, bool, run->stage->mode->guard_count));
    arena_destroy(scratch);
    run->sliding.capture = helps ? CAPTURE_ANY : CAPTURE_NONE;
    return helps;
}

bool capture_is_terminal(Run *run) {
    const Stage *stage = run->stage;
    Arena *scratch = arena_child(run->arena);
    Walk *inner = walk_create(scratch, run->automaton->graph);
    bool *near = ARENA_NEW(scratch, bool, stage->mode->guard_count);
    bool any = false;
    for (int i = 0; i < stage->slide->count; i++) {
        if (grip_of(run, i)->basic) {
            walk_visit(inner,
                       run->automaton->surfaces.items[stage->slide->switches[i].surface].value, 0);
        }
    }
    find_near(run, near);
    for (int i = 0; i < stage->mode->guard_count; i++) {
        const Guard *guard = &stage->mode->guards[i];
        any |= near[i] && guard->decisive && run->frame[guard->side] != 0 &&
               node_map_get(&inner->seen, guard->side) != NO_NODE;
    }
    arena_destroy(scratch);
    run->sliding.capture = any ? CAPTURE_TERMINAL : CAPTURE_NONE;
    return any;
}
