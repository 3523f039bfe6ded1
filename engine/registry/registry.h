/* Finding a solver or a locator from text such as "henon:steps=4" or "./mine.so". */
#ifndef SALTUS_REGISTRY_REGISTRY_H
#define SALTUS_REGISTRY_REGISTRY_H

#include "base/arena.h"
#include "saltus/plugin.h"
#include "saltus/saltus.h"

typedef struct {
    const saltus_solver *solver; /* the one for the role; complete even for an older plugin */
    const saltus_locator *locator;
    const double *options;
} Method;

/* The solvers that work on the engine's queue of local clocks have names, and no functions. */
static inline bool solver_is_queued(const saltus_solver *solver) {
    return !solver->create;
}

/* Returns NULL on success, or else what is wrong. The method, a loaded library and the message
 * live as long as the arena. Call under arena_try. "auto" is not a method. */
const char *registry_find(Arena *arena, saltus_role role, const char *text, bool allow_path,
                          Method *method);

#endif
