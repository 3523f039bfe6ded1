/* A sheet's plots as an SVG figure, one below the other. */
#include "output/report/svg.h"
#include "output/report/text.h"
#include "output/sheet/sheet.h"

#include <math.h>
#include <string.h>

enum { MOST_PLOTS = 8, MOST_NAMED = 6, HEIGHT = 130, TALL = 230, LEGEND = 12 };

static void draw_series(FILE *out, const PlotSeries *series, const PlotAxis *x, const PlotAxis *y) {
    static const char *const STYLES[] = {[STROKE_LINE] = "1'",
                                         [STROKE_DASHES] = "1' stroke-dasharray='3 2'",
                                         [STROKE_DOTS] = "3' stroke-linecap='round'",
                                         [STROKE_SPECKS] = ".7' stroke-linecap='round'",
                                         [STROKE_RINGS] = "1'"};
    fprintf(out, "<path fill='none' stroke='%s' stroke-width='%s d='", svg_colour(series->colour),
            STYLES[series->stroke]);
    bool joined = false;
    for (int i = 0; i < series->points.count; i++) {
        CurvePoint point = series->points.items[i];
        const char *form = series->stroke == STROKE_RINGS ? "M# #m-3 0a3 3 0 1 0 6 0a3 3 0 1 0 -6 0"
                           : series->stroke >= STROKE_DOTS ? "M# #h0"
                           : joined                        ? "L# #"
                                                           : "M# #";
        joined = isfinite(point.t + point.value);
        if (joined) {
            SVG_DRAW(out, form, axis_place(x, point.t), axis_place(y, point.value));
        }
    }
    fputs("'/>\n", out);
}

static bool is_named(const PlotSeries *series) {
    return series->name && series->points.count > 0;
}

static int legend_height(const Plot *plot) {
    int named = 0;
    for (int i = 0; i < plot->series.count; i++) {
        named += is_named(plot->series.items[i]);
    }
    return named > 0 && named <= MOST_NAMED ? LEGEND : 0;
}

static void draw_legend(FILE *out, const Plot *plot, double top) {
    PlotAxis paper = {.low = 0, .high = 1e4, .start = 0, .end = 1e4};
    double left = SVG_LEFT;
    for (int i = 0; i < plot->series.count; i++) {
        PlotSeries sample = *plot->series.items[i];
        if (is_named(&sample)) {
            bool is_line = sample.stroke < STROKE_DOTS;
            sample.points.items =
                (CurvePoint[]){{left + (is_line ? 0 : 7), top + 5}, {left + 12, top + 5}};
            sample.points.count = 1 + is_line;
            draw_series(out, &sample, &paper, &paper);
            SVG_DRAW(out, "<text x='#' y='#'>", left + 15, top + 8);
            write_markup(out, sample.name, 24);
            fputs("</text>\n", out);
            left += 24 + 4 * fmin((double)strlen(sample.name), 24);
        }
    }
}

static void draw_plot(FILE *out, const saltus_model *model, const Plot *plot, double top,
                      double height) {
    CurvePoint low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};
    for (int i = 0; i < plot->series.count; i++) {
        for (int k = 0; k < plot->series.items[i]->points.count; k++) {
            CurvePoint point = plot->series.items[i]->points.items[k];
            if (isfinite(point.t + point.value)) {
                low = (CurvePoint){fmin(low.t, point.t), fmin(low.value, point.value)};
                high = (CurvePoint){fmax(high.t, point.t), fmax(high.value, point.value)};
            }
        }
    }
    PlotAxis x = axis_create(low.t, high.t, 1e-9, 0.02, 6);
    PlotAxis y = axis_create(low.value, high.value, 1e-4, 0.06, 4);
    x.start = SVG_LEFT;
    x.end = SVG_RIGHT;
    y.start = top + height;
    y.end = top;
    for (int i = 0; i < plot->series.count; i++) {
        draw_series(out, plot->series.items[i], &x, &y);
    }
    svg_draw_frame(out, &x, &y, svg_label(model, plot->y_name));
    svg_draw_foot(out, &x, y.start, svg_label(model, plot->x_name));
}

void sheet_write_figure(const Sheet *sheet, FILE *file) {
    int count = sheet->plots.count < MOST_PLOTS ? sheet->plots.count : MOST_PLOTS;
    double height = count == 1 ? TALL : HEIGHT, total = 5, top = 5;
    for (int i = 0; i < count; i++) {
        total += legend_height(sheet->plots.items[i]) + height + SVG_FOOT + 4;
    }
    svg_begin(file, model_title(sheet->model, sheet->source), total);
    for (int i = 0; i < count; i++) {
        const Plot *plot = sheet->plots.items[i];
        if (legend_height(plot) > 0) {
            draw_legend(file, plot, top);
        }
        draw_plot(file, sheet->model, plot, top + legend_height(plot), height);
        top += legend_height(plot) + height + SVG_FOOT + 4;
    }
    fputs("</svg>\n", file);
}
