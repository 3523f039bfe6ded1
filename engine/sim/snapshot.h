/* The state of a run between two turns of its loop, as plain bytes. It leaves out the solver's
 * history, which a restart makes again, and what the listeners have been told, which cannot be
 * taken back. */
#ifndef SALTUS_SIM_SNAPSHOT_H
#define SALTUS_SIM_SNAPSHOT_H

#include "sim/run.h"

void snapshot_take(Run *run, Snapshot *snapshot);
void snapshot_restore(Run *run, const Snapshot *snapshot);

/* Copies some memory to a snapshot or back, for a phase whose state is private. */
typedef struct Transfer Transfer;
void snapshot_transfer(Transfer *transfer, void *memory, size_t bytes);

#endif
