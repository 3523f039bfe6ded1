/* An orbit, or a branch of them, in every format. */
#include "analysis/orbit/search.h"
#include "base/error.h"
#include "output/run_json.h"
#include "output/sheet/sheet.h"
#include "output/text/columns.h"
#include "output/text/csv.h"
#include "output/text/number.h"

#include <string.h>

enum { CIRCLE_POINTS = 120 };

static const char *status_of(const saltus_orbit_result *result) {
    return result->interrupted ? "interrupted" : result->found ? "found" : "not-found";
}

static const char *name_of(const saltus_orbit_search *search, int column) {
    return saltus_model_variable(search->inquiry.model, column)->name;
}

static double modulus_of(const saltus_orbit *orbit, int i) {
    return i < orbit->multiplier_count
               ? hypot(orbit->multipliers[2 * i], orbit->multipliers[2 * i + 1])
               : 0;
}

/* ---- JSON ---- */

static void put_orbit(JsonWriter *json, const saltus_orbit_search *search,
                      const saltus_orbit *orbit) {
    const saltus_orbit_result *result = &search->result;
    json_number(json, "period", orbit->period);
    json_number(json, "t", orbit->t);
    json_string(json, "mode", saltus_model_mode(search->inquiry.model, orbit->mode)->name);
    json_begin_object(json, "point");
    for (int i = 0; i < result->coordinate_count; i++) {
        json_number(json, name_of(search, result->coordinates[i]),
                    orbit->point[result->coordinates[i]]);
    }
    json_end_object(json);
    json_begin_array(json, "multipliers");
    for (int i = 0; i < orbit->multiplier_count; i++) {
        json_begin_array(json, NULL);
        json_number(json, NULL, orbit->multipliers[2 * i]);
        json_number(json, NULL, orbit->multipliers[2 * i + 1]);
        json_end_array(json);
    }
    json_end_array(json);
    json_bool(json, "stable", orbit->stable);
}

static void put_branch(JsonWriter *json, const saltus_orbit_search *search) {
    const saltus_orbit_result *result = &search->result;
    json_string(json, "followed", result->followed);
    json_begin_array(json, "special");
    for (int i = 0; i < result->special_count; i++) {
        json_begin_object(json, NULL);
        json_string(json, "kind", result->special[i]->kind);
        json_number(json, "value", result->special[i]->value);
        json_integer(json, "index", result->special[i]->after);
        if (*result->special[i]->guard) {
            json_string(json, "guard", result->special[i]->guard);
        }
        json_end_object(json);
    }
    json_end_array(json);
    json_begin_array(json, "branch");
    for (int i = 0; i < result->branch_count; i++) {
        json_begin_object(json, NULL);
        json_number(json, "value", result->branch[i]->value);
        put_orbit(json, search, result->branch[i]);
        json_end_object(json);
    }
    json_end_array(json);
}

static void write_json(const void *study, FILE *file) {
    const saltus_orbit_search *search = study;
    const saltus_orbit_result *result = &search->result;
    JsonWriter json = {.file = file};
    json_begin_object(&json, NULL);
    json_string(&json, "status", status_of(result));
    if (*result->message) {
        json_string(&json, "message", result->message);
    }
    json_string(&json, "section", search->section);
    json_integer(&json, "returns", search->returns);
    if (result->found) {
        put_orbit(&json, search, result->orbit);
        json_begin_array(&json, "drifting");
        for (int i = 0; i < result->drifting_count; i++) {
            json_string(&json, NULL, name_of(search, result->drifting[i]));
        }
        json_end_array(&json);
    }
    if (result->followed) {
        put_branch(&json, search);
    }
    json_warnings(&json, result->warnings, result->warning_count);
    json_integer(&json, "runs", result->runs);
    json_end_object(&json);
}

/* ---- CSV ---- */

#define BRANCH_HEADER "period,stable,multiplier,special,mode"

static void put_branch_row(const saltus_orbit_search *search, int index, FILE *file) {
    const saltus_orbit_result *result = &search->result;
    const saltus_orbit *orbit = result->branch[index];
    const char *special = "";
    for (int i = 0; i < result->special_count; i++) {
        special = result->special[i]->after == index ? result->special[i]->kind : special;
    }
    number_write(file, orbit->period);
    fprintf(file, ",%d,", orbit->stable);
    number_write(file, modulus_of(orbit, 0));
    fprintf(file, ",%s,", special);
    csv_write_text(file, saltus_model_mode(search->inquiry.model, orbit->mode)->name);
}

