/* How actions set each variable. That tells a value which carries the motion from one event to the
 * next, as the output of a sampled controller does, from a switch or a counter. */
#ifndef SALTUS_SIM_VARIATION_ASSIGNED_H
#define SALTUS_SIM_VARIATION_ASSIGNED_H

#include "scenario/scenario.h"

enum {
    SET_TO_CONSTANT = 1,
    SET_BY_STEP = 2, /* n + 1 */
    SET_BY_FLIP = 4, /* -s, or 1 - s */
    SET_TO_TIME = 8, /* t, or t plus what does not move; SET_FROM_MOTION comes with it */
    SET_FROM_MOTION = 16,
    SET_FROM_ITSELF = 32, /* in any other way than those above */
    SET_FROM_OTHERS = 64
};

/* By variable, the bits of all its assignments. */
unsigned *assigned_ways(Arena *arena, const Scenario *scenario);

/* Whether it is a held value that carries the motion, and so has a Lyapunov exponent. */
bool assigned_is_memory(const Scenario *scenario, const unsigned *ways, int variable);

#endif
