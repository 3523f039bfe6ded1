/* The answers that one play of an instant gives where the members differ. */
#ifndef SALTUS_ENCLOSE_WIDE_CHOICES_H
#define SALTUS_ENCLOSE_WIDE_CHOICES_H

#include "enclose/wide/branch.h"

/* For each question so far, the answers that are left as bits. The lowest is the present one. */
typedef struct {
    Arena *arena;
    LIST(unsigned) left;
    int asked;
} Choices;

/* One of the bits. */
unsigned choices_pick(Choices *choices, unsigned options);

/* Turns to the next combination. False after the last. */
bool choices_next(Choices *choices);

typedef struct {
    Oracle oracle;
    Members *members;
    Choices *choices;
    Facts facts;
    const PassOutcome *instant;
    bool *armed; /* by event id: a muted one may have been triggered in this instant */
    bool is_start;
    bool is_whole; /* before any fork, it has all the members of the cell */
    bool forked, empty;
} Play;

/* States that every member has one of these signs. */
void play_assume(Play *play, InstantState *state, Node node, unsigned signs);

/* Those of an Oracle. */
int play_any_side(Oracle *oracle);
int play_decide(Oracle *oracle, InstantState *state, Node node);

/* Adds the limits that a fact implies. */
Region region_with_fact(Space *space, Region region, Fact fact);

#endif
