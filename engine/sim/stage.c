#include "sim/stage.h"

#include "sim/acceleration.h"
#include "sim/algebraic/algebraic.h"
#include "sim/detect/scan_far.h"
#include "sim/instant/schedule.h"
#include "sim/integrate/accuracy.h"
#include "sim/integrate/constraints.h"
#include "sim/integrate/driver.h"
#include "sim/integrate/problem.h"
#include "sim/local/local.h"
#include "sim/sliding/grip.h"
#include "sim/status.h"
#include "sim/zeno/zeno.h"

static void release_plugins(void *resource) {
    Stage *stage = resource;
    const saltus_locator *locator = stage->run->locator.locator;
    driver_release(&stage->first);
    driver_release(&stage->backup);
    if (stage->locator && locator->create && locator->destroy) {
        locator->destroy(stage->locator);
    }
}

static void allocate(Stage *stage, Arena *arena) {
    const CompiledMode *mode = stage->mode;
    int size = mode->plan.size;
    stage->atol = ARENA_NEW(arena, double, size);
    stage->user_atol = ARENA_NEW(arena, double, size);
    stage->y = ARENA_NEW(arena, double, PART_COUNT *size);
    stage->trial = ARENA_NEW(arena, double, PART_COUNT *size);
    stage->out = ARENA_NEW(arena, double, mode->output_count);
    stage->assigned = ARENA_NEW(arena, double, mode->output_count);
    stage->lost = ARENA_NEW(arena, bool, size);
    stage->scales = ARENA_NEW(arena, Scale, size);
    stage->variables = ARENA_NEW(arena, int, size);
    for (int i = 0; i < size; i++) {
        stage->variables[i] =
            (mode->plan.variables ? mode->plan.variables : mode->plan.unknowns)[i];
    }
    stage->last_y = ARENA_NEW(arena, double, size);
    stage->bridge = ARENA_NEW(arena, double, 3 * size);
    stage->departures = ARENA_NEW(arena, double, mode->guard_count);
    stage->located = ARENA_NEW(arena, double, size);
    stage->wanted_sides = ARENA_NEW(arena, double, mode->guard_count);
    stage->readings = ARENA_NEW(arena, Reading, mode->guard_count);
    stage->damper_readings = ARENA_NEW(arena, Reading, mode->damper_count ? mode->guard_count : 0);
    stage->passages = ARENA_NEW(arena, Passage, mode->guard_count);
    far_create(stage, arena);
    stage->jets = ARENA_NEW(arena, Jet, mode->jets->length);
    if (size > mode->plan.differential) {
        stage->algebraic = algebraic_create(arena, stage);
    }
}

static bool create_locator(Stage *stage) {
    Run *run = stage->run;
    const saltus_locator *locator = run->locator.locator;
    const char *refusal = NULL;
    if (!locator->create) {
        stage->locator = (void *)run->locator.options;
        return true;
    }
    stage->locator = locator->create(&stage->problem, run->locator.options, &refusal);
    return stage->locator || status_plugin_refused(run, stage, &locator->info, refusal);
}

static void stage_reset(Stage *stage) {
    stage->first.used = stage->backup.used = false;
    stage->driver = &stage->first;
    stage->stiff = stage->has_drifted = false;
    stage->backup_allowance = stage->quiet_instants = 0;
    far_reset(stage);
    if (stage->local) {
        local_reset(stage->local);
    }
    if (stage->algebraic) {
        algebraic_reset(stage->algebraic);
    }
}

static Stage *stage_create(Run *run, const CompiledMode *mode) {
    Stage *stage = ARENA_NEW(run->workspace, Stage, 1);
    stage->run = run;
    stage->mode = mode;
    allocate(stage, run->workspace);
    problem_describe(stage, run->workspace);
    arena_defer(run->workspace, release_plugins, stage);
    if (!local_attach(stage) || !driver_choose(stage) || !create_locator(stage)) {
        return NULL;
    }
    stage_reset(stage);
    return stage;
}

Stage *stage_for_mode(Run *run, int mode) {
    if (!run->stages[mode]) {
        run->stages[mode] = stage_create(run, run->automaton->modes[mode]);
    }
    return run->stages[mode];
}

static SlideMemory *allocate_for_slide(Arena *arena, const Slide *slide) {
    SlideMemory *memory = ARENA_NEW(arena, SlideMemory, 1);
    memory->wrong = ARENA_NEW(arena, bool, 2 * slide->count);
    memory->drift = ARENA_NEW(arena, double, 2 * slide->constraint_count);
    memory->start = ARENA_NEW(arena, double, slide->mode->plan.size);
    for (int i = 0; i < 2; i++) {
        memory->flows[i] = ARENA_NEW(arena, double, slide->mode->plan.size);
        memory->shown[i] = ARENA_NEW(arena, double, slide->mode->shown->output_count);
        memory->values[i] = ARENA_NEW(arena, double, slide->mode->guard_count);
    }
    return memory;
}

