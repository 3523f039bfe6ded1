/* The encodings of the few x86-64 instructions that Saltus needs. All are of AVX2 and FMA, or of
 * AVX-512. */
#ifndef SALTUS_BACKEND_NATIVE_X86_H
#define SALTUS_BACKEND_NATIVE_X86_H

#include "backend/listing.h"

typedef struct {
    Arena *arena;
    bool vectors;  /* of four doubles; else instructions work on the lowest lane */
    bool extended; /* encoded for AVX-512, with its 32 registers */
    bool wide;     /* as in a listing */
    LIST(uint8_t) bytes;
} X86;

/* A vector register, or memory if that is negative. */
typedef struct {
    int reg;
    Place place;
} Operand;

static inline Operand in_register(int reg) {
    return (Operand){reg, 0};
}

static inline Operand in_memory(Place place) {
    return (Operand){-1, place};
}

/* The opcode in the low byte; above it the opcode map, and these. */
enum { MAP_0F = 1 << 8, MAP_0F38 = 2 << 8, MAP_0F3A = 3 << 8, X86_W = 1 << 10, X86_SD = 1 << 11 };

typedef enum {
    X86_LOAD = 0x10 | MAP_0F | X86_SD,
    X86_STORE = 0x11 | MAP_0F | X86_SD,
    X86_MOVE = 0x28 | MAP_0F,
    X86_SQRT = 0x51 | MAP_0F | X86_SD,
    X86_AND = 0x54 | MAP_0F,
    X86_OR = 0x56 | MAP_0F,
    X86_XOR = 0x57 | MAP_0F,
    X86_ADD = 0x58 | MAP_0F | X86_SD,
    X86_MUL = 0x59 | MAP_0F | X86_SD,
    X86_SUB = 0x5c | MAP_0F | X86_SD,
    X86_DIV = 0x5e | MAP_0F | X86_SD,
    X86_SHIFT = 0x73 | MAP_0F,
    X86_EQUAL_BITS = 0x76 | MAP_0F,
    X86_COMPARE = 0xc2 | MAP_0F,
    X86_BROADCAST = 0x19 | MAP_0F38,
    X86_FUSED = 0xb8 | MAP_0F38 | X86_W, /* adds a product to its result */
    X86_PERMUTE = 0x01 | MAP_0F3A | X86_W,
    X86_PERMUTE_HALVES = 0x05 | MAP_0F3A, /* within each half, which is quicker */
    X86_BLEND = 0x0d | MAP_0F3A,
    X86_BLEND_BY_MASK = 0x4b | MAP_0F3A,
    X86_SPREAD_MASK = 0x38 | MAP_0F38, /* these only when extended */
    X86_BLEND_BY_REGISTER = 0x65 | MAP_0F38,
    X86_LOGIC = 0x25 | MAP_0F3A
} X86Opcode;

/* The immediates of X86_COMPARE, and what X86_SHIFT takes in place of a result. */
enum { X86_IS_EQUAL = 0, X86_IS_LESS = 1, X86_IS_UNORDERED = 3 };
enum { X86_SHIFT_RIGHT = 2, X86_SHIFT_LEFT = 6 };

/* result = first op second. An instruction of one argument has 0 for `first`. */
void x86_instruction(X86 *x86, X86Opcode opcode, int result, int first, Operand second);

/* The same with an immediate byte. */
void x86_instruction_with(X86 *x86, X86Opcode opcode, int result, int first, Operand second,
                          int immediate);

/* Sets all bits of the lanes in which the comparison holds, and clears the others. */
void x86_compare(X86 *x86, int result, int first, Operand second, int comparison);

/* Replaces such a mask by the lanes of `set` and of `clear`. */
void x86_choose(X86 *x86, int mask, int set, int clear);

/* Takes the lanes whose bits are set from `second`. */
void x86_blend(X86 *x86, int result, int first, Operand second, unsigned lanes);

void x86_enter(X86 *x86);
void x86_return(X86 *x86);
void x86_return_at(X86 *x86, int number);
void x86_call(X86 *x86, const Call *call);

#endif
