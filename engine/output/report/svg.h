/* What all SVG figures are made of. Lengths are in points. */
#ifndef SALTUS_OUTPUT_REPORT_SVG_H
#define SALTUS_OUTPUT_REPORT_SVG_H

#include "output/report/axis.h"

enum { SVG_WIDTH = 432, SVG_LEFT = 50, SVG_RIGHT = SVG_WIDTH - 12, SVG_FOOT = 28 };

/* Writes `form` with each '#' replaced by the next of `numbers`, to a hundredth of a point. */
void svg_draw(FILE *out, const char *form, const double *numbers);
#define SVG_DRAW(out, form, ...) svg_draw(out, form, (const double[]){__VA_ARGS__})

void svg_begin(FILE *out, const char *title, double height);

/* A panel's box and ticks, with the labels and the name of its vertical axis. */
void svg_draw_frame(FILE *out, const PlotAxis *x, const PlotAxis *y, const char *name);

/* The labels and the name of a horizontal axis, below `bottom`. */
void svg_draw_foot(FILE *out, const PlotAxis *x, double bottom, const char *name);

#endif
