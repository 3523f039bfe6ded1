/* A proof at one precision: the passes that it takes, and what they add up to. */
#ifndef SALTUS_ENCLOSE_ATTEMPT_H
#define SALTUS_ENCLOSE_ATTEMPT_H

#include "enclose/path.h"

/* Limits on passes that nobody asked for, in the prover's units of work. They are not times, so
 * that a result does not depend on the machine or its load. */
#define WORK_FOR_A_PROOF 120000000
#define WORK_FOR_TIGHTNESS 40000000

typedef struct {
    Prover *prover;
    Arena *arena;
    slong bits;
    Box box;
    Span span;
    const char *refusal;

    Outcome *outcome;
    Grid *grid; /* NULL unless samples are wanted */
    int pieces;

    /* Of a periodic orbit. */
    arb_ptr period;
    int returns;
} Attempt;

/* Sets the prover's precision. */
Attempt *attempt_create(Prover *prover, slong bits);

/* Replaces the grid by an empty one that ends at this closed time, or with the run if that is
 * NO_NODE. Returns NULL if no samples are wanted. */
Grid *attempt_new_grid(Attempt *attempt, Node end);

Outcome *attempt_pass(Attempt *attempt, Box box, Grid *grid);

/* How many seeds have a width. */
int box_dimension(Box box);

/* Narrows a proved outcome by passes from the corners of its box and its derivatives. `inner`, if
 * not NULL, gathers the corners' outcomes. False if that did not fit the limit of work. */
bool attempt_tighten(Attempt *attempt, Box box, Outcome *outcome, Outcome *inner, int64_t limit);

/* Each fills in the outcome. */
void prove_in_equal_parts(Attempt *attempt, int parts);
void prove_adaptively(Attempt *attempt);
void prove_periodic(Attempt *attempt);

/* In `results`, with samples sent to the request's callback. */
const saltus_proof *attempt_publish(const Attempt *attempt, Arena *results, double seconds);

#endif
