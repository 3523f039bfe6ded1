/* Finding the sliding form that has certain switches, and moving the run into it or out. */
#ifndef SALTUS_SIM_SLIDING_FORM_H
#define SALTUS_SIM_SLIDING_FORM_H

#include "sim/run.h"

/* For a mode, with these switches and whichever others come at no cost. NULL with a static reason
 * if there is none, and without if the run has ended. */
Stage *form_find(Run *run, int mode, SwitchList needed, const char **reason);

/* Enters the form that has `added` besides the switches that are on. Those of them that share a
 * slot with one that is added give way. False as for form_find. */
bool form_enter(Run *run, int mode, SwitchList added, const char **reason);

/* Enters a form, or with no switch on a mode itself. */
void form_change(Run *run, Stage *next);

/* The number of the present form's switch on a surface, or -1. */
int form_switch_on(const Run *run, int surface);

#endif
