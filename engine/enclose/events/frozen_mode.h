/* The smooth problem that holds from a moment until the next guard is crossed. */
#ifndef SALTUS_ENCLOSE_EVENTS_FROZEN_MODE_H
#define SALTUS_ENCLOSE_EVENTS_FROZEN_MODE_H

#include "enclose/events/freeze.h"

typedef struct {
    int mode;
    Node *rates; /* by slot, in the direction of travel; NO_NODE for what is held */
    GuardList guards;
    GuardList seen; /* for the actions of the instant; empty in a copy */

    /* By the mode's events: the frozen expression of a `crossing`, and whether a `when` holds. */
    Node *crossings;
    bool *holds;

    bool on_jump; /* a flow or a `when` with an action jumps at a tie; see ties.h */
} FrozenMode;

static inline bool event_only_logs(const Event *event) {
    const Action *action = &event->action;
    return !action->classes && !action->set_count && !action->stop && !action->followers.count;
}

/* Decides every branch. A guard that is exactly zero takes the side to which the flow takes it,
 * which may in turn depend on the sides. `crossed` lists guards with the sides that the flow has
 * just brought them to: a first guess, or if `pinned` the answer. NULL on failure. */
FrozenMode *frozen_mode_settle(InstantState *state, int mode, const GuardList *crossed,
                               bool pinned);

/* By slot, the exact values that the flow does not change, and NO_NODE for the others. They are
 * those that are held, and states at an equilibrium: their rates are zero and read only each other.
 */
const Node *frozen_mode_lasting(InstantState *state, const FrozenMode *frozen);

/* Adds, as guards that stay at zero, those of an earlier frozen mode that are zero now and that the
 * new flow plainly keeps so. A later mode may need to know. */
void frozen_mode_keep_zeros(InstantState *state, FrozenMode *frozen, const GuardList *earlier);

/* A copy that outlives the moment. */
FrozenMode *frozen_mode_copy(Arena *arena, const Prover *prover, const FrozenMode *frozen);

/* Fails the proof because the sign of an expression is not known. */
bool fail_undecided(InstantState *state, Node node, Owner owner);

/* The same, because trajectories are not known to cross a guard or to miss it. */
bool fail_graze(Prover *prover, Owner owner);

bool fail_zeno(Prover *prover);

#endif
