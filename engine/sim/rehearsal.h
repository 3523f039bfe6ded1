/* Passes over a run that its listeners do not see: looking ahead for the sizes of its states or
 * beyond its end, and going back to its start to integrate more tightly. */
#ifndef SALTUS_SIM_REHEARSAL_H
#define SALTUS_SIM_REHEARSAL_H

#include "sim/run.h"

/* Makes the present point the one that a replay starts from. */
void rehearsal_set_origin(Run *run);

/* Whether the run can go back to that point, and whether also with a tighter rtol. */
bool rehearsal_can_repeat(const Run *run);
bool rehearsal_can_replay(const Run *run);

/* Sets Run.doubt. `why` is static. */
void rehearsal_ask(Run *run, DoubtKind kind, int surface, const char *why);

/* Asks for a replay, if there can be one. `why` is static, and completes "the guard ...". */
bool rehearsal_request(Run *run, int guard, const char *why);

/* Settles Run.doubt. Call it between two turns of the loop. */
void rehearsal_hold(Run *run);

#endif
