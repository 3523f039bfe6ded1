/* Ctrl-C, and the SIGTERM and SIGHUP of a batch system or a closed terminal. */
#ifndef SALTUS_COMMAND_INTERRUPT_H
#define SALTUS_COMMAND_INTERRUPT_H

#include "saltus/saltus.h"

/* From now on a signal asks the command to wind up. Another, a second or more later, kills it. */
void interrupt_catch(void);
bool interrupt_requested(void);

/* Has a signal call stop(target), at once if one has come. Call this with NULLs before the target
 * is freed, and while no other thread runs. */
void interrupt_forward(void (*stop)(void *target), void *target);

/* The same for a run, which may be NULL. */
void interrupt_watch(saltus_run *run);

#endif
