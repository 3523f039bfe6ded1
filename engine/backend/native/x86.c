#include "backend/native/x86.h"

#include <string.h>

enum { LONGEST_INSTRUCTION = 16 };

/* The System V ABI passes the pointers in rdi, rsi and rdx, and an integer after them in ecx. */
static const uint8_t BASE_REGISTERS[PLACE_BASES] = {7, 6, 2};

static uint8_t *room(X86 *x86, int count) {
    x86->bytes.items = arena_reserve(x86->arena, x86->bytes.items, &x86->bytes.capacity,
                                     x86->bytes.count + count, 1);
    return x86->bytes.items + x86->bytes.count;
}

static void add_bytes(X86 *x86, const void *bytes, size_t count) {
    memcpy(room(x86, (int)count), bytes, count);
    x86->bytes.count += (int)count;
}

#define ADD(x86, ...)                                                                              \
    add_bytes(x86, (const uint8_t[]){__VA_ARGS__}, sizeof(const uint8_t[]){__VA_ARGS__})

static uint8_t *write_operands(const X86 *x86, uint8_t *at, X86Opcode opcode, int reg,
                               Operand second) {
    int middle = (reg & 7) << 3;
    if (second.reg >= 0) {
        *at++ = 0xc0 | middle | (second.reg & 7);
        return at;
    }
    /* The short offset of an extended instruction counts in what it reads. */
    int32_t offset = (second.place & ~BASE_MASK) << x86->wide;
    int32_t unit = !x86->extended            ? 1
                   : opcode == X86_BROADCAST ? (int)sizeof(double)
                                             : VECTOR_BYTES << x86->wide;
    bool near = offset / unit <= INT8_MAX;
    offset /= near ? unit : 1;
    *at++ = (near ? 0x40 : 0x80) | middle | BASE_REGISTERS[second.place & BASE_MASK];
    memcpy(at, &offset, sizeof offset);
    return at + (near ? 1 : sizeof offset);
}

/* Bits 3 and 4 of each register's number go in the prefix, inverted. */
static uint8_t *write_extended_prefix(const X86 *x86, uint8_t *at, X86Opcode opcode, int result,
                                      int first, int second) {
    int prefix = opcode == X86_SPREAD_MASK ? 2 : 1; /* F3 or 66 */
    *at++ = 0x62;
    *at++ = (~result & 8) << 4 | (~second & 24) << 2 | (~result & 16) | ((int)opcode >> 8 & 3);
    *at++ = 0x84 | (~first & 15) << 3 | prefix;
    *at++ = (x86->wide ? 0x40 : 0x20) | (~first & 16) >> 1 | (opcode == X86_BLEND_BY_REGISTER);
    return at;
}

void x86_instruction(X86 *x86, X86Opcode opcode, int result, int first, Operand second) {
    uint8_t *at = room(x86, LONGEST_INSTRUCTION);
    int map = (int)opcode >> 8 & 3;
    int prefix = opcode & X86_SD && !x86->vectors ? 3 : 1; /* F2 or 66 */
    int common = (~first & 15) << 3 | x86->vectors << 2 | prefix;
    if (x86->extended) {
        at = write_extended_prefix(x86, at, opcode, result, first, second.reg < 0 ? 0 : second.reg);
    } else if (map == 1 && second.reg < 8) {
        *at++ = 0xc5;
        *at++ = (result < 8) << 7 | common;
    } else {
        *at++ = 0xc4;
        *at++ = (result < 8) << 7 | 1 << 6 | (second.reg < 8) << 5 | map;
        *at++ = (opcode & X86_W ? 0x80 : 0) | common;
    }
    *at++ = (opcode & 0xff) + (opcode == X86_FUSED && !x86->vectors);
    x86->bytes.count = (int)(write_operands(x86, at, opcode, result, second) - x86->bytes.items);
}

void x86_instruction_with(X86 *x86, X86Opcode opcode, int result, int first, Operand second,
                          int immediate) {
    x86_instruction(x86, opcode, result, first, second);
    ADD(x86, immediate);
}

/* An extended comparison gives a mask register, of which the first is used. */
void x86_compare(X86 *x86, int result, int first, Operand second, int comparison) {
    x86_instruction_with(x86, X86_COMPARE, x86->extended ? 1 : result, first, second, comparison);
    if (x86->extended) {
        x86_instruction(x86, X86_SPREAD_MASK, result, 0, in_register(1));
    }
}

void x86_choose(X86 *x86, int mask, int set, int clear) {
    if (x86->extended) {
        x86_instruction_with(x86, X86_LOGIC, mask, set, in_register(clear), 0xca); /* a ? b : c */
    } else {
        x86_instruction_with(x86, X86_BLEND_BY_MASK, mask, clear, in_register(set), mask << 4);
    }
}

void x86_blend(X86 *x86, int result, int first, Operand second, unsigned lanes) {
    if (!x86->extended || (result < 16 && first < 16 && second.reg < 16)) {
        X86 plain = *x86;
        plain.extended = false;
        x86_instruction_with(&plain, X86_BLEND, result, first, second, (int)lanes);
        x86->bytes = plain.bytes;
        return;
    }
    ADD(x86, 0xb8, lanes, 0, 0, 0, 0xc5, 0xf8, 0x92, 0xc8); /* mov eax, lanes; kmovw k1, eax */
    x86_instruction(x86, X86_BLEND_BY_REGISTER, result, first, second);
}

void x86_enter(X86 *x86) {
    ADD(x86, 0xf3, 0x0f, 0x1e, 0xfa); /* endbr64 */
}

void x86_return(X86 *x86) {
    if (x86->vectors) {
        ADD(x86, 0xc5, 0xf8, 0x77); /* vzeroupper */
    }
    ADD(x86, 0xc3);
}

void x86_return_at(X86 *x86, int number) {
    ADD(x86, 0x83, 0xf9, number, 0x75, x86->vectors ? 4 : 1); /* cmp ecx, number; jne */
    x86_return(x86);
}

/* Pushing the three pointers also aligns the stack. */
void x86_call(X86 *x86, const Call *call) {
    ADD(x86, 0x57, 0x56, 0x52); /* push rdi, rsi, rdx */
    if (call->pointer || call->number) {
        ADD(x86, 0xbf); /* mov edi */
        add_bytes(x86, &call->number, sizeof call->number);
        ADD(x86, 0x48, 0xbe); /* mov rsi */
        add_bytes(x86, (const void *)&call->pointer, sizeof(uint64_t));
    }
    ADD(x86, 0x48, 0xb8); /* mov rax */
    add_bytes(x86, (const void *)&call->function, sizeof(uint64_t));
    ADD(x86, 0xff, 0xd0, 0x5a, 0x5e, 0x5f); /* call rax; pop rdx, rsi, rdi */
}