Stage *stage_for_slide(Run *run, const Slide *slide) {
    int needed = slide->mode->graph->terms.count;
    run->frame =
        arena_reserve(run->workspace, run->frame, &run->frame_size, needed, sizeof(double));
    run->guard_states = arena_reserve(run->workspace, run->guard_states, &run->guard_state_capacity,
                                      slide->surface_count, sizeof(GuardState));
    zeno_reserve(run, slide->surface_count);
    Stage *stage = stage_create(run, slide->mode);
    if (stage) {
        stage->slide = slide;
        stage->holding = allocate_for_slide(run->workspace, slide);
        stage->next_slide = run->slides;
        run->slides = stage;
        run->slide_count++;
    }
    return stage;
}

void stage_store(const Run *run) {
    const ModePlan *plan = &run->stage->mode->plan;
    for (int i = 0; i < plan->size; i++) {
        run->frame[plan->unknowns[i]] = run->stage->y[i];
    }
}

void stage_load(const Run *run) {
    const ModePlan *plan = &run->stage->mode->plan;
    for (int i = 0; i < plan->size; i++) {
        run->stage->y[i] = run->frame[plan->unknowns[i]];
    }
}

/* Backwards, so that an algebraic unknown comes after its twin in a sliding mode. */
void stage_store_scales(const Run *run) {
    const Stage *stage = run->stage;
    for (int i = stage->problem.size - 1; i >= 0; i--) {
        run->scales[stage->variables[i]] = stage->scales[i];
    }
}

void stage_load_scales(const Run *run) {
    const Stage *stage = run->stage;
    for (int i = 0; i < stage->problem.size; i++) {
        stage->scales[i] = run->scales[stage->variables[i]];
    }
}

void stage_reset_all(Run *run) {
    for (int i = 0; i < run->scenario->info.mode_count; i++) {
        if (run->stages[i]) {
            stage_reset(run->stages[i]);
        }
    }
    for (Stage *slide = run->slides; slide; slide = slide->next_slide) {
        stage_reset(slide);
    }
}

void stage_prepare_entry(Run *run, Stage *next) {
    const ModePlan *plan = &next->mode->plan;
    if (next->slide) {
        frame_fill(next->mode->graph, run->frame, run->automaton->graph->terms.count);
        grip_write(run, next->slide);
    }
    for (int i = plan->differential; i < plan->size; i++) {
        run->frame[plan->unknowns[i]] = NAN;
    }
}

/* The best guess is the value that an unknown had. */
static void guess_missing(const Run *run) {
    const ModePlan *plan = &run->stage->mode->plan;
    for (int i = plan->differential; i < plan->size; i++) {
        if (isnan(run->frame[plan->unknowns[i]])) {
            run->frame[plan->unknowns[i]] = run->frame[plan->guesses[i - plan->differential]];
        }
    }
}

/* A sliding form's own surfaces are numbered like those of other forms. */
static void mark_old(Run *run) {
    const Stage *old = run->stage;
    const CompiledMode *mode = old->mode;
    for (int i = 0; i < mode->guard_count; i++) {
        int surface = mode->guards[i].surface;
        run->guard_states[surface].mark =
            surface < run->automaton->surfaces.count ? run->entries : 0;
    }
    stage_store_scales(run);
}

static void start_new(Run *run) {
    Stage *stage = run->stage;
    const CompiledMode *mode = stage->mode;
    for (int i = 0; i < mode->guard_count; i++) {
        GuardState *state = run_guard_state(run, i);
        if (state->mark != run->entries) {
            int stair = mode->surfaces[mode->guards[i].surface].stair;
            *state = NEW_GUARD;
            run->frame[mode->guards[i].side] = NAN;
            if (stair >= 0) {
                run->frame[mode->stairs[stair].count] = 0;
            }
        }
    }
    stage_load_scales(run);
}

void stage_enter(Run *run, Stage *next) {
    const Stage *old = run->stage;
    run->entries++;
    run->instant.acted = true;
    run->settling.witnessed = -1;
    if (run->stage) {
        mark_old(run);
    }
    run->stage = next;
    if (!local_has_clocks(next)) {
        acceleration_enter(next);
    }

    start_new(run);
    run_prelude(run);
    guess_missing(run);
    stage_load(run);
    constraints_adopt(run);
    accuracy_apply(next);
    schedule_drop_inactive(run);
    for (int i = 0; old && i < old->mode->plan.event_count; i++) {
        int id = old->mode->events[i].id;
        if (!mode_find_event(next->mode, id)) {
            agenda_deactivate(&run->agenda, id);
        }
    }
}