static bool write_csv(const void *study, FILE *file) {
    const saltus_orbit_search *search = study;
    const saltus_orbit_result *result = &search->result;
    CsvValues columns;
    if (!csv_values_init(&columns, &search->inquiry.shown)) {
        return false;
    }
    csv_values_header(&columns, file, result->followed ? BRANCH_HEADER : CSV_SAMPLE_HEADER);
    for (int i = 0; result->followed && i < result->branch_count; i++) {
        put_branch_row(search, i, file);
        csv_values_cells(&columns, file, result->branch[i]->mode, result->branch[i]->point);
        putc('\n', file);
    }
    for (int i = 0; !result->followed && i < search->rows.count; i++) {
        csv_sample(&columns, file, &search->rows.items[i]);
    }
    csv_values_free(&columns);
    return true;
}

/* ---- Tables ---- */

static void tabulate_orbit(Sheet *sheet, const saltus_orbit_search *search) {
    const saltus_orbit_result *result = &search->result;
    const saltus_orbit *orbit = result->orbit;
    SheetTable *table = sheet_add_table(sheet, "Point", "ll", "variable|just after the event");
    for (int i = 0; i < result->coordinate_count; i++) {
        sheet_add_cell(sheet, table, "%s", name_of(search, result->coordinates[i]));
        sheet_add_cell(sheet, table, "%.12g", orbit->point[result->coordinates[i]]);
    }
    table = orbit->multiplier_count > 0
                ? sheet_add_table(sheet, "Multipliers", "ll", "multiplier|modulus")
                : NULL;
    for (int i = 0; i < orbit->multiplier_count; i++) {
        double real = orbit->multipliers[2 * i], imaginary = orbit->multipliers[2 * i + 1];
        sheet_add_cell(sheet, table, imaginary == 0 ? "%.9g" : "%.9g %c %.9gi", real,
                       imaginary < 0 ? '-' : '+', fabs(imaginary));
        sheet_add_cell(sheet, table, "%.9g", modulus_of(orbit, i));
    }
    const char *names = "";
    for (int i = 0; i < result->drifting_count && i < REPORT_MAX_SHOWN; i++) {
        names = arena_format(sheet->arena, "%s%s%s", names, i ? ", " : "",
                             name_of(search, result->drifting[i]));
    }
    if (*names) {
        sheet_add_note(sheet, "Advancing from one period to the next: %s.", names);
    }
}

static void tabulate_branch(Sheet *sheet, const saltus_orbit_result *result) {
    SheetTable *table = result->special_count > 0
                            ? sheet_add_table(sheet, "Special points", "llll", "special point")
                            : NULL;
    if (table) {
        sheet_add_cell(sheet, table, "%s", result->followed);
        sheet_add_cell(sheet, table, "period");
        sheet_add_cell(sheet, table, "beyond it");
    }
    for (int i = 0; i < result->special_count; i++) {
        const saltus_special_point *point = result->special[i];
        int beyond =
            point->after + 2 < result->branch_count ? point->after + 2 : result->branch_count - 1;
        sheet_add_cell(sheet, table, *point->guard ? "%s of %s" : "%s", point->kind, point->guard);
        sheet_add_cell(sheet, table, "%.10g", point->value);
        sheet_add_cell(sheet, table, "%.10g", result->branch[point->after]->period);
        sheet_add_cell(sheet, table, "%s",
                       beyond == point->after           ? ""
                       : result->branch[beyond]->stable ? "stable"
                                                        : "unstable");
    }
    sheet_add_note(sheet, "The branch has %d orbit%s up to %s = %.10g%s.", result->branch_count,
                   plural(result->branch_count), result->followed,
                   result->branch[result->branch_count - 1]->value,
                   result->special_count > 0 ? "" : ", and no special point");
}

/* ---- Plots ---- */

/* A column below 0 is the time. */
static void plot_course(Sheet *sheet, const saltus_orbit_search *search, int across, int up) {
    Plot *plot =
        sheet_add_plot(sheet, across < 0 ? "t" : name_of(search, across), name_of(search, up));
    PlotSeries *series = sheet_add_series(sheet, plot, NULL, STROKE_LINE, 0);
    for (int i = 0; i < search->trace.count; i++) {
        const saltus_sample *sample = &search->trace.items[i];
        sheet_add_point(sheet, series,
                        across < 0 ? sample->t - search->trace.items->t : sample->values[across],
                        sample->values[up]);
    }
    if (across >= 0) {
        const double *point = search->result.orbit->point;
        sheet_add_point(sheet, sheet_add_series(sheet, plot, search->section, STROKE_RINGS, 1),
                        point[across], point[up]);
    }
}

