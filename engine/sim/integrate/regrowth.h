/* States that have sunk into their default atol hold mostly error. That is harmless until they
 * become unstable and grow back from it, as in the second wave of an epidemic. The run is then
 * replayed with an atol that follows them further down. */
#ifndef SALTUS_SIM_INTEGRATE_REGROWTH_H
#define SALTUS_SIM_INTEGRATE_REGROWTH_H

#include "sim/run.h"

/* Below this a state has few digits to spare, or none. */
static inline double regrowth_lost_below(const Stage *stage, int state) {
    return RESOLUTION * stage->run->accuracy.resolution * stage->atol[state];
}

/* The longest time between two reviews. */
static inline double regrowth_spacing(const Run *run) {
    return (run->settings.until - run->settings.from) / RESOLUTION;
}

/* Judges the open step. It may ask for a replay, or warn. */
void regrowth_review(Run *run);

/* Reviews come sooner where steps are of high order, and so long. */
static inline bool regrowth_is_due(Run *run) {
    Accuracy *accuracy = &run->accuracy;
    accuracy->unreviewed += run->step.degree;
    return run->stage->is_inexact &&
           (accuracy->steps == 0 || accuracy->unreviewed >= REVIEW_STEPS ||
            run->step.end >= accuracy->review_at);
}

/* Notes the states that no replay from the present point could recover. */
void regrowth_set_origin(Run *run);

#endif
