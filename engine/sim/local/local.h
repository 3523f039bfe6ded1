/* Running a mode on local clocks, so that an event costs only what it touches.
 *
 * The clocks take the run over between two steps, and give it back wherever they meet something
 * that only the whole model's engine can judge. A large mode without clocks borrows their queue
 * for a step with many instants, or for an instant with many events. */
#ifndef SALTUS_SIM_LOCAL_LOCAL_H
#define SALTUS_SIM_LOCAL_LOCAL_H

#include "sim/run.h"

/* With fewer groups, guards or events, treating them all together is as quick. */
enum { LOCAL_MANY = 16 };

/* For a solver that works on the queue: why it cannot take a mode, or NULL. */
const char *local_unmet_need(const Run *run, const saltus_solver *solver, const CompiledMode *mode);

/* Sets Stage.local if the mode is to have clocks. False if the run has ended. */
bool local_attach(Stage *stage);

bool local_has_clocks(const Stage *stage);

/* After an instant within a step: if there have been several, the queue may take the rest. */
void local_borrow_step(Run *run);

/* Within an instant whose sides are settled: plays what it can of the agenda, and settles them
 * again. False if that is nothing. */
bool local_play_queue(Run *run);

/* The clocks no longer hold the run. */
void local_reset(Local *local);

/* Goes to the next thing on the queue, or to `pause`. False if the turn is not the clocks'. */
bool local_turn(Local *local, double pause);

/* Gives the run back, if the clocks have it. */
void local_release(Run *run);

/* If they have it, brings what a program reads to the time t, in Stage.y. */
void local_load(const Local *local, const Program *program, double t);

#endif
