/* Compiling one mode's plan. For the files of model/ only. */
#ifndef SALTUS_MODEL_COMPILE_H
#define SALTUS_MODEL_COMPILE_H

#include "expr/gradient.h"
#include "model/freeze.h"

/* Scratch space that serves mode after mode, so that each costs only its own size. */
typedef struct {
    Automaton *automaton;
    Graph *graph;
    Arena *arena, *scratch;
    ProgramBuilder programs;
    Walk *walk;
    NodeMap unknowns; /* from a variable's node to its place in a program's input */
    NodeMap guards;   /* from a side to the mode's guard */
    NodeMap rates;    /* along the mode's flow */
    NodeMap columns;  /* the unknowns, then time */
    NodeMap slopes;   /* of one guard, by column */
    NodeMap zeros, degrees;
    Gradients *gradients;
    Rewriter *at_origin, *bands, *watched_freezer;
    long work_limit;
    long entries; /* of guards, actions and their tapes, over all modes */
    CompiledMode *mode;
    Guard *draft_guards; /* those of `mode`, while they can still be written */
} Compiler;

/* What guards and actions may take, counted in operations, beyond which a model is refused. */
enum { MOST_ENTRIES = 20000000 };

Compiler *compiler_create(Arena *scratch, Automaton *automaton);

/* NULL if the mode is beyond MOST_ENTRIES. */
const CompiledMode *compile_mode(Compiler *compiler, const ModePlan *plan);

const Program *compile_program(Compiler *compiler, const Node *outputs, int count);

/* The steps of compile_mode. */
void compile_guards(Compiler *compiler);
void compile_pulses(Compiler *compiler); /* takes over the walk of the flows */
void compile_cusps(Compiler *compiler);  /* likewise, and uses it up */
void compile_readings(Compiler *compiler);
void compile_dampers(Compiler *compiler);
void compile_jacobian(Compiler *compiler);
void compile_events(Compiler *compiler);
void compile_contacts(Compiler *compiler);

/* The rule for Compiler.bands: how far the tolerances can move a node. */
Node band_rule(void *compiler, Node node, const Node args[3]);

/* The guard whose side or stair count a node is, or -1. */
int compiler_guard_of(const Compiler *compiler, Node node);

#endif
