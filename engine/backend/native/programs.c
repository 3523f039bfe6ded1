#include "backend/native/native.h"

#include "backend/native/assemble.h"

/* The pointers of a NativeProgram. */
enum { FRAME, UNKNOWNS, OUTPUTS };

#define LIBM(op, name, ...) [op] = (MachineCode)(name),

static const MachineCode FUNCTIONS[OP_COUNT] = {SMOOTH_FUNCTIONS(LIBM)};

typedef struct {
    Arena *arena;
    const Program *program;
    NodeMap unknowns; /* from a node to its place in y, until that has been copied to the frame */
    Listing listing;
} Translation;

static Place place_of(const Translation *translation, Node node) {
    int unknown = node_map_get(&translation->unknowns, node);
    return unknown == NO_NODE ? place_at(FRAME, node) : place_at(UNKNOWNS, unknown);
}

static OperationKind kind_of(Op op) {
    switch (op) {
    case OP_ADD:
        return DO_ADD;
    case OP_SUB:
        return DO_SUB;
    case OP_MUL:
    case OP_SQUARE:
        return DO_MUL;
    case OP_DIV:
        return DO_DIV;
    case OP_NEG:
        return DO_NEG;
    case OP_ABS:
        return DO_ABS;
    case OP_SIGN:
        return DO_SIGN;
    case OP_SQRT:
        return DO_SQRT;
    case OP_IF:
        return DO_IF;
    default:
        return DO_CALL;
    }
}

static double look_up(Node node, const Graph *graph, double argument) {
    return graph_apply(graph, graph_term(graph, node), (double[3]){argument});
}

static Call call_for(const Graph *graph, const Instruction *step) {
    if (op_reads_table(step->op)) {
        return (Call){(MachineCode)look_up, graph, step->result};
    }
    return FUNCTIONS[step->op] ? (Call){FUNCTIONS[step->op], NULL, 0}
                               : (Call){(MachineCode)op_apply, NULL, step->op};
}

static void add_instruction(Translation *translation, const Instruction *step) {
    int arity = step->op == OP_SQUARE ? 2 : op_arity(step->op);
    Operation operation = operation_of(kind_of(step->op), place_at(FRAME, step->result),
                                       place_of(translation, step->a),
                                       arity > 1 ? place_of(translation, step->b) : NO_PLACE,
                                       arity > 2 ? place_of(translation, step->c) : NO_PLACE);
    if (operation.kind == DO_CALL) {
        LIST_PUSH(translation->arena, translation->listing.calls,
                  call_for(translation->program->graph, step));
    }
    LIST_PUSH(translation->arena, translation->listing.operations, operation);
}

static void add_copy(Translation *translation, Place to, Node node) {
    Operation copy = operation_of(DO_COPY, to, place_of(translation, node), NO_PLACE, NO_PLACE);
    copy.kept = (to & BASE_MASK) == OUTPUTS;
    LIST_PUSH(translation->arena, translation->listing.operations, copy);
}

/* As on the tape, all unknowns are read before an output is written, so they may share memory. */
static void translate(Translation *translation, const Program *program) {
    translation->program = program;
    translation->listing.operations.count = translation->listing.calls.count = 0;
    node_map_clear(&translation->unknowns);
    for (int i = 0; i < program->load_count; i++) {
        node_map_put(&translation->unknowns, program->loads[i].node, program->loads[i].unknown);
    }
    for (int i = 0; i < program->length; i++) {
        add_instruction(translation, &program->code[i]);
    }
    for (int i = 0; i < program->output_count; i++) {
        Node node = program->outputs[i];
        if (node_map_get(&translation->unknowns, node) != NO_NODE) {
            add_copy(translation, place_at(FRAME, node), node);
            node_map_put(&translation->unknowns, node, NO_NODE);
        }
    }
    for (int i = 0; i < program->output_count; i++) {
        add_copy(translation, place_at(OUTPUTS, i), program->outputs[i]);
    }
}

bool native_compile_programs(Arena *arena, const Program *const *programs, int count) {
    if (!native_is_possible()) {
        return false;
    }
    Arena *scratch = arena_child(arena);
    Translation translation = {.arena = scratch, .unknowns.arena = scratch};
    Assembly assembly = assembly_create(scratch);
    int *starts = ARENA_NEW(scratch, int, count);
    for (int i = 0; i < count; i++) {
        if (programs[i]) {
            translate(&translation, programs[i]);
            starts[i] = assemble(&assembly, &translation.listing, place_at(FRAME, TIME_NODE));
        }
    }
    const uint8_t *code = assemble_install(arena, &assembly);
    for (int i = 0; code && i < count; i++) {
        if (programs[i]) {
            atomic_store(&((Program *)programs[i])->native,
                         (NativeProgram)assemble_entry(code, starts[i]));
        }
    }
    arena_destroy(scratch);
    return code;
}
