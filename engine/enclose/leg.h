/* The flow of a set from one moment to the next. */
#ifndef SALTUS_ENCLOSE_LEG_H
#define SALTUS_ENCLOSE_LEG_H

#include "enclose/regime.h"
#include "enclose/step.h"

typedef struct {
    Prover *prover;
    Arena *arena;
    Regime *regime;
    System *system; /* its rows are the coordinates, then the regime's guards */
    int size;
    int *coordinates; /* the slot of each; time is the first */

    /* By slot, as they were when the leg began. */
    arb_ptr held;
    Node *exact;
    Node *clock_rates; /* the closed rate of a state that has one, else NO_NODE */

    Set *set;
    Arena *set_arena;
    double elapsed;
} Leg;

/* Needs nothing of the moment afterwards. */
Leg *leg_create(Arena *parent, Moment *moment, const Regime *regime);
void leg_destroy(Leg *leg);

/* Moves the set along a step that began with it. The step is no longer valid afterwards. */
void leg_move(Leg *leg, Arena *scratch, const Step *step, double length);

/* The values of all slots, given those of the coordinates; NULL for the set itself. */
Values *leg_values(Arena *arena, const Leg *leg, const Form *coordinates);

/* The coordinates after `middle` + `offset`, for the members for which that is within `s`. */
Form *leg_shifted(Arena *arena, const Step *step, const arb_t s, const arb_t middle, Form offset);

#endif
