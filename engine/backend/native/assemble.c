#include "backend/native/assemble.h"

#include "backend/native/registers.h"

#include <string.h>
#include <sys/mman.h>

enum { FUNCTION_ALIGNMENT = 32, TRAP = 0xcc };

bool native_is_possible(void) {
#if defined(__x86_64__) && defined(__LP64__)
    return processor_fuses();
#else
    return false;
#endif
}

bool native_has_wide_vectors(void) {
#if defined(__x86_64__)
    return __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq");
#else
    return false;
#endif
}

static void copy_to(X86 *x86, int reg, Operand from) {
    if (from.reg != reg) {
        x86_instruction(x86, from.reg < 0 ? X86_LOAD : X86_MOVE, reg, 0, from);
    }
}

/* A register with the value of an argument, that may be overwritten. */
static int own_copy(Registers *registers, int arg) {
    Operand operand = registers_find(registers, arg);
    if (operand.reg >= 0 && registers_is_last_use(registers, arg)) {
        return operand.reg;
    }
    int reg = registers_take(registers);
    copy_to(registers->x86, reg, operand);
    return reg;
}

static int result_register(Registers *registers) {
    registers_release_arguments(registers);
    return registers_take(registers);
}

/* Of two arguments that commute, the one to have in a register; the other may stay in memory. */
static int better_in_register(Registers *registers, int a, int b) {
    bool has_a = registers_find(registers, a).reg >= 0;
    bool has_b = registers_find(registers, b).reg >= 0;
    const int32_t *next = registers->next_uses[registers->now].args;
    return has_a || (!has_b && next[a] <= next[b]) ? a : b;
}

static int arithmetic(Registers *registers, X86Opcode opcode) {
    int in_front = better_in_register(registers, 0, 1);
    in_front = opcode == X86_ADD || opcode == X86_MUL ? in_front : 0;
    int first = registers_load(registers, in_front);
    Operand second = registers_find(registers, !in_front);
    int result = result_register(registers);
    x86_instruction(registers->x86, opcode, result, first, second);
    return result;
}

static int add_product(Registers *registers) {
    registers_find(registers, 0);
    int in_front = better_in_register(registers, 1, 2);
    int first = registers_load(registers, in_front);
    Operand second = registers_find(registers, 3 - in_front);
    int result = own_copy(registers, 0);
    x86_instruction(registers->x86, X86_FUSED, result, first, second);
    return result;
}

static int square_root(Registers *registers) {
    int argument = registers_load(registers, 0);
    int result = result_register(registers);
    x86_instruction(registers->x86, X86_SQRT, result, argument, in_register(argument));
    return result;
}

/* Sets a run of bits in each lane of a register, and clears the rest. */
static Operand bits(X86 *x86, int reg, int count, int lowest) {
    x86_instruction(x86, X86_EQUAL_BITS, reg, reg, in_register(reg));
    x86_instruction_with(x86, X86_SHIFT, X86_SHIFT_RIGHT, reg, in_register(reg), 64 - count);
    if (lowest > 0) {
        x86_instruction_with(x86, X86_SHIFT, X86_SHIFT_LEFT, reg, in_register(reg), lowest);
    }
    return in_register(reg);
}

static int change_sign(Registers *registers, X86Opcode opcode, int count, int lowest) {
    int argument = registers_load(registers, 0);
    Operand mask = bits(registers->x86, SPARE_REGISTER, count, lowest);
    int result = result_register(registers);
    x86_instruction(registers->x86, opcode, result, argument, mask);
    return result;
}

static Operand zero_in(X86 *x86, int reg) {
    x86_instruction(x86, X86_XOR, reg, reg, in_register(reg));
    return in_register(reg);
}

