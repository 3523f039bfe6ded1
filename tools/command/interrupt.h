/* Ctrl-C, and the SIGTERM and SIGHUP of a batch system or a closed terminal. */
#ifndef SALTUS_COMMAND_INTERRUPT_H
#define SALTUS_COMMAND_INTERRUPT_H

#include "saltus/saltus.h"

enum { INTERRUPT_SLOTS = 1024 };

/* From now on a signal asks the command to wind up. Another, a second or more later, kills it. */
void interrupt_catch(void);
bool interrupt_requested(void);

/* Acts as a signal does. */
void interrupt_request(void);

/* Has a signal interrupt `run`, at once if one has come. Set the slot to NULL before the run is
 * freed. */
void interrupt_watch(int slot, saltus_run *run);

#endif
