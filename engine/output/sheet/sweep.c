/* A sweep's outcome, and its diagrams. */
#include "analysis/sweep/sweep.h"

#include "base/error.h"
#include "output/sheet/sheet.h"
#include "output/text/columns.h"
#include "output/text/json.h"

#include <inttypes.h>
#include <math.h>

enum { FEW_POINTS = 400 };

static const char *status_of(const saltus_sweep_info *info) {
    return info->rows < info->run_count ? "interrupted" : "finished";
}

static void write_json(const void *study, FILE *file) {
    const saltus_sweep_info *info = &((const saltus_sweep *)study)->info;
    JsonWriter json = {.file = file};
    json_begin_object(&json, NULL);
    json_string(&json, "status", status_of(info));
    json_integer(&json, "runs", (int64_t)info->rows);
    json_begin_object(&json, "statuses");
    for (int status = 0; status < STATUS_COUNT; status++) {
        if (info->statuses[status] > 0) {
            json_integer(&json, saltus_status_name((saltus_status)status),
                         (int64_t)info->statuses[status]);
        }
    }
    json_end_object(&json);
    json_integer(&json, "warned", (int64_t)info->warned);
    json_end_object(&json);
}

static const char *name_of(const saltus_sweep *sweep, int place) {
    return place == POINT_VARIED ? sweep->plan.axes->name
           : place == POINT_INTERVAL
               ? "time between firings"
               : saltus_model_variable(sweep->plan.model, sweep->diagram.shown[place - POINT_SHOWN])
                     ->name;
}

/* What the section itself fixes differs only by rounding. */
static bool varies(const Diagram *diagram, int place) {
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i < diagram->count; i++) {
        low = fmin(low, diagram_point(diagram, i)[place]);
        high = fmax(high, diagram_point(diagram, i)[place]);
    }
    return high - low > 1e-9 * fmax(fabs(low), fabs(high));
}

static void add_plot(Sheet *sheet, const saltus_sweep *sweep, int across, int up) {
    const Diagram *diagram = &sweep->diagram;
    Plot *plot = sheet_add_plot(sheet, name_of(sweep, across), name_of(sweep, up));
    PlotSeries *series = sheet_add_series(
        sheet, plot, NULL, diagram->count > FEW_POINTS ? STROKE_SPECKS : STROKE_DOTS, 0);
    for (int i = 0; i < diagram->count; i++) {
        sheet_add_point(sheet, series, diagram_point(diagram, i)[across],
                        diagram_point(diagram, i)[up]);
    }
}

/* With nothing varied, the first variable takes the place of the parameter: a Poincaré section. */
static void add_plots(Sheet *sheet, const saltus_sweep *sweep) {
    const Diagram *diagram = &sweep->diagram;
    int across = sweep->plan.axis_count > 0 ? POINT_VARIED : -1;
    for (int i = 0; i <= diagram->shown_count; i++) {
        int place = i < diagram->shown_count ? POINT_SHOWN + i : POINT_INTERVAL;
        bool wanted =
            sweep->plan.shown.variables ? place != POINT_INTERVAL : varies(diagram, place);
        if (wanted && across >= 0) {
            add_plot(sheet, sweep, across, place);
        }
        across = wanted && across < 0 ? place : across;
    }
    if (sheet->plots.count == 0 && diagram->shown_count > 0) {
        add_plot(sheet, sweep, across < 0 ? POINT_SHOWN : across,
                 diagram->shown_count > 1 && across < 0 ? POINT_SHOWN + 1
                 : sweep->plan.axis_count > 0           ? POINT_SHOWN
                                                        : POINT_INTERVAL);
    }
}

static void fill(Sheet *sheet, const void *study) {
    const saltus_sweep *sweep = study;
    const saltus_sweep_info *info = &sweep->info;
    sheet->status = status_of(info);
    sheet->headline = arena_format(
        sheet->arena, "%" PRIu64 " run%s, with %s", info->rows, plural((long long)info->rows),
        sweep->plan.section
            ? arena_format(sheet->arena, "the values just after '%s'", sweep->plan.section)
            : "the final values");
    SheetTable *table = sheet_add_table(sheet, "Runs", "lr", "status|runs");
    for (int status = 0; status < STATUS_COUNT; status++) {
        if (info->statuses[status] > 0) {
            sheet_add_cell(sheet, table, "%s", saltus_status_name((saltus_status)status));
            sheet_add_cell(sheet, table, "%" PRIu64, info->statuses[status]);
        }
    }
    if (*info->trouble) {
        sheet_add_note(sheet, "Run %" PRIu64 ": %s", info->trouble_run, info->trouble);
    }
    if (info->warned > 0) {
        sheet_add_note(sheet, "%" PRIu64 " warned. %s", info->warned, info->warning);
    }
    if (sweep->diagram.halvings > 0) {
        sheet_add_note(sheet, "The plots show %d of the %" PRIu64 " rows, chosen at random.",
                       sweep->diagram.count, sweep->diagram.rows);
    }
    add_plots(sheet, sweep);
}

bool saltus_sweep_write(saltus_sweep *sweep, const char *source, saltus_format format, FILE *file,
                        saltus_error **error) {
    static const SheetWriter WRITER = {"sweep", fill, write_json, NULL};
    saltus_sweep_describe(sweep);
    return sweep->phase == SWEEP_OVER
               ? sheet_write(&WRITER, sweep, sweep->plan.model, source, format, file, error)
               : error_set(error, SALTUS_ERROR_INPUT, "the sweep is not finished");
}
