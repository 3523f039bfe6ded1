/* Proving cells on threads. A cell's result does not depend on which thread has it, or when. */
#ifndef SALTUS_ENCLOSE_WIDE_CREW_H
#define SALTUS_ENCLOSE_WIDE_CREW_H

#include "enclose/wide/cell.h"

/* The calling thread reports the progress, and counts the steps in the prover. Each result's memory
 * dies with a child of `arena`, which takes its place in the result. */
void crew_prove(Arena *arena, Prover *prover, CellPlan *plans, CellResult *results, int count);

#endif
