/* The choice of order and step length. These are estimates: they decide how tight and how fast a
 * proof is, and never whether it holds. */
#ifndef SALTUS_ENCLOSE_FLOW_ACCURACY_H
#define SALTUS_ENCLOSE_FLOW_ACCURACY_H

#include "enclose/flow/step.h"

enum { LEAST_ORDER = 8 };

int accuracy_order(const System *system, const Set *set, bool short_step);
int accuracy_slope_order(const Set *set, int order, bool accurate);

/* The logarithm of each row's size over a step of this length. */
double *accuracy_scales(Arena *arena, const TaylorStep *step, double length);

/* The length at which the center's last terms would be negligible, were the scales as they are
 * over `length`. Once the step is validated these terms include the remainder. */
double accuracy_of_center(Arena *scratch, const TaylorStep *step, double length);

/* The same for the slopes. */
double accuracy_of_slopes(Arena *scratch, const TaylorStep *step, double length, bool accurate);

/* The length beyond which ball arithmetic on a wide set overestimates the slopes. */
double accuracy_of_spread(const TaylorStep *step);

#endif
