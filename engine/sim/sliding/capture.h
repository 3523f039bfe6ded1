/* Sliding of higher order. The motion does not meet such a surface head-on: it spirals in, or comes
 * to rest on it, and is captured there. */
#ifndef SALTUS_SIM_SLIDING_CAPTURE_H
#define SALTUS_SIM_SLIDING_CAPTURE_H

#include "sim/run.h"

/* These two return whether the motion is held, or the run has ended. */

/* At the limit of switches that have accumulated, which `guards` marks. */
bool capture_at_limit(Run *run, const bool *guards);

/* Where it stands within its tolerances of the surfaces that Sliding.capture asks for. */
bool capture_here(Run *run);

/* For a solver that cannot go on: whether an instant that tries to capture the motion may help. */
bool capture_may_help(Run *run);

/* Between steps: the same if a surface that slides has all but led to a switch within itself, as
 * v + sign(x)*sqrt(abs(x)) leads to x = 0. Its flow is singular there. */
bool capture_is_terminal(Run *run);

/* Gives a switch the next derivative of its surface, if the present one does not feel it. `which`
 * is its number in the present form. */
bool capture_deepen(Run *run, int which, Switch *own);

#endif
