/* The SVG figure: panels of variables over one time axis. Lengths are in points. */
#include "output/report/recording.h"
#include "output/report/svg.h"
#include "output/report/text.h"

#include <math.h>
#include <string.h>

enum { PANEL = 84, SHARED_PANEL = 130, STRIP = 11, GAP = 7 };
enum { DEFAULT_PANELS = 4, MAX_LANES = 4, MAX_RULES = 80, MAX_DASHED_JUMPS = 150 };
enum { CROWDED_TRAVEL = 80 }; /* a curve that crosses its panel more often gets a thin line */

static const char *const EVENT_COLOURS[] = {"#d55e00", "#009e73", "#cc79a7", "#e69f00"};
static const char *const MODE_COLOURS[] = {"#cfe5f3", "#fbe3b8", "#c6eadf", "#f0d6e5",
                                           "#f7f2b0", "#f5cdb3", "#dcdcdc", "#d9d3f0"};

typedef struct Figure {
    const RunReport *report;
    FILE *out;
    PlotAxis time;
    double top; /* of the next part */
} Figure;

typedef struct {
    int curves[SVG_COLOURS], variables[SVG_COLOURS];
    int count;
} Panel;

#define DRAW(figure, ...) SVG_DRAW((figure)->out, __VA_ARGS__)

static void draw_side_label(const Figure *figure, const char *text) {
    DRAW(figure, "<text x='#' y='#' text-anchor='end' font-size='7.5'>", SVG_LEFT - 4,
         figure->top + STRIP - 3);
    write_markup(figure->out, text, 11);
    fputs("</text>\n", figure->out);
}

/* ---- Modes and events ---- */

static const char *mode_colour(int mode) {
    return MODE_COLOURS[mode % (int)(sizeof MODE_COLOURS / sizeof *MODE_COLOURS)];
}

static void draw_stay(const Figure *figure, int mode, double from, double to) {
    double left = axis_place(&figure->time, fmin(from, to));
    double width = axis_place(&figure->time, fmax(from, to)) - left;
    fprintf(figure->out, "<rect fill='%s'", mode_colour(mode));
    DRAW(figure, " x='#' y='#' width='#' height='#'/>\n", left, figure->top, width, STRIP);
    const char *name = saltus_model_mode(figure->report->model, mode)->name;
    if (width > 4.2 * (double)strlen(name) + 2) {
        DRAW(figure, "<text x='#' y='#' text-anchor='middle' font-size='7.5'>", left + width / 2,
             figure->top + STRIP - 3);
        write_markup(figure->out, name, SVG_WIDTH);
        fputs("</text>\n", figure->out);
    }
}

