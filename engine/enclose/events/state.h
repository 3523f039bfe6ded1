/* All trajectories at corresponding instants, such as their third event: not at one time, for time
 * is a coordinate like any other. Each value is held twice, as bounds and as an exact expression in
 * symbols, so that a sign can be proved to be positive, negative or zero. */
#ifndef SALTUS_ENCLOSE_EVENTS_STATE_H
#define SALTUS_ENCLOSE_EVENTS_STATE_H

#include "enclose/arithmetic/evaluate.h"

enum { SIGN_UNKNOWN = 2 };

typedef struct {
    Node node;
    int sign;
} KnownSign;

struct InstantState;

/* Answers where the members differ, by narrowing them to those with one answer. */
typedef struct Oracle {
    int (*decide)(struct Oracle *oracle, struct InstantState *state, Node node);
    int (*any_side)(struct Oracle *oracle); /* each of -1, 0 and +1, in one play or another */
    void (*observe)(struct Oracle *oracle, struct InstantState *state, int mode);
} Oracle;

typedef struct InstantState {
    Prover *prover;
    Arena *arena;
    Evaluator *values;
    Node *exact; /* by slot; NO_NODE where there is no value */

    /* Expressions in symbols. */
    NodeList zeros;
    LIST(KnownSign) signs;

    /* The exact values hold for the run itself, but not for the neighbours that its derivatives
     * are about. They may decide signs, and must not replace bounds. */
    bool nominal;

    /* The reverse: the members are neighbours of an orbit for which alone the zeros hold. */
    bool off_section;

    Oracle *oracle; /* may be NULL */
} InstantState;

/* With no values yet, in an arena of its own. */
InstantState *state_create(Arena *parent, Prover *prover, const Set *set);
void state_destroy(InstantState *state);

/* `exact` is in symbols, or NO_NODE for a new one. A closed value replaces the bounds. */
void state_put(InstantState *state, int slot, Form form, Node exact);
void state_remove(InstantState *state, int slot);

/* These take expressions in slots. */
Node state_exact(InstantState *state, Node node);
int state_sign(InstantState *state, Node node);
bool state_is_zero(InstantState *state, Node node); /* for all members, so without the oracle */
void state_learn(InstantState *state, Node node, int sign);

/* Whether a part is in that mode; true for no part. */
bool state_is_in(InstantState *state, PartModeId id);

/* A tie is zero for the nominal run but not for its neighbours. Its state_sign is unknown, and its
 * nominal sign is 0. */
bool state_is_tie(InstantState *state, Node node);
int state_nominal_sign(InstantState *state, Node node);

#endif
