/* The uncertain values of a scenario, and the moment at which it starts. */
#ifndef SALTUS_ENCLOSE_FLOW_START_H
#define SALTUS_ENCLOSE_FLOW_START_H

#include "enclose/events/state.h"

/* The seeds. The first `intervals` of them are values of variables. Any further one is an offset
 * from a state's initial value, there only to be differentiated by, or belongs to the caller. */
typedef struct {
    int count, intervals;
    bool offsets;
    const int *slots;
    arb_ptr low, high; /* exact */
} Box;

/* Over all of the box. `near` and `far` differ if the end is an interval. */
typedef struct {
    arb_ptr start, near, far;
    Node exact_start, exact_far; /* closed, or NO_NODE */
    Node sample;                 /* closed, or NO_NODE */
} Span;

/* Both are for the present precision. The second also sets the prover's direction, and returns
 * why the run makes no sense, or NULL. */
Box box_of_scenario(Arena *arena, Prover *prover);
const char *span_of_scenario(Span *span, Arena *arena, Prover *prover, Box box);

Box box_copy(Arena *arena, Box box);
Box box_middle(Arena *arena, Box box);

/* Narrows one side of the box to one of so many equal parts. */
void box_cut(Box box, int seed, int part, int parts, slong bits);

/* Before any event. The caller may still replace values. */
InstantState *state_at_start(Arena *parent, Prover *prover, Box box, bool derivatives);

/* The same for a caller that has the seeds' bounds, and perhaps their exact values. */
void state_put_start(InstantState *state, Box box, const Form *seeds, const Node *exact);

/* Fails the proof if not. */
bool state_is_defined(InstantState *state);

#endif
