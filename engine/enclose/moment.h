/* All trajectories at corresponding instants, such as their third event: not at one time, for time
 * is a coordinate like any other. Each value is held twice, as bounds and as an exact expression in
 * symbols, so that a sign can be proved to be positive, negative or zero. */
#ifndef SALTUS_ENCLOSE_MOMENT_H
#define SALTUS_ENCLOSE_MOMENT_H

#include "enclose/evaluate.h"

enum { SIGN_UNKNOWN = 2 };

typedef struct {
    Node node;
    int sign;
} KnownSign;

typedef struct {
    Prover *prover;
    Arena *arena;
    Values *values;
    Node *exact; /* by slot; NO_NODE where there is no value */

    /* Expressions in symbols. */
    NodeList zeros;
    LIST(KnownSign) signs;

    /* The exact values hold for the run itself, but not for the neighbours that its derivatives
     * are about. They may decide signs, and must not replace bounds. */
    bool nominal;

    /* The reverse: the members are neighbours of an orbit for which alone the zeros hold. */
    bool off_section;
} Moment;

/* With no values yet, in an arena of its own. */
Moment *moment_create(Arena *parent, Prover *prover, const Set *set);
void moment_destroy(Moment *moment);

/* `exact` is in symbols, or NO_NODE for a new one. A closed value replaces the bounds. */
void moment_put(Moment *moment, int slot, Form form, Node exact);
void moment_remove(Moment *moment, int slot);

/* These take expressions in slots. */
Node moment_exact(Moment *moment, Node node);
int moment_sign(Moment *moment, Node node);
void moment_learn(Moment *moment, Node node, int sign);

#endif
