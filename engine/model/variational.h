/* The variational equations of a mode as expressions, for machine code and for their series.
 * They live on a copy of the mode's graph, and so need a frame of their own. */
#ifndef SALTUS_MODEL_VARIATIONAL_H
#define SALTUS_MODEL_VARIATIONAL_H

#include "model/automaton.h"

/* A held value of the frame: a node of the mode's graph, or with a direction that node's rate. */
typedef struct {
    Node node, origin;
    int direction; /* or -1 */
} VariationalInput;

typedef struct {
    Graph *graph;
    Node *unknowns, *flows; /* in the order of variational_place */
    const Program *prelude, *flow;
    LIST(VariationalInput) inputs;
} Variational;

/* Block 0 is the mode itself, and each further one the rates in a direction. The states of all
 * blocks come before their algebraic unknowns. */
static inline int variational_place(int blocks, int size, int states, int block, int unknown) {
    return unknown < states ? block * states + unknown
                            : (blocks - 1) * states + block * (size - states) + unknown;
}

/* `live` tells, for each of the scenario's variables and each direction, whether a held value has
 * a rate. Must run under arena_try. */
Variational *variational_compile(Arena *arena, const CompiledMode *mode, int variable_count,
                                 const bool *live, int width);

#endif
