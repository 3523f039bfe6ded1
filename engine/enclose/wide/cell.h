/* The proof for one cell of a wide box, by Taylor models in doubles. Members that take different
 * ways part into branches, which are followed one by one. A cell has a thread and a prover to
 * itself. */
#ifndef SALTUS_ENCLOSE_WIDE_CELL_H
#define SALTUS_ENCLOSE_WIDE_CELL_H

#include "enclose/flow/grid.h"
#include "enclose/models/range.h"

typedef struct {
    const Prover *prover; /* whose graph is copied; it must not change meanwhile */
    const Span *span;
    Box box;
    bool is_point;    /* the box is too narrow to need inputs */
    Node horizon;     /* as in a PassPlan */
    const Grid *grid; /* its times are used; may be NULL */
    int64_t most_work;
    const atomic_bool *cancelled;
    _Atomic double *progress; /* takes the time since the start */
} CellPlan;

/* What is known of the condition `always`. */
typedef struct {
    Range doubt;   /* the times at which it may fail; empty if there are none */
    Range failure; /* times at one of which it fails for all members; or empty */
    int *corner;   /* by seed, +1 or -1: the first doubt is least at this corner or its opposite */
} Verdict;

typedef struct {
    Arena *arena; /* a root of its own, and NULL if memory ran out */
    PassOutcome *outcome;
    Grid *grid;
    Verdict verdict;
    double reach; /* how long after the start a failure came */
    int64_t steps, work;
    bool crude; /* a guard was not crossed squarely, which a smaller cell may avoid */
} CellResult;

CellResult cell_prove(const CellPlan *plan);

#endif
