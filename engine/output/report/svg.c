#include "output/report/svg.h"

#include "output/report/text.h"
#include "output/text/number.h"

#include <math.h>
#include <string.h>

enum { LEGEND_ROW = 11, LEGEND_NAME = 40, SAMPLE = 12 };

void svg_draw(FILE *out, const char *form, const double *numbers) {
    for (; *form; form++) {
        if (*form == '#') {
            number_write(out, round(*numbers++ * 100) / 100);
        } else {
            fputc(*form, out);
        }
    }
}

void svg_begin(FILE *out, const char *title, double height) {
    SVG_DRAW(out,
             "<svg xmlns='http://www.w3.org/2000/svg' width='#pt' height='#pt' viewBox='0 0 # #' "
             "font-family='Helvetica, Arial, sans-serif' font-size='8' stroke-linejoin='round'>\n",
             SVG_WIDTH, height, SVG_WIDTH, height);
    fputs("<title>", out);
    write_markup(out, title, 200);
    fputs("</title>\n<rect width='100%' height='100%' fill='white'/>\n", out);
}

const char *svg_colour(int index) {
    static const char *const COLOURS[SVG_COLOURS] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                     "#e69f00", "#56b4e9", "#000000", "#8c7a00"};
    return COLOURS[index % SVG_COLOURS];
}

/* ---- Axes ---- */

SvgLabel svg_label(const saltus_model *model, const char *name) {
    const saltus_variable_info *variable =
        saltus_model_variable(model, saltus_model_find(model, name));
    SvgLabel label = {.unit = variable                 ? variable->unit
                              : strcmp(name, "t") == 0 ? saltus_model_describe(model)->time_unit
                                                       : ""};
    snprintf(label.name, sizeof label.name, "%s", name);
    return label;
}

SvgLabel svg_label_of(const saltus_model *model, const int *variables, int count) {
    SvgLabel label = {.unit = saltus_model_variable(model, variables[0])->unit};
    for (int i = 0; i < count; i++) {
        const saltus_variable_info *variable = saltus_model_variable(model, variables[i]);
        size_t used = strlen(label.name);
        snprintf(label.name + used, sizeof label.name - used, i ? ", %s" : "%s", variable->name);
        label.unit = strcmp(variable->unit, label.unit) == 0 ? label.unit : "";
    }
    return label;
}

/* As in h (m), h / 10^3 or h (10^3 m). */
static void end_with_label(FILE *out, const PlotAxis *axis, SvgLabel label, double room) {
    enum { LONGEST_UNIT = 24 };
    fputs("<tspan font-style='italic'>", out);
    write_markup(out, label.name, (int)fmax(room / 5 - (double)strlen(label.unit), 8));
    fputs("</tspan>", out);
    fputs(label.unit[0] ? " (" : axis->exponent ? " / " : "", out);
    axis_write_factor(axis, out);
    if (label.unit[0]) {
        fputs(axis->exponent ? "<tspan dy='3.5'> " : "<tspan>", out);
        write_markup(out, label.unit, LONGEST_UNIT);
        fputs(")</tspan>", out);
    }
    fputs("</text>\n", out);
}

void svg_draw_frame(FILE *out, const PlotAxis *x, const PlotAxis *y, SvgLabel label) {
    SVG_DRAW(
        out,
        "<rect x='#' y='#' width='#' height='#' fill='none' stroke='black' stroke-width='.5'/>\n",
        x->start, y->end, x->end - x->start, y->start - y->end);
    for (int i = 0; i < y->tick_count; i++) {
        double place = axis_place(y, y->ticks[i]);
        SVG_DRAW(out, "<path d='M# #h3M# #h-3' stroke='black' stroke-width='.5'/>", x->start, place,
                 x->end, place);
        SVG_DRAW(out, "<text x='#' y='#' text-anchor='end'>", x->start - 4, place + 2.8);
        axis_write_tick(y, i, out);
        fputs("</text>\n", out);
    }
    SVG_DRAW(out,
             "<text transform='translate(14 #) rotate(-90)' text-anchor='middle' font-size='9'>",
             (y->start + y->end) / 2);
    end_with_label(out, y, label, y->start - y->end);
    for (int i = 0; i < x->tick_count; i++) {
        double place = axis_place(x, x->ticks[i]);
        SVG_DRAW(out, "<path d='M# #v3M# #v-3' stroke='black' stroke-width='.5'/>\n", place, y->end,
                 place, y->start);
    }
}

void svg_draw_foot(FILE *out, const PlotAxis *x, double bottom, SvgLabel label) {
    for (int i = 0; i < x->tick_count; i++) {
        SVG_DRAW(out, "<text x='#' y='#' text-anchor='middle'>", axis_place(x, x->ticks[i]),
                 bottom + 11);
        axis_write_tick(x, i, out);
        fputs("</text>\n", out);
    }
    SVG_DRAW(out, "<text x='#' y='#' text-anchor='middle' font-size='9'>", (x->start + x->end) / 2,
             bottom + 24);
    end_with_label(out, x, label, x->end - x->start);
}

/* ---- Legends ---- */

SvgLegend svg_legend(FILE *out, double top) {
    return (SvgLegend){out, top, SVG_WIDTH, 0};
}

double svg_legend_height(const SvgLegend *legend) {
    return legend->rows * LEGEND_ROW;
}

void svg_legend_add(SvgLegend *legend, const char *name, const char *sample) {
    double width = SAMPLE + 3 + 4.4 * fmin((double)strlen(name), LEGEND_NAME);
    if (legend->left + width > SVG_RIGHT) {
        legend->left = SVG_LEFT;
        legend->rows++;
    }
    double middle = legend->top + (legend->rows - 0.5) * LEGEND_ROW;
    if (legend->out) {
        fputs("<g class='legend'>", legend->out);
        SVG_DRAW(legend->out, "<g transform='translate(# #)'>", legend->left + SAMPLE / 2.0,
                 middle);
        fprintf(legend->out, "%s</g>", sample);
        SVG_DRAW(legend->out, "<text x='#' y='#'>", legend->left + SAMPLE + 3, middle + 2.8);
        write_markup(legend->out, name, LEGEND_NAME);
        fputs("</text></g>\n", legend->out);
    }
    legend->left += width + 9;
}

void svg_legend_line(SvgLegend *legend, const char *name, const char *colour, const char *style) {
    char sample[160];
    snprintf(sample, sizeof sample, "<path d='M-6 0h12' stroke='%s' %s/>", colour, style);
    svg_legend_add(legend, name, sample);
}
