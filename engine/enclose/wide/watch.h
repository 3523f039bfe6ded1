/* What is recorded as the members pass: rows, the end, events that are not followed, and doubt
 * about the condition `always`. */
#ifndef SALTUS_ENCLOSE_WIDE_WATCH_H
#define SALTUS_ENCLOSE_WIDE_WATCH_H

#include "enclose/wide/scan.h"

void watch_stride(Cell *cell, const Stride *stride, const GuardScan *scan);

/* Before and after each action. `whole` says that the members are all those of the cell. */
void watch_instant(Members *members, InstantState *state, int mode, bool whole);

/* Marks the muted events that may be triggered now. Once the state has `jumped`, no step covers the
 * values with which those may fire, so they are noted here. */
void watch_muted(Cell *cell, InstantState *state, int mode, bool *armed, bool jumped);

/* The members' run ends with this instant, after that phase or at the start. */
void watch_end(Cell *cell, InstantState *state, const Phase *phase, const PassOutcome *instant,
               int mode);

#endif
