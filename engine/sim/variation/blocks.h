/* A mode's unknowns and their rates as one vector, and a matrix that repeats the mode's own along
 * its diagonal. Newton's method converges without the blocks below, as in CVODES's simultaneous
 * corrector, so one factorisation of the mode's size serves all directions. */
#ifndef SALTUS_SIM_VARIATION_BLOCKS_H
#define SALTUS_SIM_VARIATION_BLOCKS_H

#include "model/variational.h"
#include "saltus/plugin.h"

typedef struct {
    int count, size, differential;
    const saltus_pattern *one; /* NULL if the mode has no Jacobian */
    saltus_pattern all;
} Blocks;

static inline int blocks_place(const Blocks *blocks, int block, int unknown) {
    return variational_place(blocks->count, blocks->size, blocks->differential, block, unknown);
}

void blocks_make_pattern(Arena *arena, Blocks *blocks);

/* From the entries of the mode's matrix to those of the whole. */
void blocks_repeat(const Blocks *blocks, const double *one, double *all);

/* A pattern says nothing of its blocks. So while a solver is created on this thread,
 * `blocks_linear` has to be told them; NULL afterwards. Any other pattern gets an ordinary
 * factorisation. */
void blocks_announce(const Blocks *blocks);
extern const saltus_linear blocks_linear;

#endif
