/* FLINT and Arb abort when an allocation fails. During a proof it is made to leave the proof's
 * arena_try instead. */
#ifndef SALTUS_ENCLOSE_MEMORY_H
#define SALTUS_ENCLOSE_MEMORY_H

#include "base/arena.h"

/* For the calling thread. NULL restores FLINT's own behaviour. */
void memory_escape_to(Arena *arena);

#endif
