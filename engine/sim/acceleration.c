#include "sim/acceleration.h"

#include "backend/native/unit.h"
#include "backend/series/series.h"
#include "sim/status.h"

#include <pthread.h>
#include <string.h>

/* Work is counted in operations of the flow, with an allowance for the rest of a step and of a run.
 * A model is worth compiling after about 30 ms on the tape. */
enum { STEP_WORK = 40, RUN_STEPS = 4, WORTH_COMPILING = 1500000 };

/* Modes beyond these bounds stay on the tape. */
enum { MOST_COMPILED_MODES = 64, LONGEST_WAIT_SECONDS = 15 };

/* What all runs share of one mode. Each part is made when it is first needed, under the lock. */
typedef struct {
    _Atomic(SeriesPlan *) plan;
    _Atomic(NativeUnit *) series, programs;
} ModeCode;

struct Acceleration {
    const Automaton *automaton;
    pthread_mutex_t lock;
    Arena *arena; /* of its own, since runs on any thread add to it */
    ModeCode *modes;
    atomic_int admitted; /* modes that have a unit of programs */
    atomic_llong work;
    atomic_bool waited[2];         /* for all modes, as `on` asks: without and with series */
    _Atomic(NativeUnit *) running; /* the last that was started in the background */
};

static void release(void *resource) {
    Acceleration *acceleration = resource;
    arena_destroy(acceleration->arena);
    pthread_mutex_destroy(&acceleration->lock);
}

Acceleration *acceleration_create(Arena *arena, const Automaton *automaton) {
    Acceleration *acceleration = ARENA_NEW(arena, Acceleration, 1);
    acceleration->automaton = automaton;
    acceleration->modes = ARENA_NEW(arena, ModeCode, automaton->scenario->info.mode_count);
    acceleration->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    arena_defer(arena, release, acceleration);
    acceleration->arena = arena_create();
    if (!acceleration->arena) {
        arena_exhausted(arena);
    }
    return acceleration;
}

/* ---- The shared parts ---- */

typedef struct {
    Acceleration *acceleration;
    const CompiledMode *mode;
    ModeCode *code;
} CodeRequest;

static SeriesPlan *plan_for(Arena *arena, const CompiledMode *mode) {
    return series_plan(arena, &(SeriesSource){mode->graph, mode->plan.size, mode->plan.unknowns,
                                              mode->plan.flows, mode->curved_count, mode->curved});
}

static void make_series(void *context) {
    const CodeRequest *request = context;
    Arena *arena = request->acceleration->arena;
    if (!request->code->plan) {
        SeriesPlan *plan = plan_for(arena, request->mode);
        request->code->series = native_unit_create(arena, NULL, 0, plan);
        request->code->plan = plan;
    }
}

/* A large model has thousands of events, and they gain little: only the first few are compiled. */
static void make_programs(void *context) {
    const CodeRequest *request = context;
    const CompiledMode *mode = request->mode;
    Acceleration *acceleration = request->acceleration;
    if (request->code->programs || acceleration->admitted >= MOST_COMPILED_MODES) {
        return;
    }
    enum { MOST_EVENTS = 16, MODE_PROGRAMS = 7 };
    const Program *programs[MODE_PROGRAMS + 3 * MOST_EVENTS] = {
        mode->flow,         mode->jacobian,   mode->readings, mode->field,
        mode->guard_values, mode->time_rates, mode->shown};
    int count = MODE_PROGRAMS;
    for (int i = 0; i < mode->plan.event_count && i < MOST_EVENTS; i++) {
        programs[count++] = mode->events[i].action.values;
        programs[count++] = mode->events[i].condition;
        programs[count++] = mode->events[i].delay;
    }
    request->code->programs =
        native_unit_create(acceleration->arena, (Program *const *)programs, count, NULL);
    acceleration->admitted++;
}

/* Without the memory for it, the part stays NULL. */
static void make(Acceleration *acceleration, int mode, void (*part)(void *request)) {
    CodeRequest request = {acceleration, acceleration->automaton->modes[mode],
                           &acceleration->modes[mode]};
    pthread_mutex_lock(&acceleration->lock);
    arena_try(acceleration->arena, part, &request);
    pthread_mutex_unlock(&acceleration->lock);
}

static SeriesPlan *shared_plan(Acceleration *acceleration, int mode) {
    if (!acceleration->modes[mode].plan) {
        make(acceleration, mode, make_series);
    }
    return acceleration->modes[mode].plan;
}

/* NULL for a mode that is to stay on the tape. */
static NativeUnit *programs_unit(Acceleration *acceleration, int mode) {
    if (!acceleration->modes[mode].programs && acceleration->admitted < MOST_COMPILED_MODES) {
        make(acceleration, mode, make_programs);
    }
    return acceleration->modes[mode].programs;
}

/* ---- Series ---- */

