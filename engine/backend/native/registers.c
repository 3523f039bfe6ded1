#include "backend/native/registers.h"

enum { SPARES = 1 << SPARE_REGISTER | 1 << OTHER_SPARE_REGISTER };

static Place whole(const Listing *listing, Place place) {
    return listing->vectors ? place & (BASE_MASK | -VECTOR_BYTES) : place;
}

static int key_of(const Listing *listing, Place place) {
    int size = listing->vectors ? VECTOR_BYTES : sizeof(double);
    return place / size * PLACE_BASES + (place & BASE_MASK);
}

static int32_t next_use_of(const Listing *listing, const NodeMap *uses, Place place) {
    int32_t use = place == NO_PLACE ? NO_NODE : node_map_get(uses, key_of(listing, place));
    return use == NO_NODE ? NEVER : use;
}

/* Leaves the first use of each place in `uses`. */
static void find_next_uses(const Listing *listing, NodeMap *uses, NextUses *next_uses) {
    node_map_clear(uses);
    for (int i = listing->operations.count - 1; i >= 0; i--) {
        const Operation *operation = &listing->operations.items[i];
        if (operation->kind != DO_LEAVE) {
            next_uses[i].result = next_use_of(listing, uses, operation->result);
            node_map_put(uses, key_of(listing, operation->result), NEVER);
        }
        for (int k = 0; k < operation->arity; k++) {
            next_uses[i].args[k] = next_use_of(listing, uses, operation->args[k]);
        }
        for (int k = 0; k < operation->arity; k++) {
            node_map_put(uses, key_of(listing, operation->args[k]), i);
        }
    }
}

Registers registers_create(X86 *x86, const Listing *listing, NodeMap *scratch, Place given) {
    Registers registers = {x86, listing,
                           .next_uses = ARENA_NEW(x86->arena, NextUses, listing->operations.count)};
    registers.count = x86->extended ? MOST_REGISTERS : SPARE_REGISTER;
    registers.locked = SPARES;
    find_next_uses(listing, scratch, registers.next_uses);
    registers_forget(&registers);
    registers.held[0].next_use = next_use_of(listing, scratch, given);
    registers.held[0].dirty = registers.held[0].next_use != NEVER;
    registers.held[0].place = registers.held[0].dirty ? given : NO_PLACE;
    return registers;
}

static const Operation *at_hand(const Registers *registers) {
    return &registers->listing->operations.items[registers->now];
}

static int register_of(const Registers *registers, Place place) {
    for (int reg = 0; reg < registers->count; reg++) {
        if (registers->held[reg].place == place) {
            return reg;
        }
    }
    return -1;
}

static void write_back(Registers *registers, int reg) {
    if (registers->held[reg].dirty) {
        x86_instruction(registers->x86, X86_STORE, reg, 0, in_memory(registers->held[reg].place));
        registers->held[reg].dirty = false;
    }
}

static void release(Registers *registers, int reg) {
    registers->held[reg].place = NO_PLACE;
    registers->held[reg].next_use = NEVER;
    registers->held[reg].dirty = false;
    registers->locked &= ~(1U << reg);
}

Operand registers_find(Registers *registers, int arg) {
    Place place = whole(registers->listing, at_hand(registers)->args[arg]);
    int reg = register_of(registers, place);
    registers->locked |= reg >= 0 ? 1U << reg : 0;
    return (Operand){reg, place};
}

int registers_take(Registers *registers) {
    int best = 0;
    int32_t furthest = -1;
    for (int reg = 0; reg < registers->count && furthest < NEVER; reg++) {
        if (registers->held[reg].next_use > furthest && !(registers->locked >> reg & 1)) {
            furthest = registers->held[best = reg].next_use;
        }
    }
    write_back(registers, best);
    release(registers, best);
    registers->locked |= 1U << best;
    return best;
}

int registers_load(Registers *registers, int arg) {
    Operand operand = registers_find(registers, arg);
    if (operand.reg >= 0) {
        return operand.reg;
    }
    int reg = registers_take(registers);
    x86_instruction(registers->x86, X86_LOAD, reg, 0, operand);
    registers->held[reg].place = operand.place;
    registers->held[reg].next_use = registers->now;
    return reg;
}

bool registers_is_last_use(const Registers *registers, int arg) {
    return registers->next_uses[registers->now].args[arg] == NEVER;
}

/* `result` is a register that is not to be freed, or -1. */
static void note_uses(Registers *registers, int result) {
    const Operation *operation = at_hand(registers);
    for (int k = 0; k < operation->arity; k++) {
        int reg = register_of(registers, whole(registers->listing, operation->args[k]));
        if (reg >= 0 && reg != result && registers_is_last_use(registers, k)) {
            release(registers, reg);
        } else if (reg >= 0) {
            registers->held[reg].next_use = registers->next_uses[registers->now].args[k];
        }
    }
}

void registers_release_arguments(Registers *registers) {
    note_uses(registers, -1);
}

void registers_save(Registers *registers) {
    for (int reg = 0; reg < registers->count; reg++) {
        write_back(registers, reg);
    }
}

void registers_forget(Registers *registers) {
    for (int reg = 0; reg < registers->count; reg++) {
        release(registers, reg);
    }
}

void registers_finish(Registers *registers, int reg) {
    const Operation *operation = at_hand(registers);
    note_uses(registers, reg);
    if (reg >= 0) {
        registers->held[reg].place = operation->result;
        registers->held[reg].next_use = registers->next_uses[registers->now].result;
        registers->held[reg].dirty = true;
        if (operation->kept) {
            write_back(registers, reg);
        }
        if (registers->held[reg].next_use == NEVER) {
            release(registers, reg);
        }
    }
    registers->locked = SPARES;
    registers->now++;
}
