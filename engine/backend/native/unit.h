/* The machine code of some programs and a series, from the cache or from the compiler.
 *
 * Once there, it is published in their `native` members, and since it rounds as the tape does, a
 * run may change over at any moment. Every failure just leaves them on the tape. All functions but
 * native_unit_create may be called from any thread. */
#ifndef SALTUS_BACKEND_NATIVE_UNIT_H
#define SALTUS_BACKEND_NATIVE_UNIT_H

#include "backend/series/plan.h"

typedef struct NativeUnit NativeUnit;

/* A unit goes through these in order. It is settled whether or not it got its code. */
typedef enum { NATIVE_UNTRIED, NATIVE_MISSED, NATIVE_COMPILING, NATIVE_SETTLED } NativeStage;

/* Does no work yet. The most important programs come first, since what is too large to compile in
 * a few seconds is left out. `plan` and any program may be NULL. The unit ends with the arena, and
 * ends a compiler that is still running. Must run under arena_try. */
NativeUnit *native_unit_create(Arena *arena, Program *const *programs, int count, SeriesPlan *plan);

/* Each of these costs one atomic load once it has been done. */

/* Uses the cache if it has the code. */
void native_unit_look_up(NativeUnit *unit);

/* Otherwise starts to compile it in the background. */
void native_unit_start(NativeUnit *unit);

/* And waits for that. */
void native_unit_finish(NativeUnit *unit);

NativeStage native_unit_stage(const NativeUnit *unit);
bool native_unit_is_loaded(const NativeUnit *unit);

#endif
