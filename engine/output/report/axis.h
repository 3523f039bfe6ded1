/* A linear axis of a figure, with ticks at round numbers. */
#ifndef SALTUS_OUTPUT_REPORT_AXIS_H
#define SALTUS_OUTPUT_REPORT_AXIS_H

#include <stdio.h>

enum { MAX_TICKS = 16 };

typedef struct PlotAxis {
    double low, high;
    double start, end; /* where those lie on the paper */
    double ticks[MAX_TICKS], labels[MAX_TICKS];
    int tick_count;
    int exponent; /* labels are in units of 10 to this power */
} PlotAxis;

/* An empty range, or one that spans less than `resolution` of its own size, is widened. `margin`
 * is the share of the range that is added at each end. */
PlotAxis axis_create(double low, double high, double resolution, double margin, int wanted_ticks);

double axis_place(const PlotAxis *axis, double value);

/* Both write the content of an SVG text element; the second the power of ten, if it is not 1. */
void axis_write_tick(const PlotAxis *axis, int tick, FILE *out);
void axis_write_factor(const PlotAxis *axis, FILE *out);

#endif
