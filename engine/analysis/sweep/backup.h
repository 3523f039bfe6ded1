/* Keeps the results of an unfinished sweep from being replaced. */
#ifndef SALTUS_ANALYSIS_SWEEP_BACKUP_H
#define SALTUS_ANALYSIS_SWEEP_BACKUP_H

#include "analysis/sweep/results.h"

/* Whether the file at `path` has rows, but fewer than the side file of the results promises. */
bool backup_is_needed(const SweepResults *results, const char *path);

/* Moves that file and the side file to a name that is free, which it leaves in `results->backup`.
 * Returns the errno, or 0. */
int backup_make(SweepResults *results, const char *path);

#endif
