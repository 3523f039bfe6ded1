/* Machine code for programs and series. It gives the tape's results bit for bit, and writing it
 * takes time in proportion to their length.
 *
 * Each function publishes the code in the `native` members of what it is given, which other threads
 * may be using. The code lasts as long as the arena. False leaves everything on the tape: the
 * processor is of another kind, or the system gives no executable memory. They must run under
 * arena_try. */
#ifndef SALTUS_BACKEND_NATIVE_NATIVE_H
#define SALTUS_BACKEND_NATIVE_NATIVE_H

#include "backend/series/plan.h"

/* Any program may be NULL. */
bool native_compile_programs(Arena *arena, const Program *const *programs, int count);

bool native_compile_kernel(Arena *arena, Kernel *kernel);

/* A kernel for as many runs as this processor's vectors hold, or else for LANES on the tape. */
Kernel *native_kernel_for_lanes(Arena *arena, const SeriesPlan *plan, bool allow_native);

/* A plan's kernel for single runs, and its program for the point of expansion. */
bool native_compile_series(Arena *arena, const SeriesPlan *plan);

#endif