/* Ends an operation whose value is in the spare register, unless `argument` is NaN. */
static int unless_nan(Registers *registers, int argument) {
    X86 *x86 = registers->x86;
    x86_compare(x86, OTHER_SPARE_REGISTER, argument, in_register(argument), X86_IS_UNORDERED);
    int result = result_register(registers);
    x86_instruction(x86, X86_OR, result, SPARE_REGISTER, in_register(OTHER_SPARE_REGISTER));
    return result;
}

static int choose(Registers *registers) {
    X86 *x86 = registers->x86;
    registers_find(registers, 1);
    registers_find(registers, 2);
    int condition = registers_load(registers, 0);
    int then = registers_load(registers, 1);
    int otherwise = registers_load(registers, 2);
    x86_compare(x86, SPARE_REGISTER, condition, zero_in(x86, SPARE_REGISTER), X86_IS_EQUAL);
    x86_choose(x86, SPARE_REGISTER, otherwise, then);
    return unless_nan(registers, condition);
}

/* (0 < a) - (a < 0), where a mask picks the bits of 1. */
static int sign(Registers *registers) {
    X86 *x86 = registers->x86;
    int argument = registers_load(registers, 0);
    Operand one = bits(x86, registers_take(registers), 10, 52);
    Operand zero = zero_in(x86, OTHER_SPARE_REGISTER);
    x86_compare(x86, SPARE_REGISTER, zero.reg, in_register(argument), X86_IS_LESS);
    x86_compare(x86, OTHER_SPARE_REGISTER, argument, zero, X86_IS_LESS);
    x86_instruction(x86, X86_AND, SPARE_REGISTER, SPARE_REGISTER, one);
    x86_instruction(x86, X86_AND, OTHER_SPARE_REGISTER, OTHER_SPARE_REGISTER, one);
    x86_instruction(x86, X86_SUB, SPARE_REGISTER, SPARE_REGISTER,
                    in_register(OTHER_SPARE_REGISTER));
    return unless_nan(registers, argument);
}

/* The first argument goes from its register, which spares most calls a trip through memory. */
static int call(Registers *registers, const Operation *operation, const Call *target) {
    Operand first = registers_find(registers, 0);
    if (operation->arity == 1) {
        registers_release_arguments(registers);
    }
    registers_save(registers);
    registers_forget(registers);
    for (int k = 0; k < operation->arity; k++) {
        copy_to(registers->x86, k, k == 0 ? first : in_memory(operation->args[k]));
    }
    x86_call(registers->x86, target);
    return 0;
}

static int lane_of(Place place) {
    return place % VECTOR_BYTES / (int)sizeof(double);
}

/* Brings the arguments in `mask`, which are lanes of one vector, to their own lanes. It uses
 * `spare` unless they are there already. */
static Operand arrange(X86 *x86, Operand vector, const Place *args, unsigned mask, int spare) {
    Place some = args[__builtin_ctz(mask)];
    bool in_place = true;
    bool in_half = true;
    bool all_one = true;
    int across = 0;
    int within = 0;
    for (int i = 0; i < LANES; i++) {
        int lane = mask >> i & 1 ? lane_of(args[i]) : i;
        in_place &= lane == i;
        in_half &= lane / 2 == i / 2;
        all_one &= !(mask >> i & 1) || args[i] == some;
        across |= lane << 2 * i;
        within |= lane % 2 << i;
    }
    if (vector.reg < 0 && all_one) {
        x86_instruction(x86, X86_BROADCAST, spare, 0, in_memory(some));
    } else if (in_place) {
        return vector;
    } else if (in_half) {
        x86_instruction_with(x86, X86_PERMUTE_HALVES, spare, 0, vector, within);
    } else {
        x86_instruction_with(x86, X86_PERMUTE, spare, 0, vector, across);
    }
    return in_register(spare);
}

