/* The phase plot: variables against another one. Lengths are in points. */
#include "output/report/recording.h"
#include "output/report/svg.h"
#include "output/report/text.h"

#include <math.h>

enum { HEIGHT = 260, MOST_DASHED_JUMPS = 150, CROWDED_TRAVEL = 80 };

typedef struct {
    const RunReport *report;
    const PhasePath *path;
    FILE *out;
    PlotAxis x, y;
} Portrait;

static const double *row_at(const PhasePath *path, int row) {
    return path->cells + row * path->width;
}

static const saltus_variable_info *variable_at(const Portrait *self, int column) {
    return saltus_model_variable(self->report->model, self->report->phase.variables[column - 1]);
}

static PlotAxis axis_over(const PhasePath *path, int first, int last, int ticks) {
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i < path->count; i++) {
        for (int c = first; c <= last; c++) {
            double value = row_at(path, i)[c];
            low = isfinite(value) ? fmin(low, value) : low;
            high = isfinite(value) ? fmax(high, value) : high;
        }
    }
    return axis_create(low, high, 2e-3, 0.05, ticks);
}

/* On the paper, from the row before; NaN if either has no place. */
static double stride(const Portrait *self, int column, int i) {
    if (i == 0) {
        return NAN;
    }
    const double *from = row_at(self->path, i - 1), *to = row_at(self->path, i);
    double length = hypot(axis_place(&self->x, to[1]) - axis_place(&self->x, from[1]),
                          axis_place(&self->y, to[column]) - axis_place(&self->y, from[column]));
    return isfinite(length) ? length : NAN;
}

static bool is_jump(const Portrait *self, int column, int i) {
    return stride(self, column, i) > 2 && row_at(self->path, i - 1)[0] == row_at(self->path, i)[0];
}

static int count_jumps(const Portrait *self, int column) {
    int count = 0;
    for (int i = 1; i < self->path->count; i++) {
        count += is_jump(self, column, i);
    }
    return count;
}

static void draw_point(const Portrait *self, const char *form, int column, int i) {
    const double *row = row_at(self->path, i);
    if (isfinite(row[1]) && isfinite(row[column])) {
        SVG_DRAW(self->out, form, axis_place(&self->x, row[1]), axis_place(&self->y, row[column]));
    }
}

/* Many jumps would hide the path, and are left as gaps. Returns whether any was drawn. */
static bool draw_jumps(const Portrait *self, int column) {
    int count = count_jumps(self, column);
    if (count == 0 || count > MOST_DASHED_JUMPS) {
        return false;
    }
    fprintf(self->out, "<path stroke='%s' " SVG_JUMP " d='", svg_colour(column - 2));
    for (int i = 1; i < self->path->count; i++) {
        if (is_jump(self, column, i)) {
            draw_point(self, "M# #", column, i - 1);
            draw_point(self, "L# #", column, i);
        }
    }
    fputs("'/>\n", self->out);
    return true;
}

static void draw_path(const Portrait *self, int column) {
    double travel = 0;
    for (int i = 1; i < self->path->count; i++) {
        travel += fmax(stride(self, column, i), 0) / HEIGHT;
    }
    fprintf(self->out, "<path class='curve' stroke='%s' stroke-width='%s' fill='none' d='",
            svg_colour(column - 2), travel > CROWDED_TRAVEL ? ".4" : "1");
    for (int i = 0; i < self->path->count; i++) {
        bool joined = !isnan(stride(self, column, i)) && !is_jump(self, column, i);
        draw_point(self, joined ? "L# #" : "M# #", column, i);
    }
    fputs("'/>\n", self->out);
    if (self->path->count > 0) {
        draw_point(self, "<circle cx='#' cy='#' r='2'/>\n", column, 0);
    }
}

/* Returns its height; with no stream, it only measures. */
static double draw_legend(const Portrait *self, FILE *out, bool jumps) {
    const PhasePath *path = self->path;
    SvgLegend legend = svg_legend(out, 3);
    for (int c = 2; c < path->width && path->width > 3; c++) {
        svg_legend_line(&legend, variable_at(self, c)->name, svg_colour(c - 2), "");
    }
    svg_legend_add(&legend, "start", "<circle r='2'/>");
    if (jumps) {
        svg_legend_line(&legend, "jump", path->width > 3 ? "black" : svg_colour(0), SVG_JUMP);
    }
    if (path->cut_short) {
        char text[64];
        double end = row_at(path, path->count - 1)[0], start = path->cells[0];
        const Curve *modes = &self->report->modes;
        snprintf(text, sizeof text, "first %d %% of the run",
                 (int)ceil(100 * (end - start) / (modes->points[modes->count - 1].t - start)));
        svg_legend_add(&legend, text, "");
    }
    return svg_legend_height(&legend);
}

bool run_report_write_portrait(const RunReport *report, FILE *out) {
    const PhasePath *path = &report->portrait;
    Portrait self = {report, path, out, axis_over(path, 1, 1, 6),
                     axis_over(path, 2, path->width - 1, 5)};
    self.x.start = SVG_LEFT;
    self.x.end = SVG_RIGHT;
    self.y.end = 5 + draw_legend(&self, NULL, true);
    self.y.start = self.y.end + HEIGHT;
    svg_begin(out, model_title(report->model, report->source), self.y.start + SVG_FOOT);
    bool jumps = false;
    for (int c = 2; c < path->width; c++) {
        jumps |= draw_jumps(&self, c);
        draw_path(&self, c);
    }
    draw_legend(&self, out, jumps);
    svg_draw_frame(out, &self.x, &self.y,
                   svg_label_of(report->model, report->phase.variables + 1, path->width - 2));
    svg_draw_foot(out, &self.x, self.y.start,
                  svg_label_of(report->model, report->phase.variables, 1));
    fputs("</svg>\n", out);
    return !ferror(out);
}
