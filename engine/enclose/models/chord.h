/* A line through a kink, and how far the kink is from it. The difference acts on a flow as a
 * bounded disturbance, so members may be on both sides of the kink, or stay on it. */
#ifndef SALTUS_ENCLOSE_MODELS_CHORD_H
#define SALTUS_ENCLOSE_MODELS_CHORD_H

#include "enclose/arithmetic/evaluate.h"
#include "enclose/models/tape.h"

/* It is valid over the range at least, and further if no corner is in that. */
Chord chord_over(Evaluator *values, Node kink, Range range);

#endif
