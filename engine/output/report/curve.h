/* A function of time in a fixed number of points.
 *
 * Points are kept as they come until there is no room. Then time is cut into equal slots, and each
 * slot keeps its first, lowest, highest and last point, and one gap. Drawn with a slot to a pixel,
 * that is the same picture (the method is known as M4), so no peak is lost. */
#ifndef SALTUS_OUTPUT_REPORT_CURVE_H
#define SALTUS_OUTPUT_REPORT_CURVE_H

#include <stdbool.h>

typedef struct CurvePoint {
    double t, value; /* the value is NaN in a gap */
} CurvePoint;

typedef struct Curve {
    CurvePoint *points;
    int count, capacity;
    int settled; /* so many points lie in slots that are complete and reduced */
    double slot; /* its length in time; 0 while nothing has been left out */
} Curve;

/* Shares `budget` points among so many curves. False when out of memory. */
bool curve_init(Curve *curve, int budget, int curve_count);
void curve_free(Curve *curve);

/* Time runs one way, forward or backward. Two values at one time are a jump. */
void curve_add(Curve *curve, double t, double value);

/* Of the finite values; low > high if there are none. */
void curve_range(const Curve *curve, double *low, double *high);

#endif
