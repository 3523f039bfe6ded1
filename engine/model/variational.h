/* The variational equations of an ODE mode as expressions, from which their series can be planned.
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
    Node *unknowns, *flows; /* the mode's, then their rates direction by direction */
    const Program *prelude;
    LIST(VariationalInput) inputs;
} Variational;

/* `live` tells, for each of the scenario's variables and each direction, whether a held value has
 * a rate. Must run under arena_try. */
Variational *variational_compile(Arena *arena, const CompiledMode *mode, int variable_count,
                                 const bool *live, int width);

#endif
