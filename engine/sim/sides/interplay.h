/* Whether the order of two crossings can change anything but the log. */
#ifndef SALTUS_SIM_SIDES_INTERPLAY_H
#define SALTUS_SIM_SIDES_INTERPLAY_H

#include "sim/run.h"

/* True unless the form of the events that read the two guards shows that it cannot. */
bool interplay_is_possible(const Run *run, int guard, int other);

#endif
