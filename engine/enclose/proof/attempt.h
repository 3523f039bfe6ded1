/* A proof at one precision: the passes that it takes, and what they add up to. */
#ifndef SALTUS_ENCLOSE_PROOF_ATTEMPT_H
#define SALTUS_ENCLOSE_PROOF_ATTEMPT_H

#include "enclose/flow/flowpipe.h"

/* Limits on passes that nobody asked for, in the prover's units of work. They are not times, so
 * that a result does not depend on the machine or its load. */
enum { WORK_FOR_A_PROOF = 50000000, WORK_FOR_TIGHTNESS = 15000000 };

typedef struct {
    saltus_always verdict;
    double from, to; /* the times of the failure, or of the doubt */

    /* By seed, of a member for which it fails. */
    const Node *values;
    arb_srcptr ranges;
} Always;

typedef struct {
    Prover *prover;
    Arena *arena;
    slong bits;
    Box box;
    Span span;
    const char *refusal;

    PassOutcome *outcome;
    Grid *grid; /* NULL unless samples are wanted */
    int pieces;
    bool in_doubles;
    Always always;

    /* Of a periodic orbit. */
    arb_ptr period;
    int returns;
} Attempt;

/* Sets the prover's precision. */
Attempt *attempt_create(Prover *prover, slong bits);

/* Replaces the grid by an empty one. Returns NULL if no samples are wanted. */
Grid *attempt_new_grid(Attempt *attempt);

PassOutcome *attempt_pass(Attempt *attempt, Box box, Grid *grid);

/* How many seeds have a width, and how many leading bits the ends of the widest one share. */
int box_dimension(Box box);
double box_agreed_bits(Box box);

/* The seed with a width that has the most influence, or -1. `influence` may be NULL. */
int box_seed_to_cut(Box box, const double *influence);

/* Cuts every interval, and counts the pieces. NULL, with a refusal, if they are too many. */
const Box *attempt_equal_parts(Attempt *attempt, int parts);

/* A time a little less than `reach` after the start, and further back with each retreat; or NO_NODE
 * if that is the start. It takes the place of the end, so it comes before that of every member. */
Node attempt_horizon(Attempt *attempt, double reach, int retreats);

/* Narrows a proved outcome by passes from the corners of its box and its derivatives. `inner`, if
 * not NULL, gathers the corners' outcomes. False if that is needless or beyond the limit of work.
 */
bool attempt_tighten(Attempt *attempt, Box box, PassOutcome *outcome, PassOutcome *inner,
                     int64_t limit);

/* About how long after the start an outcome ends, for the trajectory that is least far. */
double attempt_reach(const Attempt *attempt, const PassOutcome *outcome);

/* Each fills in the outcome. The first proves the start and nothing more. The second proves all
 * attempt->pieces up to a common time before the one at which a piece failed. */
void attempt_prove_start(Attempt *attempt);
void prove_until_failure(Attempt *attempt, const Box *pieces, const PassOutcome *failed);
void prove_in_equal_parts(Attempt *attempt, int parts);
void prove_adaptively(Attempt *attempt);
void prove_in_cells(Attempt *attempt);
void prove_periodic(Attempt *attempt);

/* In `results`, with samples sent to the request's callback. */
const saltus_proof *attempt_publish(const Attempt *attempt, Arena *results, double seconds);

#endif