typedef struct {
    Stage *stage;
    const SeriesPlan *plan;
    const saltus_series *series;
} Opening;

static void open_series(void *context) {
    Opening *opening = context;
    Run *run = opening->stage->run;
    if (!opening->plan) {
        opening->plan = plan_for(run->workspace, opening->stage->mode);
    }
    SeriesUser user = {&run->frame, &run->native, &run->result.flow_evals};
    opening->series = series_open(run->workspace, opening->plan, user);
}

/* Stage.acceleration keeps the plan. A sliding mode's belongs to the run, as its graph does. */
const saltus_series *acceleration_open_series(void *host) {
    Stage *stage = host;
    Run *run = stage->run;
    Opening opening = {stage, stage->acceleration, NULL};
    int mode = stage->mode->plan.index;
    bool slides = stage->mode != run->automaton->modes[mode];
    if (!slides) {
        opening.plan = shared_plan(run->compiled->acceleration, mode);
    }
    if (opening.plan || slides) {
        arena_try(run->workspace, open_series, &opening);
    }
    stage->acceleration = (void *)opening.plan;
    return opening.series;
}

/* ---- When to compile ---- */

static bool may_use_series(const Run *run, int mode) {
    const saltus_solver *solver = run->solvers[mode].solver;
    return run->automaton->modes[mode]->plan.size > 0 &&
           (solver ? strcmp(solver->info.name, "taylor") == 0 : !run_solver_finds_roots(run));
}

static void wait_for_mode(Run *run, int mode) {
    Acceleration *acceleration = run->compiled->acceleration;
    NativeUnit *programs = programs_unit(acceleration, mode);
    if (!programs) {
        return;
    }
    native_unit_start(programs);
    if (may_use_series(run, mode) && shared_plan(acceleration, mode)) {
        native_unit_finish(acceleration->modes[mode].series);
    }
    native_unit_finish(programs);
}

static void wait_for_all_modes(Run *run) {
    const saltus_model_info *info = &run->scenario->info;
    atomic_bool *waited =
        &run->compiled->acceleration->waited[may_use_series(run, info->start_mode)];
    if (*waited) {
        return;
    }
    double began = status_clock();
    for (int i = 0; i < info->mode_count && status_clock() - began < LONGEST_WAIT_SECONDS; i++) {
        wait_for_mode(run, (info->start_mode + i) % info->mode_count);
    }
    run->result.compile_seconds += status_clock() - began;
    *waited = true;
}

/* Takes a unit from the cache, or else gives it to the compiler, one at a time. */
static void attend_to_unit(Run *run, NativeUnit *unit, bool worth_compiling) {
    Acceleration *acceleration = run->compiled->acceleration;
    NativeStage stage = native_unit_stage(unit);
    NativeUnit *running = acceleration->running;
    bool start = stage == NATIVE_MISSED && worth_compiling &&
                 !(running && native_unit_stage(running) == NATIVE_COMPILING);
    if (stage == NATIVE_UNTRIED || start) {
        double began = status_clock();
        if (!start) {
            native_unit_look_up(unit);
        } else if (atomic_compare_exchange_strong(&acceleration->running, &running, unit)) {
            native_unit_start(unit);
        }
        run->result.compile_seconds += status_clock() - began;
    }
    run->result.native |= native_unit_is_loaded(unit);
}

static void attend_to_stage(Run *run, const Stage *stage, bool worth_compiling) {
    Acceleration *acceleration = run->compiled->acceleration;
    int mode = stage->mode->plan.index;
    NativeUnit *programs = programs_unit(acceleration, mode);
    if (programs && stage->acceleration) {
        attend_to_unit(run, acceleration->modes[mode].series, worth_compiling && !stage->stiff);
    }
    if (programs) {
        attend_to_unit(run, programs, worth_compiling);
    }
}

/* To the modes that the run has been in. */
static void attend(Run *run) {
    bool worth_compiling = run->compiled->acceleration->work >= WORTH_COMPILING;
    for (int i = 0; i < run->scenario->info.mode_count; i++) {
        if (run->stages[i]) {
            attend_to_stage(run, run->stages[i], worth_compiling);
        }
    }
}

void acceleration_begin(Run *run) {
    if (run->native_policy == NATIVE_ON) {
        wait_for_all_modes(run);
    }
    if (run->native) {
        attend(run);
    }
}

void acceleration_poll(Run *run) {
    if (!run->native || !run->stage) {
        return;
    }
    Acceleration *acceleration = run->compiled->acceleration;
    bool going = run_goes_on(run);
    if (acceleration->work < WORTH_COMPILING) {
        int64_t steps =
            going ? ACCELERATION_STEPS : RUN_STEPS + run->result.steps % ACCELERATION_STEPS;
        acceleration->work += steps * (STEP_WORK + run->stage->mode->flow->length);
    }
    if (going) {
        attend(run);
    }
}
