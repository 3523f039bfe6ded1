#include "sim/acceleration.h"

#include "backend/native/native.h"
#include "backend/series/series.h"
#include "model/contacts.h"
#include "sim/status.h"

#include <pthread.h>

/* What the runs of a model share of each mode is made when it is first needed, under the lock. */
struct Acceleration {
    pthread_mutex_t lock;
    Arena *arena; /* of its own, since runs on any thread add to it */
    const SeriesPlan **plans;
};

static void release(void *resource) {
    Acceleration *acceleration = resource;
    arena_destroy(acceleration->arena);
    pthread_mutex_destroy(&acceleration->lock);
}

Acceleration *acceleration_create(Arena *arena, const Automaton *automaton) {
    Acceleration *acceleration = ARENA_NEW(arena, Acceleration, 1);
    acceleration->plans =
        ARENA_NEW(arena, const SeriesPlan *, automaton->scenario->info.mode_count);
    acceleration->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    arena_defer(arena, release, acceleration);
    acceleration->arena = arena_create();
    if (!acceleration->arena) {
        arena_exhausted(arena);
    }
    return acceleration;
}

typedef struct {
    Stage *stage;
    Arena *arena;
    const SeriesPlan **plan;
    bool done;
} ModeWork;

/* A mode that the run has compiled itself, as a sliding one, belongs to the run. Returns false if
 * memory ran out. */
static bool work_on_mode(ModeWork *work, void (*task)(void *work)) {
    Stage *stage = work->stage;
    Run *run = stage->run;
    int mode = stage->mode->plan.index;
    if (stage->mode != run->automaton->modes[mode]) {
        work->arena = run->workspace;
        work->plan = &stage->series_plan;
        return arena_try(work->arena, task, work);
    }
    Acceleration *acceleration = run->compiled->acceleration;
    work->arena = acceleration->arena;
    work->plan = &acceleration->plans[mode];
    pthread_mutex_lock(&acceleration->lock);
    bool worked = arena_try(work->arena, task, work);
    pthread_mutex_unlock(&acceleration->lock);
    return worked;
}

static void make_plan(void *context) {
    ModeWork *work = context;
    const CompiledMode *mode = work->stage->mode;
    if (!*work->plan) {
        *work->plan = series_plan(
            work->arena, &(SeriesSource){mode->graph, mode->plan.size, mode->plan.unknowns,
                                         mode->plan.flows, mode->curved_count, mode->curved});
    }
    work->stage->series_plan = *work->plan;
}

typedef struct {
    Stage *stage;
    const saltus_series *series;
} Opening;

static void open_series(void *context) {
    Opening *opening = context;
    Run *run = opening->stage->run;
    SeriesUser user = {&run->frame, &run->native, &run->result.flow_evals};
    opening->series = series_open(run->workspace, opening->stage->series_plan, user);
}

const saltus_series *acceleration_open_series(void *host) {
    Opening opening = {host, NULL};
    if (work_on_mode(&(ModeWork){.stage = host}, make_plan)) {
        arena_try(opening.stage->run->workspace, open_series, &opening);
    }
    return opening.series;
}

static bool compile_programs(Arena *arena, const Stage *stage) {
    const CompiledMode *mode = stage->mode;
    Arena *scratch = arena_child(arena);
    const CompiledContacts *contacts = mode->contacts ? mode->contacts : &(CompiledContacts){0};
    const Program *own[] = {mode->flow,         mode->jacobian,   mode->readings, mode->field,
                            mode->guard_values, mode->time_rates, mode->shown,    contacts->motion,
                            contacts->loads,    contacts->numbers};
    int count = sizeof own / sizeof(const Program *);
    const Program **programs =
        ARENA_NEW(scratch, const Program *, count + 3 * mode->plan.event_count);
    for (int i = 0; i < count; i++) {
        programs[i] = own[i];
    }
    /* Local clocks interpret the actions. */
    for (int i = 0; i < mode->plan.event_count && !stage->local; i++) {
        programs[count++] = mode->events[i].action.values;
        programs[count++] = mode->events[i].condition;
        programs[count++] = mode->events[i].delay;
    }
    bool done = native_compile_programs(arena, programs, count);
    arena_destroy(scratch);
    return done;
}

static void compile(void *context) {
    ModeWork *work = context;
    const Stage *stage = work->stage;
    work->done = (stage->mode->flow->native || compile_programs(work->arena, stage)) &&
                 (!stage->series_plan || native_compile_series(work->arena, stage->series_plan));
}

void acceleration_enter(Stage *stage) {
    Run *run = stage->run;
    if (run->native && !stage->has_machine_code) {
        ModeWork work = {.stage = stage};
        double began = status_clock();
        if (!work_on_mode(&work, compile)) {
            arena_exhausted(run->workspace);
        }
        stage->has_machine_code = work.done;
        /* One refusal leaves the rest of the run on the tape. */
        run->native = work.done;
        run->result.compile_seconds += work.done ? status_clock() - began : 0;
    }
    run->result.native |= run->native;
}
