/* The limit of a value, from what it was at the last few like instants. */
#ifndef SALTUS_SIM_ZENO_LIMIT_H
#define SALTUS_SIM_ZENO_LIMIT_H

enum { LIMIT_POINTS = 4 };

/* `values` holds `count` of them, the newest first. The limit of a geometric sequence with a ratio
 * of its own, if they are one; otherwise NaN. */
double limit_of_geometric(const double *values, int count);

#endif
