/* One validated Taylor step: every solution from a set exists for its whole length, and each row
 * of the system is known along it in mean-value form. */
#ifndef SALTUS_ENCLOSE_FLOW_STEP_H
#define SALTUS_ENCLOSE_FLOW_STEP_H

#include "enclose/arithmetic/polynomial.h"
#include "enclose/flow/system.h"

typedef struct {
    const Set *set;
    int rows;
    double length;
    Expansion center; /* of the solution from the set's center */
    Expansion spread; /* of all solutions from the set's box, with their slopes */
    double *floors;   /* by coordinate: the logarithm of the least size that it counts as having */
} TaylorStep;

typedef struct {
    double guess; /* the next length to try; each step updates it */
    double limit;
    bool held_back; /* the last step was short because the set is wide, so a low order will do */
    bool forced;    /* take exactly `limit`, whatever the accuracy, or fail */
    bool accurate_slopes; /* they are a result, and not only a means */
    bool undefined;       /* set on failure if an expression is not smooth on the set itself */
} StepControl;

/* NULL if no length could be validated. */
TaylorStep *step_take(Arena *arena, System *system, const Set *set, StepControl *control);

/* A row, or its rate, at a time in `s`, which may differ between members. Its center is that at
 * `middle`, a point of s, so it describes the row at that time; but its range and its slope hold
 * for all of s. */
Form step_form(Arena *arena, const TaylorStep *step, int row, const arb_t s, const arb_t middle);
void step_rate(arb_t rate, Arena *scratch, const TaylorStep *step, int row, const arb_t s);

/* One polynomial that encloses the row for every member. Each coefficient below the order of the
 * slopes encloses the member's own Taylor coefficient. */
TaylorBound step_envelope(Arena *arena, const TaylorStep *step, int row);

TaylorBound step_center(const TaylorStep *step, int row);

#endif
