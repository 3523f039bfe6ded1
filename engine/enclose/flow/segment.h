/* The flow of a set from one moment to the next. */
#ifndef SALTUS_ENCLOSE_FLOW_SEGMENT_H
#define SALTUS_ENCLOSE_FLOW_SEGMENT_H

#include "enclose/events/frozen_mode.h"
#include "enclose/flow/step.h"

typedef struct {
    Prover *prover;
    Arena *arena;
    FrozenMode *frozen;
    System *system; /* its rows are the coordinates, then the frozen mode's guards */
    int size;
    int *coordinates; /* the slot of each; time is the first */

    /* By slot, as they were when the segment began. */
    arb_ptr held;
    Node *exact;
    Node *clock_rates; /* the closed rate of a state that has one, else NO_NODE */

    Set *set;
    Arena *set_arena;
    double elapsed;
} Segment;

/* Needs nothing of the moment afterwards. */
Segment *segment_create(Arena *parent, InstantState *state, const FrozenMode *frozen);
void segment_destroy(Segment *segment);

/* Moves the set along a step that began with it. The step is no longer valid afterwards. */
void segment_move(Segment *segment, Arena *scratch, const TaylorStep *step, double length);

/* The values of all slots, given those of the coordinates; NULL for the set itself. */
Evaluator *segment_values(Arena *arena, const Segment *segment, const Form *coordinates);

/* The coordinates after `middle` + `offset`, for the members for which that is within `s`. */
Form *segment_shifted(Arena *arena, const TaylorStep *step, const arb_t s, const arb_t middle,
                      Form offset);

#endif
