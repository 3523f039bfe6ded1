/* A mode's equations on their way to a sorted system of index 1. structure.c runs the passes. */
#ifndef SALTUS_SCENARIO_STRUCTURE_SYSTEM_H
#define SALTUS_SCENARIO_STRUCTURE_SYSTEM_H

#include "scenario/loader.h"

typedef struct {
    Node residual;
    int origin; /* the user's equation that it comes from, or -1 */
    int order;  /* how often it has been differentiated */
} Equation;

/* A multiple of one of the user's equations has been added to another. */
typedef struct {
    int to, from;
} Combination;

typedef struct {
    Loader *loader;
    Graph *graph;
    Arena *arena; /* for this mode only */
    const ModeDraft *draft;
    Mode *mode;

    /* With their flows. Those beyond the mode's own are unknowns that have been differentiated. */
    LIST(Assignment) states;
    LIST(Assignment) unknowns; /* with their guesses */
    LIST(Assignment) promoted; /* the states beyond the mode's own, with their guesses */
    LIST(Equation) equations;
    LIST(Equation) constraints; /* the equations that have given way to their derivatives */
    LIST(Combination) combinations;
    bool cancelled; /* some unknown has dropped out of an equation */
    LIST(Candidate) candidates;
    LIST(Slope) slopes;
    Reduction reduction; /* made of those two */
    int *equation_of;    /* by unknown, after a failed match; -1 if it has none */
} System;

/* The uses of Loader.marks. */
enum { MARK_PLACES, MARK_VISITED, MARK_BLOCKS, MARK_WORK };

static inline Node system_node(const System *system, int variable) {
    return system->loader->variables.items[variable].node;
}

static inline const char *system_name(const System *system, int variable) {
    return system->loader->variables.items[variable].name;
}

static inline NodeMap *system_fresh_marks(const System *system, int use) {
    node_map_clear(&system->loader->marks[use]);
    return &system->loader->marks[use];
}

/* ---- match.c ---- */

/* Gives each unknown an equation, and moves that to the unknown's place. MARK_PLACES then maps
 * the unknowns' nodes to their places. False if there is no such matching. */
bool match_equations(System *system);

/* After a failure: whether an unknown is one of the too few that some equations hold, */
bool match_is_contested(const System *system, int unknown);

/* and by equation, whether it is one of those. */
bool *match_competitors(const System *system);

/* ---- blocks.c ---- */

/* For a matched system. Returns the unknowns' places, block by block, each block after those that
 * it reads. MARK_BLOCKS maps the nodes to their blocks: a node shares one with an equation that
 * reads it only if it reads that block's unknowns. A step function counts as reading its
 * arguments if `through_steps`. */
int *sort_into_blocks(System *system, bool through_steps);

/* After that: the highest order of the equations that a node depends on. */
int block_order(const System *system, Node node);

/* ---- generic.c ---- */

/* A whole number modulo a large prime. */
typedef uint64_t Modular;

Modular modular_sum(Modular a, Modular b);
Modular modular_product(Modular a, Modular b);
Modular modular_negative(Modular a);
Modular modular_inverse(Modular a);

/* The node's value where each variable, and each function beyond + - * /, has an arbitrary one.
 * What is zero there is zero for all values and on all branches. */
Modular generic_value(Loader *loader, Node node);

/* ---- cancel.c ---- */

/* For a matched system. Where a block's unknowns cancel from a combination of its equations, the
 * combination replaces one of them. Returns whether any did. */
bool cancel_dependent_equations(System *system);

/* ---- differentiate.c ---- */

/* After a failed match. */
void differentiate_competitors(System *system);

/* ---- charges.c ---- */

/* After sort_into_blocks. Adds the unknowns and equations that, with the constraints, determine the
 * states under a singular mass matrix. False, with nothing done, for any other system. */
bool conserve_charges(System *system);

/* ---- dummies.c ---- */

/* A variable that is called role(mode, number) in messages. */
int add_hidden(const System *system, VariableKind kind, const char *role, int number);

/* Makes an unknown of one of the mode's states, and a candidate. A hidden state takes over its
 * flow. Returns their difference. */
Node demote_state(System *system, int state);

/* As conserve_charges, for any system. Fills in the slopes and multipliers of the constraints. */
void add_dummy_derivatives(System *system, Constraint *constraints);

/* ---- explicit.c ---- */

/* For a matched system. Makes flows of the equations that give a der() directly. */
void solve_explicit_derivatives(System *system);

/* In the flows, the equations, the columns and the events. */
void substitute_everywhere(System *system, Rewriter *rewriter);

/* ---- roots.c ---- */

/* Gives each signed root in the equations an unknown and an equation. False if there is none. */
bool invert_roots(System *system);

#endif
