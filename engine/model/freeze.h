/* Turning discontinuous operations into surfaces and stairs. */
#ifndef SALTUS_MODEL_FREEZE_H
#define SALTUS_MODEL_FREEZE_H

#include "expr/rewrite.h"
#include "model/automaton.h"

/* Variables that the compiler adds, each tied to a node. */
typedef enum {
    SLOT_SIDE = 1,
    SLOT_COUNT,
    SLOT_RATE,
    SLOT_TOLERANCE,
    SLOT_TWIN,
    SLOT_ALLOWANCE,
    SLOT_WIDTH /* the square of that of a rounded cusp */
} SlotRole;

Node slot_for(Graph *graph, SlotRole role, Node node);

/* One that is like no other, and stands for nothing. */
Node slot_new(Graph *graph, unsigned reads);

/* magnitude^exponent, where the first is abs() of the surface with this side; NO_NODE if that can
 * be no damper. `confined` is the magnitude, kept from turning negative beyond its switch. */
Node damper_power(Automaton *automaton, Node side, Node magnitude, Node confined, Node exponent);

/* A PowerRule that gives all ways of writing a damper one form. */
Node damper_rule(void *graph, Node base, Node exponent);

/* 0 for a scenario's variable. */
SlotRole slot_role(const Graph *graph, Node slot);

static inline bool slot_is_width(const Graph *graph, Node node) {
    return graph_term(graph, node)->op == OP_VARIABLE && slot_role(graph, node) == SLOT_WIDTH;
}

/* The node that a slot is tied to. A scenario's variable is tied to itself. */
Node slot_origin(const Graph *graph, Node slot);

/* Freezes every discontinuous operation that moves, adding to the automaton what it needs. */
Rewriter *freezer_create(Arena *scratch, Automaton *automaton);

/* The side of the surface where an expression is zero, or NO_NODE if it does not move.
 * *orientation is -1 if the surface is the expression's negative. */
Node freeze_crossing(Rewriter *freezer, Node expression, int *orientation);

/* The side of the surface for a value that is already frozen. */
Node freeze_surface(Automaton *automaton, Node value);

/* Likewise the count of a stair. */
Node freeze_stair(Automaton *automaton, Node argument, int table);

/* Freezes only the operations whose surfaces `watched` maps by their sides. An action thereby
 * sees a relation on its boundary as the triggers do, whatever residual the locator left. */
Rewriter *freezer_for_watched(Arena *scratch, Automaton *automaton, const NodeMap *watched);

/* From now on, whether a relation between time and a held value keeps its literal meaning. */
void freezer_read_clocks_literally(Rewriter *freezer, bool literally);

/* For when `watched` has changed. */
void freezer_reset(Rewriter *freezer);

#endif
