/* Checking the proof for a box against thin proofs from its corners and from random points. */
#ifndef SALTUS_TESTS_MEMBERS_H
#define SALTUS_TESTS_MEMBERS_H

#include "enclose/proof.h"

/* The model has the intervals a, x and y, and no run section. */
typedef struct {
    const char *model;
    double low[3], high[3], until;
    double limit; /* unless 0, the proof is asked whether x always stays below it */
} Trial;

typedef struct {
    bool proved, differs, answered;
} Findings;

Findings check_members(const Trial *trial, Settings settings, uint64_t *seed);

#endif
