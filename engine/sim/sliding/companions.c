#include "sim/sliding/companions.h"

#include "sim/sides/stairs.h"
#include "sim/sliding/form.h"
#include "sim/sliding/grip.h"

#include <string.h>

typedef struct {
    double own, other;
} Probe;

/* Two guards with one unknown moved a little `way`, or with -1 time. */
static Probe probe(Run *run, int guard, int other, int unknown, double way) {
    Stage *stage = run->stage;
    double reach = way * LAST_STRETCH / RESOLUTION;
    double later = unknown < 0 ? reach * (run->settings.until - run->settings.from) : 0;
    memcpy(stage->trial, stage->y, (size_t)stage->problem.size * sizeof *stage->y);
    if (unknown >= 0) {
        stage->trial[unknown] += reach * (fabs(stage->y[unknown]) + stage->scales[unknown].peak +
                                          stage->user_atol[unknown] / run->settings.rtol);
    }
    run_program(run, stage->mode->guard_values, run->t + later / RESOLUTION, stage->trial,
                stage->out);
    return (Probe){stage->out[guard], stage->out[other]};
}

static bool share_an_input(const Guard *a, const Guard *b) {
    for (int i = 0; i < guard_input_count(a); i++) {
        for (int k = 0; k < guard_input_count(b); k++) {
            if (guard_input(a, i) == guard_input(b, k)) {
                return true;
            }
        }
    }
    return false;
}

static bool may_coincide(const Run *run, int guard, int other) {
    const CompiledMode *mode = run->stage->mode;
    const Guard *own = &mode->guards[other];
    return other != guard && own->steers && own->decisive && own->shape != GUARD_CLOCK &&
           own->surface < run->automaton->surfaces.count &&
           run_guard_state(run, other)->on_boundary && share_an_input(own, &mode->guards[guard]) &&
           (stair_of(mode, other) < 0 || stair_of(mode, other) != stair_of(mode, guard));
}

/* The inputs of one guard, then of the other, then time. */
static int input_of(const Guard *a, const Guard *b, int k) {
    int later = k - guard_input_count(a);
    return later < 0                      ? guard_input(a, k)
           : later < guard_input_count(b) ? guard_input(b, later)
                                          : -1;
}

/* 1 or -1 if the other guard is a multiple of this one with that sign, else 0. */
static int orientation_of(Run *run, int guard, int other) {
    const Guard *a = &run->stage->mode->guards[guard];
    const Guard *b = &run->stage->mode->guards[other];
    Probe here = probe(run, guard, other, -1, 0);
    double ratio = NAN;
    for (int k = 0; k < 2 * (guard_input_count(a) + guard_input_count(b) + 1); k++) {
        Probe there = probe(run, guard, other, input_of(a, b, k / 2), k % 2 ? -1 : 1);
        if (there.own == here.own && there.other == here.other) {
            continue;
        }
        double next = (there.other - here.other) / (there.own - here.own);
        if (!isfinite(next) || next == 0 || fabs(next - ratio) > fabs(next) / PATIENCE) {
            return 0;
        }
        ratio = next;
    }
    const Reading *readings = run->stage->readings;
    double room = readings[other].band + fabs(ratio) * readings[guard].band;
    return fabs(here.other - ratio * here.own) <= room + fabs(here.other) / PATIENCE
               ? (int)sign_of(ratio)
               : 0;
}

/* A surface that is on then has its own value. */
static void show_surfaces(const Run *run) {
    const Slide *slide = run->stage->slide;
    for (int i = 0; slide && i < slide->count; i++) {
        run->frame[slide->holds[i].on] = 0;
    }
    run_prelude(run);
}

void companions_add(Run *run, Arena *arena, Switch *own, int guard) {
    const CompiledMode *mode = run->stage->mode;
    LIST(Contrast)
    contrasts = {(Contrast *)own->contrasts, own->contrast_count, own->contrast_count};
    bool shown = false;
    for (int other = 0; other < mode->guard_count; other++) {
        if (!may_coincide(run, guard, other)) {
            continue;
        }
        if (!shown) {
            show_surfaces(run);
            shown = true;
        }
        int orientation = orientation_of(run, guard, other) * own->region;
        Contrast contrast =
            contrast_across(run->automaton, mode->guards[other].surface, orientation);
        if (orientation != 0 && !switch_contrasts(own, contrast.slot)) {
            LIST_PUSH(arena, contrasts, contrast);
            own->contrasts = contrasts.items;
            own->contrast_count = contrasts.count;
        }
    }
    if (run->stage->slide && shown) {
        grip_write(run, run->stage->slide);
        run_prelude(run);
    }
}

Switch companions_describe(Run *run, Arena *arena, int guard) {
    const CompiledMode *mode = run->stage->mode;
    Switch own = switch_at(arena, run->automaton, mode->plan.index, mode->guards[guard].surface);
    int known = form_switch_on(run, own.surface);
    own.least_order = known < 0 ? 0 : run->stage->slide->switches[known].least_order;
    companions_add(run, arena, &own, guard);
    return own;
}

bool companions_differ(Run *run, int which) {
    const Switch *known = &run->stage->slide->switches[which];
    Arena *scratch = arena_child(run->arena);
    Switch own = companions_describe(run, scratch, run->stage->slide->holds[which].guard);
    bool differ = !switch_equals(&own, known);
    arena_destroy(scratch);
    return differ;
}
