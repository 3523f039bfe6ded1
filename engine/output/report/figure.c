/* The SVG figure: a panel for each variable over one time axis. Lengths are in points. */
#include "output/report/recording.h"
#include "output/report/svg.h"
#include "output/report/text.h"

#include <math.h>
#include <string.h>

enum { PANEL = 84, STRIP = 11, GAP = 7 };
enum { DEFAULT_PANELS = 4, MAX_LANES = 4, MAX_RULES = 80, MAX_DASHED_JUMPS = 150 };
enum { CROWDED_TRAVEL = 80 }; /* a curve that crosses its panel more often gets a thin line */

/* From Okabe and Ito's palette, which colour-blind readers can tell apart. */
static const char *const LINE = "#0072b2";
static const char *const EVENT_COLOURS[] = {"#d55e00", "#009e73", "#cc79a7", "#e69f00"};
static const char *const MODE_COLOURS[] = {"#cfe5f3", "#fbe3b8", "#c6eadf", "#f0d6e5",
                                           "#f7f2b0", "#f5cdb3", "#dcdcdc", "#d9d3f0"};

typedef struct Figure {
    const RunReport *report;
    FILE *out;
    PlotAxis time;
    double top; /* of the next part */
} Figure;

#define DRAW(figure, ...) SVG_DRAW((figure)->out, __VA_ARGS__)

static void draw_side_label(const Figure *figure, const char *text) {
    DRAW(figure, "<text x='#' y='#' text-anchor='end' font-size='7.5'>", SVG_LEFT - 4,
         figure->top + STRIP - 3);
    write_markup(figure->out, text, 11);
    fputs("</text>\n", figure->out);
}

/* ---- Modes and events ---- */

static void draw_stay(const Figure *figure, int mode, double from, double to) {
    enum { COLOUR_COUNT = sizeof MODE_COLOURS / sizeof *MODE_COLOURS };
    double left = axis_place(&figure->time, fmin(from, to));
    double width = axis_place(&figure->time, fmax(from, to)) - left;
    fprintf(figure->out, "<rect fill='%s'", MODE_COLOURS[mode % COLOUR_COUNT]);
    DRAW(figure, " x='#' y='#' width='#' height='#'/>\n", left, figure->top, width, STRIP);
    const char *name = saltus_model_mode(figure->report->model, mode)->name;
    if (width > 4.2 * (double)strlen(name) + 2) {
        DRAW(figure, "<text x='#' y='#' text-anchor='middle' font-size='7.5'>", left + width / 2,
             figure->top + STRIP - 3);
        write_markup(figure->out, name, SVG_WIDTH);
        fputs("</text>\n", figure->out);
    }
}

static void draw_modes(Figure *figure) {
    const Curve *modes = &figure->report->modes;
    const CurvePoint *entry = modes->points;
    for (int i = 1; i < modes->count; i++) {
        const CurvePoint *point = &modes->points[i];
        if (point->value != entry->value || i == modes->count - 1) {
            draw_stay(figure, (int)entry->value, entry->t, point->t);
            entry = point;
        }
    }
    draw_side_label(figure, "mode");
    figure->top += STRIP + 2;
}

/* A vertical line at each event of one kind, or of all if `kind` is negative. */
static void draw_marks(const Figure *figure, int kind, double top, double height) {
    const Marks *marks = &figure->report->marks;
    double previous = -1;
    fputs(" d='", figure->out);
    for (int i = 0; i < marks->count; i++) {
        double x = axis_place(&figure->time, marks->items[i].t);
        if ((kind < 0 || marks->items[i].kind == kind) && fabs(x - previous) > 0.2) {
            DRAW(figure, "M# #v#", x, top, height);
            previous = x;
        }
    }
    fputs("'/>\n", figure->out);
}

/* With too many kinds, all share one lane. */
static int lane_count(const RunReport *report) {
    return report->marks.kind_count > MAX_LANES ? 1 : report->marks.kind_count;
}

static void draw_lanes(Figure *figure) {
    const Marks *marks = &figure->report->marks;
    bool shared = marks->kind_count > MAX_LANES;
    for (int lane = 0; lane < lane_count(figure->report); lane++) {
        fprintf(figure->out, "<path stroke='%s' stroke-width='.7'", EVENT_COLOURS[lane]);
        draw_marks(figure, shared ? -1 : lane, figure->top + 2, STRIP - 4);
        char name[FAMILY_NAME_SIZE];
        draw_side_label(figure, shared ? "events" : mark_kind_name(name, &marks->kinds[lane]));
        figure->top += STRIP;
    }
}

/* ---- Panels ---- */

