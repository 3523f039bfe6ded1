/* Machine code for listings, written in memory. It does the listing's operations in their order, so
 * it rounds as the tape does. */
#ifndef SALTUS_BACKEND_NATIVE_ASSEMBLE_H
#define SALTUS_BACKEND_NATIVE_ASSEMBLE_H

#include "backend/native/x86.h"
#include "expr/walk.h"

typedef void (*MachineCode)(void);

typedef struct {
    X86 x86;
    NodeMap uses;
} Assembly;

static inline Assembly assembly_create(Arena *scratch) {
    return (Assembly){.x86.arena = scratch, .uses.arena = scratch};
}

/* Whether this processor can run the code: x86-64 with AVX2 and FMA. */
bool native_is_possible(void);
bool native_has_wide_vectors(void); /* AVX-512 */

/* Appends a function of three pointers and an integer, and returns where it starts. It may take a
 * double too, which belongs at `given`; otherwise that is NO_PLACE. */
int assemble(Assembly *assembly, const Listing *listing, Place given);

/* Copies the bytes to executable memory, which lasts as long as the arena. The memory is never
 * writable and executable at once. NULL if the system refuses. */
const uint8_t *assemble_install(Arena *arena, const Assembly *assembly);

MachineCode assemble_entry(const uint8_t *installed, int start);

#endif
