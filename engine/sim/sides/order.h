/* Whether the order of two crossings can change anything but the log. */
#ifndef SALTUS_SIM_SIDES_ORDER_H
#define SALTUS_SIM_SIDES_ORDER_H

#include "sim/run.h"

/* True unless the form of the events that read the two guards shows that it cannot. */
bool order_matters(const Run *run, int guard, int other);

#endif
