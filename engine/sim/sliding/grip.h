/* Taking hold of one surface of a sliding form, and letting go of it. `which` numbers the form's
 * switches. */
#ifndef SALTUS_SIM_SLIDING_GRIP_H
#define SALTUS_SIM_SLIDING_GRIP_H

#include "sim/run.h"

static inline Grip *grip_of(const Run *run, int which) {
    return &run->sliding.grips[run->stage->slide->switches[which].surface];
}

/* Whether a guard reads zero because the motion is held on its surface. */
static inline bool grip_holds_guard(const Run *run, int guard) {
    int surface = run->stage->mode->guards[guard].surface;
    return run->stage->slide && surface < run->automaton->surfaces.count &&
           run->sliding.grips[surface].on;
}

/* Writes the grips to the slots of a form. The prelude must follow. */
void grip_write(const Run *run, const Slide *slide);

/* What a switch can do, while the basic ones keep to their surfaces. */
typedef struct {
    double rates[2]; /* of its surface, under the flow below it and the flow above */
    double gain;     /* the size of their difference if no other were basic */
    bool attracts_alone;
} Trial;

/* Leaves the two flows and the shown values in SlideMemory. */
Trial grip_try(Run *run, int which);

static inline bool trial_attracts(Trial trial) {
    return trial.rates[0] - trial.rates[1] > SIMULTANEOUS * trial.gain;
}

/* The others hold the surface, whatever this switch does. */
static inline bool trial_is_redundant(Trial trial) {
    return larger(fabs(trial.rates[0]), fabs(trial.rates[1])) < SIMULTANEOUS * trial.gain;
}

void grip_take(Run *run, int which, bool basic);

/* To one side of the surface, or with 0 to rest on it. */
void grip_release(Run *run, int which, int side);

/* The guard whose side or count a contrast is, or -1 for a variable. */
int grip_guard_of(const Run *run, Contrast contrast);

#endif
