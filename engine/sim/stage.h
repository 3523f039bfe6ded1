/* Giving a mode its memory and its plugins, and changing from one mode to another. */
#ifndef SALTUS_SIM_STAGE_H
#define SALTUS_SIM_STAGE_H

#include "sim/run.h"

/* Made on first use. NULL, and the run has ended, if a plugin refuses the mode. */
Stage *stage_for_mode(Run *run, int mode);
Stage *stage_for_slide(Run *run, const Slide *slide);

/* Forgets what an earlier pass has taught the stages and their solvers. */
void stage_reset_all(Run *run);

/* Copies the unknowns to the frame, where actions assign them, and back. */
void stage_store(const Run *run);
void stage_load(const Run *run);

/* The same for what is known of their sizes and errors, to and from Run.scales. */
void stage_store_scales(const Run *run);
void stage_load_scales(const Run *run);

/* Makes the unknowns that only `next` has known to be missing. Call before stage_store. */
void stage_prepare_entry(Run *run, Stage *next);

/* Changes to `next`, which takes its unknowns from the frame. Guards and events that the old mode
 * lacks start afresh; the sides are still to be settled. */
void stage_enter(Run *run, Stage *next);

#endif
