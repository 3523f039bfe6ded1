/* Where the exact flow takes a guard from the present point, by its Taylor series. The series has
 * interval coefficients, for all solutions within the errors of the unknowns. All of these need the
 * readings of this point. */
#ifndef SALTUS_SIM_SIDES_DEPARTURE_H
#define SALTUS_SIM_SIDES_DEPARTURE_H

#include "sim/run.h"

/* A guard's first significant term. */
typedef struct {
    int side; /* its sign, or 0 if there is none */
    int order;
    double size;
} Departure;

Departure departure_of(Run *run, int guard);

/* The same for a guard whose terms below `order` are known to be zero but for rounding. */
Departure departure_from(Run *run, int guard, int order);

/* The side on which the guard will first be clear of its noise; 0 if the series cannot tell. */
int departure_emerges(Run *run, int guard);

/* The side that it has moved to by when a parabola would have turned back; 0 likewise. */
int departure_beyond_turn(Run *run, int guard);

/* If the flow does not move the guard at all, even with the unknowns taken as they are: the
 * greatest rate that rounding could hide. Otherwise infinity. */
double departure_hidden_rate(Run *run, int guard);

/* Whether a flow has no value somewhere within the errors. */
bool departure_meets_domain_edge(Run *run, int index);

/* The series of the mode up to a term, in Stage.jets. */
void departure_expand(const Run *run, int order);

/* Term 0 for so many times the errors, with 0 for rounding alone. Serves no other function here. */
void departure_bound_values(Run *run, double errors);

static inline const Jet *departure_jet(const Stage *stage, int guard) {
    return &stage->jets[stage->mode->jets->outputs[stage->problem.size + guard]];
}

/* How far the guard moves if each unknown is off by so many times its error at its largest. */
double departure_spread(Run *run, int guard, double errors);

/* Whether the guard's parabola turns before zero, or so little beyond it that it may only touch. */
bool departure_turns_short(const Run *run, int guard);

#endif
