#include "sim/sliding/form.h"

#include "sim/sides/sides.h"
#include "sim/sliding/grip.h"
#include "sim/stage.h"

#include <stdlib.h>

static int by_surface(const void *a, const void *b) {
    return ((const Switch *)a)->surface - ((const Switch *)b)->surface;
}

static SwitchList joined(Arena *arena, SwitchList first, SwitchList second) {
    SwitchList all = {first.items, first.count, first.count};
    all.items = arena_copy(arena, first.items, (size_t)first.count, sizeof(Switch));
    for (int i = 0; i < second.count; i++) {
        if (!switch_overlaps_any(&second.items[i], first.items, first.count)) {
            LIST_PUSH(arena, all, second.items[i]);
        }
    }
    qsort(all.items, (size_t)all.count, sizeof(Switch), by_surface);
    return all;
}

static bool serves(const Slide *slide, int mode, SwitchList switches) {
    bool same = slide->mode->plan.index == mode && slide->count == switches.count;
    for (int i = 0; same && i < switches.count; i++) {
        same = switch_equals(&slide->switches[i], &switches.items[i]);
    }
    return same;
}

/* A form is wasteful if it makes a DAE of an ODE for the sake of switches that may never slide. */
static Stage *stage_with(Run *run, int mode, SwitchList switches, bool needed,
                         const char **reason) {
    const ModePlan *plain = &run->automaton->modes[mode]->plan;
    int used = 0;
    Stage *stage = run->slides;
    for (; stage && !serves(stage->slide, mode, switches); stage = stage->next_slide) {
        used += stage->first.used;
    }
    *reason = "the run has met too many different pairs of flows";
    if (!stage && used >= PATIENCE) {
        return NULL;
    }
    Arena *arena = stage ? NULL : arena_child(run->workspace);
    const Slide *slide =
        stage ? stage->slide : slide_compile(arena, run->automaton, mode, switches, reason);
    if (!slide || (!needed && plain->size == plain->differential && slide->entangled)) {
        arena_destroy(arena);
        return NULL;
    }
    *reason = NULL;
    return stage ? stage : stage_for_slide(run, slide);
}

Stage *form_find(Run *run, int mode, SwitchList needed, const char **reason) {
    Stage *plain = stage_for_mode(run, mode);
    *reason = NULL;
    if (!plain) {
        return NULL;
    }
    if (!plain->switches) {
        plain->switches = ARENA_NEW(run->workspace, SwitchList, 1);
        *plain->switches = slide_find_switches(run->workspace, run->automaton, mode);
    }
    Arena *scratch = arena_child(run->arena);
    SwitchList all = joined(scratch, needed, *plain->switches);
    Stage *stage = stage_with(run, mode, all, all.count == needed.count, reason);
    if (!stage && run_goes_on(run) && all.count > needed.count) {
        stage = stage_with(run, mode, joined(scratch, needed, (SwitchList){0}), true, reason);
    }
    arena_destroy(scratch);
    return stage;
}

/* Forms number their own nodes alike, so only the scenario's unknowns are carried over. */
void form_change(Run *run, Stage *next) {
    const ModePlan *plan = &run->stage->mode->plan;
    stage_prepare_entry(run, next);
    for (int i = 0; i < plan->size; i++) {
        if (plan->unknowns[i] < run->scenario->variable_count) {
            run->frame[plan->unknowns[i]] = run->stage->y[i];
        }
    }
    stage_enter(run, next);
    sides_guess(run);
    run->move.valid = false;
}

static bool is_default(const Stage *plain, const Switch *own) {
    for (int i = 0; i < plain->switches->count; i++) {
        if (switch_equals(own, &plain->switches->items[i])) {
            return true;
        }
    }
    return false;
}

/* Switches that have slid stay in the form, so that it need not change as they come and go. */
static SwitchList kept_switches(Run *run, Arena *scratch, int mode, SwitchList added, bool idle) {
    const Slide *slide = run->stage->slide;
    SwitchList kept = {0};
    for (int i = 0; slide && i < slide->count; i++) {
        const Switch *own = &slide->switches[i];
        bool on = grip_of(run, i)->on;
        bool gives_way =
            own->modes[NEAR] != mode || switch_overlaps_any(own, added.items, added.count);
        if (gives_way && on) {
            grip_release(run, i, 0);
        }
        if (!gives_way &&
            (on || (idle && !switch_joins_modes(own) && !is_default(run->stages[mode], own)))) {
            LIST_PUSH(scratch, kept, *own);
        }
    }
    return joined(scratch, added, kept);
}

bool form_enter(Run *run, int mode, SwitchList added, const char **reason) {
    Arena *scratch = arena_child(run->arena);
    Stage *next = form_find(run, mode, kept_switches(run, scratch, mode, added, true), reason);
    if (!next && run_goes_on(run) && run->stage->slide) {
        next = form_find(run, mode, kept_switches(run, scratch, mode, added, false), reason);
    }
    arena_destroy(scratch);
    if (next && next != run->stage) {
        form_change(run, next);
    }
    return next;
}

int form_switch_on(const Run *run, int surface) {
    const Slide *slide = run->stage->slide;
    for (int i = 0; slide && i < slide->count; i++) {
        if (slide->switches[i].surface == surface) {
            return i;
        }
    }
    return -1;
}
