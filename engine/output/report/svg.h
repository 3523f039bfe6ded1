/* What all SVG figures are made of. Lengths are in points. */
#ifndef SALTUS_OUTPUT_REPORT_SVG_H
#define SALTUS_OUTPUT_REPORT_SVG_H

#include "output/report/axis.h"
#include "saltus/saltus.h"

enum { SVG_WIDTH = 432, SVG_LEFT = 50, SVG_RIGHT = SVG_WIDTH - 12, SVG_FOOT = 28 };

/* Writes `form` with each '#' replaced by the next of `numbers`, to a hundredth of a point. */
void svg_draw(FILE *out, const char *form, const double *numbers);
#define SVG_DRAW(out, form, ...) svg_draw(out, form, (const double[]){__VA_ARGS__})

void svg_begin(FILE *out, const char *title, double height);

#define SVG_JUMP "stroke-width='.6' stroke-dasharray='1.5 1.5'"

/* From Okabe and Ito's palette, which colour-blind readers can tell apart. */
enum { SVG_COLOURS = 8 };
const char *svg_colour(int index);

/* Of an axis. */
typedef struct {
    char name[256];
    const char *unit; /* empty if it has none */
} SvgLabel;

/* With the unit of the model's variable of that name, or of its time. */
SvgLabel svg_label(const saltus_model *model, const char *name);

/* Their names, and their unit if they share it. */
SvgLabel svg_label_of(const saltus_model *model, const int *variables, int count);

/* A panel's box and ticks, with the labels and the name of its vertical axis. */
void svg_draw_frame(FILE *out, const PlotAxis *x, const PlotAxis *y, SvgLabel label);

/* The labels and the name of a horizontal axis, below `bottom`. */
void svg_draw_foot(FILE *out, const PlotAxis *x, double bottom, SvgLabel label);

/* Entries from left to right, in as many rows as they need. With no stream it only measures. */
typedef struct {
    FILE *out;
    double top, left;
    int rows;
} SvgLegend;

SvgLegend svg_legend(FILE *out, double top);
double svg_legend_height(const SvgLegend *legend);

/* `sample` is markup that is drawn about the origin. */
void svg_legend_add(SvgLegend *legend, const char *name, const char *sample);
void svg_legend_line(SvgLegend *legend, const char *name, const char *colour, const char *style);

#endif
