/* The path of a few variables together, for phase plots, in a fixed number of points.
 *
 * When it is full it drops points that lie on the line between their neighbours. When too few do,
 * it ends there: thinning further would draw a path that the system never took. */
#ifndef REPORT_ORBIT_H
#define REPORT_ORBIT_H

#include <stdbool.h>

enum { ORBIT_MAX_VARIABLES = 6, ORBIT_CELLS = 45000 };

typedef struct Orbit {
    int width; /* of a row: the time, then the variables */
    int count;
    bool cut_short;
    double cells[ORBIT_CELLS];
} Orbit;

void orbit_init(Orbit *orbit, int variable_count);
void orbit_add(Orbit *orbit, double t, const double *values);

#endif
