/* An instant for members that may differ in it. It is played once for each combination of the signs
 * that it asks about, and plays with the same result are joined again. */
#ifndef SALTUS_ENCLOSE_WIDE_FORK_H
#define SALTUS_ENCLOSE_WIDE_FORK_H

#include "enclose/wide/scan.h"

/* Branches that go on join the cell's waiting ones, and those that end its outcome. Both return
 * false if the proof fails. */
bool fork_at_start(Cell *cell);
bool fork_at_guard(Cell *cell, const Branch *branch, const GuardScan *scan, int leader);

#endif
