/* FLINT and Arb abort when an allocation fails. During a proof it is made to leave the proof's
 * arena_try instead. */
#ifndef SALTUS_ENCLOSE_ARITHMETIC_MEMORY_H
#define SALTUS_ENCLOSE_ARITHMETIC_MEMORY_H

#include "base/arena.h"

/* For the calling thread. Returns the arena of the proof whose callback this is in, or NULL. */
Arena *memory_enter(Arena *arena);

/* Frees a proof's `scratch`, and undoes the memory_enter that returned `outer`. */
void memory_leave(Arena *scratch, Arena *outer);

/* Whether the proof was left from inside FLINT, whose result may then be half written. */
bool memory_abandoned_an_operation(void);

#endif
