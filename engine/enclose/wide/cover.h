/* The cells that together cover a wide box. */
#ifndef SALTUS_ENCLOSE_WIDE_COVER_H
#define SALTUS_ENCLOSE_WIDE_COVER_H

#include "enclose/proof/attempt.h"
#include "enclose/wide/cell.h"

typedef struct {
    Box box;
    int depth; /* how often the box was halved for it */
    CellResult result;
    bool wants_cut, is_final;
} Patch;

typedef struct {
    Attempt *attempt;
    LIST(Patch) patches;
    int64_t work;
} Cover;

/* The run from these values of the seeds, which are balls. */
CellResult cover_prove_point(Cover *cover, arb_srcptr values);

/* ---- looseness.c: marks the cells to which the bounds owe more error than they should ---- */
void cover_mark_loose(Cover *cover);

/* ---- always.c ---- */

/* Looks for a member that breaks the condition, in the cell with the first doubt. */
bool always_find_witness(Cover *cover);

/* Fills in the attempt's answer, unless it has a witness. */
void always_conclude(Cover *cover);

#endif