/* One too small to see is drawn as part of the line. */
static bool is_jump(const Curve *curve, const PlotAxis *axis, int i) {
    const CurvePoint *point = &curve->points[i];
    return i > 0 && point[-1].t == point->t && isfinite(point[-1].value + point->value) &&
           fabs(axis_place(axis, point[-1].value) - axis_place(axis, point->value)) > 2;
}

static void draw_jumps(const Figure *figure, const Curve *curve, const PlotAxis *axis) {
    fprintf(figure->out, "<path stroke='%s' stroke-width='.6' stroke-dasharray='1.5 1.5' d='",
            LINE);
    for (int i = 1; i < curve->count; i++) {
        if (is_jump(curve, axis, i)) {
            DRAW(figure, "M# #V#", axis_place(&figure->time, curve->points[i].t),
                 axis_place(axis, curve->points[i - 1].value),
                 axis_place(axis, curve->points[i].value));
        }
    }
    fputs("'/>\n", figure->out);
}

static void draw_curve(const Figure *figure, const Curve *curve, const PlotAxis *axis) {
    int jumps = 0;
    double travel = 0;
    for (int i = 1; i < curve->count; i++) {
        double rise = fabs(curve->points[i].value - curve->points[i - 1].value);
        travel += isfinite(rise) ? rise / (axis->high - axis->low) : 0;
        jumps += is_jump(curve, axis, i);
    }
    bool dashed = jumps > 0 && jumps <= MAX_DASHED_JUMPS;
    if (dashed) {
        draw_jumps(figure, curve, axis);
    }
    fprintf(figure->out, "<path class='curve' stroke='%s' stroke-width='%s' fill='none' d='", LINE,
            travel > CROWDED_TRAVEL ? ".4" : "1");
    for (int i = 0; i < curve->count; i++) {
        const CurvePoint *point = &curve->points[i];
        if (isfinite(point->value)) {
            bool joined =
                i > 0 && isfinite(point[-1].value) && !(dashed && is_jump(curve, axis, i));
            DRAW(figure, joined ? "L# #" : "M# #", axis_place(&figure->time, point->t),
                 axis_place(axis, point->value));
        }
    }
    fputs("'/>\n", figure->out);
}

static void draw_panel(Figure *figure, int index) {
    const RunReport *report = figure->report;
    const Curve *curve = &report->curves[index];
    double low;
    double high;
    curve_range(curve, &low, &high);
    PlotAxis axis = axis_create(low, high, 2e-3, 0.07, 4);
    axis.start = figure->top + PANEL;
    axis.end = figure->top;

    if (report->marks.count > 0 && report->marks.count <= MAX_RULES) {
        fputs("<path stroke='#dddddd' stroke-width='.4'", figure->out);
        draw_marks(figure, -1, figure->top, PANEL);
    }
    draw_curve(figure, curve, &axis);
    svg_draw_frame(figure->out, &figure->time, &axis,
                   saltus_model_variable(report->model, report->shown.variables[index])->name);
    figure->top += PANEL + GAP;
}

/* ---- The whole ---- */

static int choose_panels(const RunReport *report, int *panels) {
    int limit = report->shown.by_user ? REPORT_MAX_SHOWN : DEFAULT_PANELS;
    int count = 0;
    for (int c = 0; c < report->shown.count && count < limit; c++) {
        if (run_report_plots(report, c)) {
            panels[count++] = c;
        }
    }
    return count;
}

static PlotAxis time_axis(const Curve *modes) {
    double from = modes->count ? modes->points[0].t : 0;
    double to = modes->count ? modes->points[modes->count - 1].t : 0;
    PlotAxis axis = axis_create(fmin(from, to), fmax(from, to), 1e-12, 0, 6);
    axis.start = SVG_LEFT;
    axis.end = SVG_RIGHT;
    return axis;
}

bool run_report_write_figure(const RunReport *report, FILE *out) {
    int panels[REPORT_MAX_SHOWN];
    int panel_count = choose_panels(report, panels);
    bool with_modes = saltus_model_describe(report->model)->mode_count > 1;
    Figure figure = {report, out, time_axis(&report->modes), .top = 5};

    double strips = (with_modes ? STRIP + 2 : 0) + lane_count(report) * STRIP + 2;
    svg_begin(out, model_title(report->model, report->source),
              figure.top + strips + panel_count * (PANEL + GAP) - GAP + SVG_FOOT);
    if (with_modes) {
        draw_modes(&figure);
    }
    draw_lanes(&figure);
    figure.top += 2;
    for (int p = 0; p < panel_count; p++) {
        draw_panel(&figure, panels[p]);
    }
    svg_draw_foot(out, &figure.time, figure.top - GAP, "t");
    fputs("</svg>\n", out);
    return !ferror(out);
}
