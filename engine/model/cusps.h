/* Laws such as q*abs(q) and sign(p)*sqrt(abs(p)) have a slope of zero or infinity at zero, which
 * makes a network singular whenever a pipe reverses and for as long as one rests. In equations they
 * are rounded off: sign(u)*abs(u)^p becomes u*(u^2 + width^2)^((p - 1)/2). The run holds each width
 * so small that the equations change by little more than their own rounding. */
#ifndef SALTUS_MODEL_CUSPS_H
#define SALTUS_MODEL_CUSPS_H

#include "expr/powers.h"

PowerFinder *cusps_rounder(Arena *scratch, Graph *graph);

#endif
