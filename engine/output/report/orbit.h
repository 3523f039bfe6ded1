/* The path of a few variables together, for phase plots, in a fixed number of points.
 *
 * When it is full it drops points that lie on the line between their neighbours. When too few do,
 * it ends there: thinning further would draw a path that the system never took. */
#ifndef SALTUS_OUTPUT_REPORT_ORBIT_H
#define SALTUS_OUTPUT_REPORT_ORBIT_H

#include <stdbool.h>

enum { ORBIT_MAX_VARIABLES = 6, ORBIT_CELLS = 45000 };

typedef struct PhasePath {
    int width; /* of a row: the time, then the variables */
    int count;
    bool cut_short;
    double cells[ORBIT_CELLS];
} PhasePath;

void orbit_init(PhasePath *orbit, int variable_count);
void orbit_add(PhasePath *orbit, double t, const double *values);

#endif
