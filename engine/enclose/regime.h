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

/* A copy that outlives the moment. */
Regime *regime_copy(Arena *arena, const Prover *prover, const Regime *regime);

/* Fails the proof because the sign of an expression is not known. */
bool fail_undecided(Moment *moment, Node node, Owner owner);

#endif
