/* Several runs of one model on one thread. Those that are in the same mode take their quiet steps
 * together, in the lanes of a convoy, and all others alone. A run's results are the same to the
 * last bit as without a fleet; only its counts of evaluations and its timings are not kept. */
#ifndef SALTUS_SIM_FLEET_FLEET_H
#define SALTUS_SIM_FLEET_FLEET_H

#include "sim/run.h"

enum { FLEET_SEATS = 8 };

typedef struct Fleet Fleet;

/* NULL if memory ran out. */
Fleet *fleet_create(int mode_count);
void fleet_free(Fleet *fleet);

/* Takes a prepared run on alone, until it ends or, with `may_join`, can join a convoy. Call under
 * arena_try. */
void fleet_advance(Fleet *fleet, int seat, Run *run, bool may_join);

/* Steps the convoys, of which there must be one, until some runs have left. Returns a bit for each
 * of their seats. */
unsigned fleet_step(Fleet *fleet);

/* Whether a run has been able to join a convoy so far, and the steps that were taken in one. */
bool fleet_is_useful(const Fleet *fleet);
int64_t fleet_steps(const Fleet *fleet);

#endif
