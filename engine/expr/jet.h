/* Truncated Taylor series with interval coefficients, of some nodes in terms of time and the
 * unknowns. They bound a guard over a stretch of time, and tell which of its derivatives at an
 * instant are too large to be solver error. */
#ifndef SALTUS_EXPR_JET_H
#define SALTUS_EXPR_JET_H

#include "expr/interval.h"
#include "expr/program.h"

enum { JET_ORDER = 12 };

typedef struct {
    Interval terms[JET_ORDER + 1];
    unsigned trouble; /* the INTERVAL_* bits that its value met */
} Jet;

/* Arguments are places in the tape. A function f(a) has the series of f'(a) as `partials`, so
 * that one recurrence serves every function. */
typedef struct {
    int op; /* OP_VARIABLE for an input, OP_CONSTANT for any node that the frame holds */
    Node node;
    int args[3];
    int partials[2];
} JetStep;

typedef struct {
    int place;
    int unknown; /* -1 for time */
} JetInput;

typedef struct {
    int length;
    int value_length; /* the steps that the outputs' values need */
    int input_count;
    const JetStep *steps;
    const JetInput *inputs;
    const int *outputs;
} JetTape;

const JetTape *jet_build(ProgramBuilder *builder, Graph *graph, const Node *outputs, int count);

/* Computes term k of the first `length` steps, from term k of the inputs and all lower terms. */
void jet_advance(const JetTape *tape, int length, const double *frame, Jet *jets, int k);

#endif
