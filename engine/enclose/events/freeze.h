/* Replacing each piecewise operation by the branch that it is on, and listing the guards whose
 * signs keep it there. */
#ifndef SALTUS_ENCLOSE_EVENTS_FREEZE_H
#define SALTUS_ENCLOSE_EVENTS_FREEZE_H

#include "enclose/events/state.h"

/* What a guard belongs to, for messages. */
typedef enum { OWNER_FLOW, OWNER_EVENT, OWNER_TIMER, OWNER_END } OwnerKind;
typedef struct {
    OwnerKind kind;
    const char *name;
} Owner;

typedef struct {
    Node node;   /* smooth */
    int side;    /* its sign just after the moment; 0 if it stays at zero */
    int contact; /* if it leaves zero: the order of its first derivative that is not zero */
    bool on_boundary;
    Owner owner;
    bool at_kink; /* it was first met as the corner of a continuous function */
} SignedGuard;

typedef LIST(SignedGuard) GuardList;

typedef struct {
    InstantState *state;
    Owner owner; /* of what is being frozen */
    GuardList guards;

    /* The sides of guards that are exactly zero. Any other that is zero has its literal value. */
    const GuardList *assumed;
    bool for_action; /* they are the switches that a mode has seen */
    bool lasting;    /* the result is to hold beyond the instant, and needs guards */

    /* The switches that are at zero, for freeze_as_seen. A comparison is listed by its guard, and a
     * floor or a table by itself: `x >= 1` says nothing about ceil(x). */
    GuardList seen;
    Node stair; /* the floor or table whose step is being decided, or NO_NODE */

    bool continuous; /* the side that is being decided makes no result jump */
    bool at_kink;    /* the same, because of the function itself */
    bool on_jump;    /* the side of a tie has been decided where it may */

    bool on_kink;   /* a moving argument of a kink has been found to be zero */
    Node undecided; /* the last expression whose sign was not known */
} BranchFreezer;

/* Only one may be in use at a time: they share a map of the prover. */
BranchFreezer freezer_start(InstantState *state, const GuardList *assumed, bool lasting);

/* A smooth expression with the same value. If a branch is undecided: NO_NODE when it is to
 * last, and otherwise an expression that is still piecewise. */
Node freeze(BranchFreezer *freezer, Node node);

/* The side of a smooth expression, which is watched from now on; or SIGN_UNKNOWN. */
int freeze_side(BranchFreezer *freezer, Node node);

/* The expression at the instant itself: as a mode with these switches sees it, or literally. */
Node freeze_as_seen(InstantState *state, const GuardList *seen, Node node);
Node freeze_literally(InstantState *state, Node node);

/* Literally, but piecewise where the members differ. */
Node freeze_unforked(InstantState *state, Node node);

/* As it is in a neighbourhood of the instant; NO_NODE if a kink may be in that. */
Node freeze_off_kinks(InstantState *state, Node node);

/* The one of g and -g that guards are listed by. Negates *sign if that is -g. */
Node guard_orient(Graph *graph, Node node, int *sign);

const SignedGuard *guard_find(const GuardList *guards, Node node);

/* The side of an expression among guards; 0 if it is not there, or not on its boundary. */
int guard_boundary_side(Graph *graph, const GuardList *guards, Node node);

const char *owner_text(Arena *arena, Owner owner);

#endif
