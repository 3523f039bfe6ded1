/* The smooth problem that holds from a moment until the next guard is crossed. */
#ifndef SALTUS_ENCLOSE_REGIME_H
#define SALTUS_ENCLOSE_REGIME_H

#include "enclose/freeze.h"

typedef struct {
    int mode;
    Node *rates; /* by slot, in the direction of travel; NO_NODE for what is held */
    GuardList guards;

    /* By the mode's events: the frozen expression of a `crossing`, and whether a `when` holds. */
    Node *crossings;
    bool *holds;
} Regime;

/* Decides every branch. A guard that is exactly zero takes the side to which the flow takes it,
 * which may in turn depend on the sides. `crossed` lists guards with the sides that the flow has
 * just brought them to: a first guess, or if `pinned` the answer. NULL on failure. */
Regime *regime_settle(Moment *moment, int mode, const GuardList *crossed, bool pinned);

/* By slot, the exact values that the flow does not change, and NO_NODE for the others. They are
 * those that are held, and states at an equilibrium: their rates are zero and read only each other.
 */
const Node *regime_lasting(Moment *moment, const Regime *regime);

/* Adds, as guards that stay at zero, those of an earlier regime that are zero now and that the new
 * flow plainly keeps so. A later mode may need to know. */
void regime_keep_zeros(Moment *moment, Regime *regime, const GuardList *earlier);

/* A copy that outlives the moment. */
Regime *regime_copy(Arena *arena, const Prover *prover, const Regime *regime);

/* Fails the proof because the sign of an expression is not known. */
bool fail_undecided(Moment *moment, Node node, Owner owner);

#endif
