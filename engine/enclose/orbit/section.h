/* The return map of a section: from the arrival at one firing of an event to that at a later one.
 *
 * It starts from a box around a point of the section, most of which is not on the section. There it
 * is the same smooth sequence of flows, crossings and actions, so that a fixed point can be proved;
 * and a fixed point is itself an arrival, for which all that was assumed at the start is true. */
#ifndef SALTUS_ENCLOSE_ORBIT_SECTION_H
#define SALTUS_ENCLOSE_ORBIT_SECTION_H

#include "enclose/proof/attempt.h"

/* An arrival at which the section's event fired, as it was before any action. */
typedef struct {
    DiscreteState discrete;
    FrozenMode *frozen;
    GuardList crossed;

    /* By slot. The derivatives, by the seeds, are there if the pass has any. */
    Node *exact;
    arb_ptr values, derivatives;
} Section;

typedef struct {
    Attempt *attempt;
    bool *matters; /* by slot: events or flows change it, and it has a say in what happens */
    bool *idle;    /* by slot: events change it, and it has no say */
    bool forced;   /* time has a say */
    bool branches; /* the intervals straddle a branch that does not depend on the motion */
} Dynamics;

Dynamics dynamics_of(Attempt *attempt);

/* Whether the model is proved to repeat what it did in the `shift` that ends at this section. */
bool dynamics_repeat(const Dynamics *dynamics, const Section *section, Node shift);

/* Goes on to the next section and through its events. NULL if the pass ends first. */
Section *section_next(Arena *arena, Flowpipe *flowpipe);

/* Whether the discrete states are the same. */
bool sections_match(const Dynamics *dynamics, const Section *a, const Section *b);

/* A pass that has just left the section. The seeds after the box's intervals replace the values in
 * their slots. */
Flowpipe *section_leave(const Dynamics *dynamics, const Section *section, Box box, Grid *grid);

#endif
