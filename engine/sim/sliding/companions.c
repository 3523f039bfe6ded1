#include "sim/sliding/companions.h"

#include "sim/sides/stairs.h"
#include "sim/sliding/form.h"
#include "sim/sliding/grip.h"

enum { PROBES = 4 };

/* From -1 to 1, with no pattern in its arguments. */
static double scatter(int probe, int index) {
    return sin(PATIENCE * sin(probe * (PATIENCE + sqrt(index + 2)))) * (probe > 0);
}

/* The guards' values a little way off, in a direction that no model shares. A surface that is on
 * shows its own value. */
static void probe(Run *run, int number, double *values) {
    Stage *stage = run->stage;
    double reach = LAST_STRETCH / RESOLUTION;
    for (int i = 0; i < stage->problem.size; i++) {
        double size = fabs(stage->y[i]) + stage->scales[i].peak + stage->user_atol[i] / run->settings.rtol;
        stage->trial[i] = stage->y[i] + reach * size * scatter(number, i);
    }
    double later = reach * scatter(number, -1) * (run->settings.until - run->settings.from);
    run_program(run, stage->mode->guard_values, run->t + later / RESOLUTION, stage->trial, values);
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

/* 1 or -1 if the other guard is a multiple of this one with that sign, else 0. */
static int orientation_of(const Run *run, int guard, int other, double *const values[PROBES + 1]) {
    double ratio = NAN;
    for (int i = 1; i <= PROBES; i++) {
        double next = (values[i][other] - values[0][other]) / (values[i][guard] - values[0][guard]);
        if (!isfinite(next) || next == 0 || fabs(next - ratio) > fabs(next) / PATIENCE) {
            return 0;
        }
        ratio = next;
    }
    double apart = fabs(values[0][other] - ratio * values[0][guard]);
    const Reading *readings = run->stage->readings;
    return apart <= readings[other].band + fabs(ratio) * readings[guard].band + fabs(values[0][other]) / PATIENCE
               ? (int)sign_of(ratio)
               : 0;
}

static void show_surfaces(const Run *run) {
    const Slide *slide = run->stage->slide;
    for (int i = 0; slide && i < slide->count; i++) {
        run->frame[slide->holds[i].on] = 0;
    }
    run_prelude(run);
}

void companions_add(Run *run, Arena *arena, Switch *own, int guard) {
    const CompiledMode *mode = run->stage->mode;
    LIST(Contrast) contrasts = {(Contrast *)own->contrasts, own->contrast_count, own->contrast_count};
    double *values[PROBES + 1] = {0};
    for (int other = 0; other < mode->guard_count; other++) {
        if (!may_coincide(run, guard, other)) {
            continue;
        }
        for (int i = 0; i <= PROBES && !values[PROBES]; i++) {
            show_surfaces(run);
            values[i] = ARENA_NEW(arena, double, mode->guard_count);
            probe(run, i, values[i]);
        }
        int orientation = orientation_of(run, guard, other, values) * own->region;
        Contrast contrast = contrast_across(run->automaton, mode->guards[other].surface, orientation);
        if (orientation != 0 && !switch_contrasts(own, contrast.slot)) {
            LIST_PUSH(arena, contrasts, contrast);
            own->contrasts = contrasts.items;
            own->contrast_count = contrasts.count;
        }
    }
    if (run->stage->slide && values[0]) {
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
