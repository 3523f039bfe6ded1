/* A flat register tape that computes some nodes from time and the unknowns.
 *
 * The registers are a run's frame: one double per node of the graph, indexed by node. Constants,
 * held variables and every other node that is constant between events are already there, put by
 * frame_fill and by the mode's prelude, so a program holds only the operations that move. */
#ifndef SALTUS_EXPR_PROGRAM_H
#define SALTUS_EXPR_PROGRAM_H

#include "expr/walk.h"

#include <stdatomic.h>

/* The graph of a compiled model has time as its first node. */
enum { TIME_NODE = 0 };

typedef struct {
    int32_t op;
    Node result;
    Node a, b, c; /* an unused argument repeats `a` */
} Instruction;

typedef struct {
    Node node;
    int unknown;
} Load;

/* Machine code for a program. It gives the tape's results bit for bit. */
typedef void (*NativeProgram)(double *frame, double t, const double *y, double *out);

typedef struct {
    const Graph *graph;
    int load_count, length, output_count;
    const Load *loads;
    const Instruction *code;
    const Node *outputs;
    _Atomic(NativeProgram) native; /* NULL until compiled */
} Program;

/* What the programs of one mode have in common while they are built. */
typedef struct {
    Arena *arena;
    Walk *walk;
    const NodeMap *unknowns; /* from a variable's node to its place in y */
    Walk *held;              /* collects the nodes that the programs expect in the frame */
} ProgramBuilder;

Program *program_build(ProgramBuilder *builder, const Node *outputs, int count);

/* The prelude: computes in the frame what the programs built so far expect there. No outputs. */
Program *program_build_prelude(ProgramBuilder *builder);

/* Writes the constants from node `first` on. */
void frame_fill(const Graph *graph, double *frame, Node first);

void program_interpret(const Program *program, double *frame, double t, const double *y,
                       double *out);

static inline void program_run(const Program *program, bool allow_native, double *frame, double t,
                               const double *y, double *out) {
    NativeProgram native = atomic_load_explicit(&program->native, memory_order_acquire);
    if (native && allow_native) {
        native(frame, t, y, out);
    } else {
        program_interpret(program, frame, t, y, out);
    }
}

#endif
