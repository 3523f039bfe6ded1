/* Joining branches that have come to the same smooth problem by different ways. */
#ifndef SALTUS_ENCLOSE_WIDE_JOIN_H
#define SALTUS_ENCLOSE_WIDE_JOIN_H

#include "enclose/wide/branch.h"

bool join_is_possible(const Prover *prover, const DiscreteState *a, const FrozenMode *frozen_a,
                      const DiscreteState *b, const FrozenMode *frozen_b);

/* Keeps of the first what the second knows too. */
void join_knowledge(const Space *space, FrozenMode *frozen, Facts *facts, const FrozenMode *other,
                    const Facts *others);

/* The branch, or one that takes its place and that of some waiting ones. The more are waiting, the
 * more width a join may cost. */
Branch *join_waiting(Cell *cell, Branch *branch);

#endif
