/* The vector registers as a cache of a listing's places. When they run out, the one that is needed
 * last is given up, which is known exactly since a listing has no loops. */
#ifndef SALTUS_BACKEND_NATIVE_REGISTERS_H
#define SALTUS_BACKEND_NATIVE_REGISTERS_H

#include "backend/native/x86.h"
#include "expr/walk.h"

/* The spare registers are free for use within one operation.
 * Those beyond them exist only with AVX-512. */
enum { SPARE_REGISTER = 14, OTHER_SPARE_REGISTER = 15, MOST_REGISTERS = 32 };

enum { NEVER = INT32_MAX };

/* The indices of the next operations to read an operation's arguments and its result. */
typedef struct {
    int32_t args[LANES], result;
} NextUses;

typedef struct {
    X86 *x86;
    const Listing *listing;
    NextUses *next_uses; /* by operation */
    int count;           /* of registers */
    int now;             /* the operation at hand */
    unsigned locked;     /* the registers that it needs */
    struct {
        Place place; /* NO_PLACE if it is free */
        int32_t next_use;
        bool dirty; /* memory lacks the value */
    } held[MOST_REGISTERS];
} Registers;

/* Register 0 starts with the value of `given`, unless that is NO_PLACE. */
Registers registers_create(X86 *x86, const Listing *listing, NodeMap *scratch, Place given);

/* Where an argument of the operation at hand is. For a lane, that is its vector. */
Operand registers_find(Registers *registers, int arg);

/* The same, but loaded if need be. */
int registers_load(Registers *registers, int arg);

/* Whether the operation at hand is the last to read the argument. */
bool registers_is_last_use(const Registers *registers, int arg);

/* A register that holds none of the arguments that were asked for. */
int registers_take(Registers *registers);

/* Frees the registers of arguments that are read no more, so that one may take the result. */
void registers_release_arguments(Registers *registers);

/* Before a call: writes back all that is still needed. The values stay where they are. */
void registers_save(Registers *registers);
void registers_forget(Registers *registers);

/* Ends the operation at hand, whose result is in `reg`; or -1 if it has none. */
void registers_finish(Registers *registers, int reg);

#endif