static int gather(Registers *registers, const Operation *operation) {
    X86 *x86 = registers->x86;
    Operand vectors[LANES];
    for (int i = 0; i < LANES; i++) {
        vectors[i] = registers_find(registers, i);
    }
    int result = registers_take(registers);
    Operand gathered = {0};
    unsigned done = 0;
    for (int i = 0; i < LANES; i++) {
        unsigned mask = 0;
        for (int j = i; j < LANES; j++) {
            mask |= (vectors[j].place == vectors[i].place) << j;
        }
        if (mask & done) {
            continue;
        }
        Operand part = arrange(x86, vectors[i], operation->args, mask, i ? SPARE_REGISTER : result);
        if (i > 0 && gathered.reg < 0) {
            copy_to(x86, result, gathered);
        }
        if (i > 0) {
            x86_blend(x86, result, gathered.reg < 0 ? result : gathered.reg, part, mask);
        }
        gathered = i > 0 ? in_register(result) : part;
        done |= mask;
    }
    copy_to(x86, result, gathered);
    return result;
}

/* Returns the register of the result, or -1. */
static int translate(Registers *registers, const Operation *operation, int *calls) {
    switch ((OperationKind)operation->kind) {
    case DO_COPY:
        return own_copy(registers, 0);
    case DO_ADD:
        return arithmetic(registers, X86_ADD);
    case DO_SUB:
        return arithmetic(registers, X86_SUB);
    case DO_MUL:
        return arithmetic(registers, X86_MUL);
    case DO_DIV:
        return arithmetic(registers, X86_DIV);
    case DO_MULTIPLY_ADD:
        return add_product(registers);
    case DO_IF:
        return choose(registers);
    case DO_GATHER:
        return gather(registers, operation);
    case DO_SQRT:
        return square_root(registers);
    case DO_NEG:
        return change_sign(registers, X86_XOR, 1, 63);
    case DO_ABS:
        return change_sign(registers, X86_AND, 63, 0);
    case DO_SIGN:
        return sign(registers);
    case DO_CALL:
        return call(registers, operation, &registers->listing->calls.items[(*calls)++]);
    case DO_LEAVE:
        x86_return_at(registers->x86, operation->leave_at);
    }
    return -1;
}

int assemble(Assembly *assembly, const Listing *listing, Place given) {
    X86 *x86 = &assembly->x86;
    /* Never at the very start: a sanitizer reads the bytes before a function. */
    do {
        LIST_PUSH(x86->arena, x86->bytes, TRAP);
    } while (x86->bytes.count % FUNCTION_ALIGNMENT != 0);
    int start = x86->bytes.count;
    int calls = 0;
    x86->vectors = listing->vectors;
    x86->wide = listing->wide;
    x86->extended = listing->vectors && native_has_wide_vectors();
    x86_enter(x86);
    Registers registers = registers_create(x86, listing, &assembly->uses, given);
    for (int i = 0; i < listing->operations.count; i++) {
        registers_finish(&registers, translate(&registers, &listing->operations.items[i], &calls));
    }
    x86_return(x86);
    return start;
}

typedef struct {
    void *address;
    size_t size;
} Mapping;

static void unmap(void *resource) {
    const Mapping *mapping = resource;
    if (mapping->address) {
        munmap(mapping->address, mapping->size);
    }
}

const uint8_t *assemble_install(Arena *arena, const Assembly *assembly) {
    Mapping *mapping = ARENA_NEW(arena, Mapping, 1);
    arena_defer(arena, unmap, mapping);
    size_t size = (size_t)assembly->x86.bytes.count;
    void *address = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (address == MAP_FAILED) {
        return NULL;
    }
    *mapping = (Mapping){address, size};
    memcpy(address, assembly->x86.bytes.items, size);
    return mprotect(address, size, PROT_READ | PROT_EXEC) == 0 ? address : NULL;
}

/* ISO C has no cast from data to a function. */
MachineCode assemble_entry(const uint8_t *installed, int start) {
    const uint8_t *address = installed + start;
    MachineCode entry;
    memcpy((void *)&entry, (const void *)&address, sizeof entry);
    return entry;
}
