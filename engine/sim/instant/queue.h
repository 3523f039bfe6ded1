/* The events that wait for their turn at the present instant. */
#ifndef SALTUS_SIM_INSTANT_QUEUE_H
#define SALTUS_SIM_INSTANT_QUEUE_H

#include "sim/run.h"

/* Crossings that could fire nothing may have made conditions false since the last instant. */
void queue_catch_up(Run *run);

/* Queues the `crossing` events of the guards that have crossed. */
void queue_crossings(Run *run);

/* Queues what has become true or due. */
void queue_triggers(Run *run);

/* Queues those of an event's followers that the mode has. */
void queue_followers(Run *run, const Followers *followers);

/* Before a part changes its mode: drops what its modes' events have waiting. */
void queue_leave_part_mode(Run *run, const PartSwitch *change);

/* After the switches have settled: abs(y) reaches zero and turns back, and has not crossed. */
void queue_withdraw_touches(Run *run);

#endif