static void plot_multipliers(Sheet *sheet, const saltus_orbit *orbit) {
    Plot *plot = sheet_add_plot(sheet, "real part", "imaginary part");
    PlotSeries *series = sheet_add_series(sheet, plot, "unit circle", STROKE_DASHES, 6);
    for (int i = 0; i <= CIRCLE_POINTS; i++) {
        sheet_add_point(sheet, series, cos(2 * M_PI * i / CIRCLE_POINTS),
                        sin(2 * M_PI * i / CIRCLE_POINTS));
    }
    series = sheet_add_series(sheet, plot, "multipliers", STROKE_DOTS, 1);
    for (int i = 0; i < orbit->multiplier_count; i++) {
        sheet_add_point(sheet, series, orbit->multipliers[2 * i], orbit->multipliers[2 * i + 1]);
    }
}

enum { PLOT_PERIOD = -1, PLOT_MODULUS = -2 };

static double plotted(const saltus_orbit *orbit, int column) {
    return column == PLOT_PERIOD    ? orbit->period
           : column == PLOT_MODULUS ? modulus_of(orbit, 0)
                                    : orbit->point[column];
}

static void mark_special(Sheet *sheet, Plot *plot, const saltus_special_point *point,
                         double value) {
    PlotSeries *series = NULL;
    for (int i = 2; i < plot->series.count; i++) {
        series =
            strcmp(plot->series.items[i]->name, point->kind) == 0 ? plot->series.items[i] : series;
    }
    series = series ? series
                    : sheet_add_series(sheet, plot, point->kind, STROKE_RINGS, plot->series.count);
    sheet_add_point(sheet, series, point->value, value);
}

static void plot_branch(Sheet *sheet, const saltus_orbit_result *result, int column,
                        const char *name) {
    Plot *plot = sheet_add_plot(sheet, result->followed, name);
    PlotSeries *stable = sheet_add_series(sheet, plot, "stable", STROKE_LINE, 0);
    PlotSeries *unstable = sheet_add_series(sheet, plot, "unstable", STROKE_DASHES, 1);
    const PlotSeries *last = NULL;
    for (int i = 1; i < result->branch_count; i++) {
        const saltus_orbit *from = result->branch[i - 1], *to = result->branch[i];
        PlotSeries *series = from->stable || to->stable ? stable : unstable;
        if (series != last) {
            sheet_add_point(sheet, series, NAN, NAN);
            sheet_add_point(sheet, series, from->value, plotted(from, column));
        }
        sheet_add_point(sheet, series, to->value, plotted(to, column));
        last = series;
    }
    for (int i = 0; i < result->special_count; i++) {
        mark_special(sheet, plot, result->special[i],
                     plotted(result->branch[result->special[i]->after], column));
    }
}

static void add_plots(Sheet *sheet, const saltus_orbit_search *search) {
    const saltus_orbit_result *result = &search->result;
    int shown[REPORT_MAX_SHOWN];
    int count = inquiry_choose_shown(&search->inquiry, result->drifting,
                                     result->followed ? result->drifting_count : 0, shown);
    if (!result->followed && count >= 2) {
        plot_course(sheet, search, shown[0], shown[1]);
    }
    for (int i = 0; i < count; i++) {
        if (result->followed) {
            plot_branch(sheet, result, shown[i], name_of(search, shown[i]));
        } else {
            plot_course(sheet, search, -1, shown[i]);
        }
    }
    if (result->followed) {
        plot_branch(sheet, result, PLOT_PERIOD, "period");
        plot_branch(sheet, result, PLOT_MODULUS, "largest multiplier");
    } else if (result->orbit->multiplier_count > 0) {
        plot_multipliers(sheet, result->orbit);
    }
}

static void fill(Sheet *sheet, const void *study) {
    const saltus_orbit_search *search = study;
    const saltus_orbit_result *result = &search->result;
    sheet->status = status_of(result);
    sheet->message = result->message;
    sheet->warnings = result->warnings;
    sheet->warning_count = result->warning_count;
    if (!result->found) {
        sheet->headline = "No orbit was found";
        return;
    }
    sheet->headline = arena_format(
        sheet->arena, "%s orbit of period %.12g, with %d firing%s of '%s'%s",
        result->orbit->stable                                               ? "A stable"
        : modulus_of(result->orbit, 0) > 1 + search->shooter.section->error ? "An unstable"
                                                                            : "A neutral",
        result->orbit->period, search->returns, plural(search->returns), search->section,
        result->followed
            ? arena_format(sheet->arena, ", at %s = %.10g", result->followed, search->from)
            : "");
    tabulate_orbit(sheet, search);
    if (result->followed) {
        tabulate_branch(sheet, result);
    }
    add_plots(sheet, search);
}

bool saltus_orbit_write(const saltus_orbit_search *search, const char *source, saltus_format format,
                        FILE *file, saltus_error **error) {
    static const SheetWriter WRITER = {"orbit", fill, write_json, write_csv};
    return search->done
               ? sheet_write(&WRITER, search, search->inquiry.model, source, format, file, error)
               : error_set(error, SALTUS_ERROR_INPUT, "the search has no result yet");
}
