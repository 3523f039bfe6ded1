#include "backend/native/unit.h"

#include "backend/native/cache.h"
#include "backend/native/compiler.h"
#include "backend/native/emit.h"

#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>

/* A compiler takes more than linear time over a long function. */
enum { MOST_FUNCTION_COST = 2500, MOST_UNIT_COST = 4000 };

struct NativeUnit {
    int program_count;
    Program **programs; /* NULL where left out */
    SeriesPlan *plan;

    pthread_mutex_t lock; /* for changes of stage */
    _Atomic(NativeStage) stage;
    atomic_bool loaded, cancelled;
    atomic_bool worked; /* the worker is done, though perhaps not joined */
    pthread_t worker;

    /* The worker's while it runs. */
    Arena *arena;
    const char *compiler, *folder, *build_folder;
    Text key; /* the source, then what else the code depends on */
    int source_length;
    void *library;
};

static bool afford(int cost, int *budget) {
    if (cost < 0 || cost > MOST_FUNCTION_COST || cost > *budget) {
        return false;
    }
    *budget -= cost;
    return true;
}

/* False if nothing is left to compile. */
static bool write_source(NativeUnit *unit) {
    Text *text = &unit->key;
    int budget = MOST_UNIT_COST;
    emit_preamble(text);
    if (unit->plan && afford(emit_series_cost(unit->plan), &budget)) {
        emit_series(text, unit->plan);
    } else {
        unit->plan = NULL;
    }
    for (int i = 0; i < unit->program_count; i++) {
        if (unit->programs[i] && afford(emit_program_cost(unit->programs[i]), &budget)) {
            emit_program(text, unit->programs[i], i);
        } else {
            unit->programs[i] = NULL;
        }
    }
    unit->source_length = text->length;
    return budget < MOST_UNIT_COST;
}

/* ISO C has no cast from dlsym's result to a function. A missing symbol gives NULL: the tape. */
static void find_function(void *library, const char *name, void *function) {
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
}

static void load(NativeUnit *unit) {
    unit->library = cache_load(unit->arena, unit->folder, &unit->key);
    if (!unit->library) {
        return;
    }
    for (int i = 0; i < unit->program_count; i++) {
        if (unit->programs[i]) {
            NativeProgram program;
            find_function(unit->library, arena_format(unit->arena, "p%d", i), &program);
            atomic_store(&unit->programs[i]->native, program);
        }
    }
    if (unit->plan) {
        NativeSeries series;
        find_function(unit->library, "series", &series);
        atomic_store(&unit->plan->native, series);
    }
    atomic_store(&unit->loaded, true);
}

static void look_up(void *context) {
    NativeUnit *unit = context;
    unit->key.arena = unit->arena;
    unit->compiler = compiler_find(unit->arena);
    unit->folder = cache_folder(unit->arena);
    if (unit->compiler && unit->folder && write_source(unit)) {
        compiler_describe(&unit->key, unit->compiler);
        load(unit);
    } else {
        unit->compiler = NULL;
    }
}

static void compile(void *context) {
    NativeUnit *unit = context;
    Arena *arena = unit->arena;
    load(unit); /* another process may have compiled it since the first look */
    unit->build_folder = unit->library ? NULL : cache_open_build_folder(arena, unit->folder);
    if (!unit->build_folder) {
        return;
    }
    Compilation job = {.compiler = unit->compiler,
                       .source = arena_format(arena, "%s/mode.c", unit->build_folder),
                       .output = arena_format(arena, "%s/mode.so", unit->build_folder),
                       .folder = unit->build_folder,
                       .cancelled = &unit->cancelled};
    if (cache_append(job.source, unit->key.bytes, (size_t)unit->source_length) &&
        compiler_run(arena, &job) && cache_store(arena, unit->folder, &unit->key, job.output)) {
        load(unit);
    }
}

static void *work(void *context) {
    NativeUnit *unit = context;
    arena_try(unit->arena, compile, unit);
    if (unit->build_folder) {
        cache_close_build_folder(unit->build_folder);
    }
    atomic_store(&unit->worked, true);
    return NULL;
}

/* The worker takes none of the host's signals. */
static bool start_worker(NativeUnit *unit) {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool started = pthread_create(&unit->worker, NULL, work, unit) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

static NativeStage next_stage(NativeUnit *unit) {
    switch (atomic_load(&unit->stage)) {
    case NATIVE_UNTRIED:
        unit->arena = arena_create();
        bool looked = unit->arena && arena_try(unit->arena, look_up, unit);
        return looked && unit->compiler && !unit->library ? NATIVE_MISSED : NATIVE_SETTLED;
    case NATIVE_MISSED:
        return start_worker(unit) ? NATIVE_COMPILING : NATIVE_SETTLED;
    default:
        pthread_join(unit->worker, NULL);
        return NATIVE_SETTLED;
    }
}

static void advance(NativeUnit *unit, NativeStage goal) {
    if (atomic_load_explicit(&unit->stage, memory_order_acquire) >= goal) {
        return;
    }
    pthread_mutex_lock(&unit->lock);
    while (atomic_load(&unit->stage) < goal) {
        atomic_store(&unit->stage, next_stage(unit));
    }
    pthread_mutex_unlock(&unit->lock);
}

void native_unit_look_up(NativeUnit *unit) {
    advance(unit, NATIVE_MISSED);
}

void native_unit_start(NativeUnit *unit) {
    advance(unit, NATIVE_COMPILING);
}

void native_unit_finish(NativeUnit *unit) {
    advance(unit, NATIVE_SETTLED);
}

NativeStage native_unit_stage(const NativeUnit *unit) {
    return atomic_load(&unit->worked) ? NATIVE_SETTLED : atomic_load(&unit->stage);
}

bool native_unit_is_loaded(const NativeUnit *unit) {
    return atomic_load_explicit(&unit->loaded, memory_order_acquire);
}

static void release(void *resource) {
    NativeUnit *unit = resource;
    if (atomic_load(&unit->stage) == NATIVE_COMPILING) {
        atomic_store(&unit->cancelled, true);
        pthread_join(unit->worker, NULL);
    }
    if (unit->library) {
        dlclose(unit->library);
    }
    arena_destroy(unit->arena);
    pthread_mutex_destroy(&unit->lock);
}

NativeUnit *native_unit_create(Arena *arena, Program *const *programs, int count,
                               SeriesPlan *plan) {
    NativeUnit *unit = ARENA_NEW(arena, NativeUnit, 1);
    unit->programs = ARENA_NEW(arena, Program *, count + 1);
    unit->programs[unit->program_count++] = plan ? plan->point : NULL;
    for (int i = 0; i < count; i++) {
        unit->programs[unit->program_count++] = programs[i];
    }
    unit->plan = plan;
    if (pthread_mutex_init(&unit->lock, NULL) != 0) {
        arena_exhausted(arena);
    }
    arena_defer(arena, release, unit);
    return unit;
}
