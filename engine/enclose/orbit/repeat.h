/* Proving that an expression is periodic in time. */
#ifndef SALTUS_ENCLOSE_ORBIT_REPEAT_H
#define SALTUS_ENCLOSE_ORBIT_REPEAT_H

#include "enclose/prover.h"

/* Whether it has the same value, and the same switches and singularities, `shift` later. */
bool expression_repeats(Arena *arena, Prover *prover, Node root, Node shift);

#endif
