#include "sim/shared.h"

#include "base/error.h"
#include "sim/acceleration.h"

#include <pthread.h>
#include <stdlib.h>

typedef struct {
    const Scenario *scenario;
    double direction;
    Arena *arena;
    const char *complaint;
    Compiled compiled;
} Direction;

struct Shared {
    pthread_mutex_t lock;
    Direction forward, backward;
};

static void compile(void *context) {
    Direction *own = context;
    const Automaton *automaton =
        automaton_compile(own->arena, own->scenario, own->direction, &own->complaint);
    if (automaton) {
        own->compiled.acceleration = acceleration_create(own->arena, automaton);
        own->compiled.automaton = automaton;
    }
}

static const Compiled *compile_once(Direction *own, saltus_error **error) {
    if (own->compiled.automaton) {
        return &own->compiled;
    }
    own->arena = arena_create();
    if (!own->arena || !arena_try(own->arena, compile, own)) {
        error_no_memory(error);
    } else if (own->complaint) {
        error_set(error, SALTUS_ERROR_INPUT, "%s", own->complaint);
    } else {
        return &own->compiled;
    }
    arena_destroy(own->arena);
    own->arena = NULL;
    return NULL;
}

Shared *shared_create(const Scenario *scenario, saltus_error **error) {
    Shared *shared = malloc(sizeof *shared);
    if (!shared) {
        error_no_memory(error);
        return NULL;
    }
    *shared = (Shared){PTHREAD_MUTEX_INITIALIZER,
                       {.scenario = scenario, .direction = 1},
                       {.scenario = scenario, .direction = -1}};
    if (!compile_once(&shared->forward, error)) {
        shared_destroy(shared);
        return NULL;
    }
    return shared;
}

void shared_destroy(Shared *shared) {
    if (shared) {
        arena_destroy(shared->forward.arena);
        arena_destroy(shared->backward.arena);
        pthread_mutex_destroy(&shared->lock);
        free(shared);
    }
}

const Compiled *shared_compiled(Shared *shared, double direction, saltus_error **error) {
    if (direction > 0) {
        return &shared->forward.compiled;
    }
    pthread_mutex_lock(&shared->lock);
    const Compiled *compiled = compile_once(&shared->backward, error);
    pthread_mutex_unlock(&shared->lock);
    return compiled;
}