/* Returns its height. With more modes than colours, only the names in the strip tell. */
static double draw_mode_legend(const RunReport *report, FILE *out, double top) {
    int count = saltus_model_describe(report->model)->mode_count;
    SvgLegend legend = svg_legend(out, top);
    for (int mode = 0; count > 1 && count <= SVG_COLOURS && mode < count; mode++) {
        bool visited = false;
        for (int i = 0; i < report->modes.count && !visited; i++) {
            visited = report->modes.points[i].value == mode;
        }
        if (visited) {
            svg_legend_line(&legend, saltus_model_mode(report->model, mode)->name,
                            mode_colour(mode), "stroke-width='7'");
        }
    }
    return svg_legend_height(&legend);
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

static void draw_jumps(const Figure *figure, const Curve *curve, const PlotAxis *axis,
                       const char *colour) {
    fprintf(figure->out, "<path stroke='%s' " SVG_JUMP " d='", colour);
    for (int i = 1; i < curve->count; i++) {
        if (is_jump(curve, axis, i)) {
            DRAW(figure, "M# #V#", axis_place(&figure->time, curve->points[i].t),
                 axis_place(axis, curve->points[i - 1].value),
                 axis_place(axis, curve->points[i].value));
        }
    }
    fputs("'/>\n", figure->out);
}

static void draw_curve(const Figure *figure, const Curve *curve, const PlotAxis *axis,
                       const char *colour) {
    int jumps = 0;
    double travel = 0;
    for (int i = 1; i < curve->count; i++) {
        double rise = fabs(curve->points[i].value - curve->points[i - 1].value);
        travel += isfinite(rise) ? rise / (axis->high - axis->low) : 0;
        jumps += is_jump(curve, axis, i);
    }
    bool dashed = jumps > 0 && jumps <= MAX_DASHED_JUMPS;
    if (dashed) {
        draw_jumps(figure, curve, axis, colour);
    }
    fprintf(figure->out, "<path class='curve' stroke='%s' stroke-width='%s' fill='none' d='",
            colour, travel > CROWDED_TRAVEL ? ".4" : "1");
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

/* Returns its height. */
static double draw_panel_legend(const RunReport *report, const Panel *panel, FILE *out,
                                double top) {
    SvgLegend legend = svg_legend(out, top);
    for (int i = 0; i < panel->count && panel->count > 1; i++) {
        svg_legend_line(&legend, saltus_model_variable(report->model, panel->variables[i])->name,
                        svg_colour(i), "");
    }
    return svg_legend_height(&legend);
}

static double panel_height(const Panel *panel) {
    return panel->count > 1 ? SHARED_PANEL : PANEL;
}

static void draw_panel(Figure *figure, const Panel *panel) {
    const RunReport *report = figure->report;
    double low = INFINITY, high = -INFINITY, height = panel_height(panel);
    for (int i = 0; i < panel->count; i++) {
        double own_low, own_high;
        curve_range(&report->curves[panel->curves[i]], &own_low, &own_high);
        low = fmin(low, own_low);
        high = fmax(high, own_high);
    }
    figure->top += draw_panel_legend(report, panel, figure->out, figure->top - 2);
    PlotAxis axis = axis_create(low, high, 2e-3, 0.07, 4);
    axis.start = figure->top + height;
    axis.end = figure->top;

    if (report->marks.count > 0 && report->marks.count <= MAX_RULES) {
        fputs("<path stroke='#dddddd' stroke-width='.4'", figure->out);
        draw_marks(figure, -1, figure->top, height);
    }
    for (int i = 0; i < panel->count; i++) {
        draw_curve(figure, &report->curves[panel->curves[i]], &axis, svg_colour(i));
    }
    svg_draw_frame(figure->out, &figure->time, &axis,
                   svg_label_of(report->model, panel->variables, panel->count));
    figure->top += height + GAP;
}

/* ---- The whole ---- */

static bool may_share(const RunReport *report, const Panel *panel, int variable) {
    return report->overlaid && panel->count < SVG_COLOURS &&
           strcmp(saltus_model_variable(report->model, panel->variables[0])->unit,
                  saltus_model_variable(report->model, variable)->unit) == 0;
}

static int choose_panels(const RunReport *report, Panel *panels) {
    int room = report->shown.by_user ? REPORT_MAX_SHOWN : DEFAULT_PANELS;
    int count = 0;
    for (int c = 0; c < report->shown.count && room > 0; c++) {
        if (run_report_plots(report, c)) {
            int variable = report->shown.variables[c], p = 0;
            while (p < count && !may_share(report, &panels[p], variable)) {
                p++;
            }
            count += p == count;
            panels[p].curves[panels[p].count] = c;
            panels[p].variables[panels[p].count++] = variable;
            room--;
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
    if (report->phase.count > 0) {
        return run_report_write_portrait(report, out);
    }
    Panel panels[REPORT_MAX_SHOWN] = {0};
    int panel_count = choose_panels(report, panels);
    bool with_modes = saltus_model_describe(report->model)->mode_count > 1;
    Figure figure = {report, out, time_axis(&report->modes), .top = 5};

    double height = figure.top + draw_mode_legend(report, NULL, 0) + (with_modes ? STRIP + 2 : 0) +
                    lane_count(report) * STRIP + 2;
    for (int p = 0; p < panel_count; p++) {
        height += draw_panel_legend(report, &panels[p], NULL, 0) + panel_height(&panels[p]) + GAP;
    }
    svg_begin(out, model_title(report->model, report->source), height - GAP + SVG_FOOT);
    figure.top += draw_mode_legend(report, out, figure.top - 2);
    if (with_modes) {
        draw_modes(&figure);
    }
    draw_lanes(&figure);
    figure.top += 2;
    for (int p = 0; p < panel_count; p++) {
        draw_panel(&figure, &panels[p]);
    }
    svg_draw_foot(out, &figure.time, figure.top - GAP, svg_label(report->model, "t"));
    fputs("</svg>\n", out);
    return !ferror(out);
}
