/* A fit in every format. */
#include "analysis/fit/fit.h"

#include "base/error.h"
#include "output/run_json.h"
#include "output/sheet/sheet.h"
#include "output/text/columns.h"
#include "output/text/csv.h"
#include "output/text/number.h"

#include <math.h>

enum { MOST_PLOTTED = 12, MOST_POINTS = 50000 };

static const char *status_of(const saltus_fit_result *result) {
    return result->interrupted ? "interrupted" : result->converged ? "converged" : "not-converged";
}

static double residual_of(const saltus_residual *residual) {
    return (residual->observed - residual->fitted) / residual->deviation;
}

static void put_names(JsonWriter *json, const char *key, const saltus_fit_result *result,
                      bool bounded) {
    json_begin_array(json, key);
    for (int k = 0; k < result->estimate_count; k++) {
        const saltus_estimate *estimate = result->estimates[k];
        if (bounded ? estimate->at_bound : isinf(estimate->standard_error)) {
            json_string(json, NULL, estimate->name);
        }
    }
    json_end_array(json);
}

static void write_json(const void *study, FILE *file) {
    const saltus_fit_result *result = &((const saltus_fit *)study)->result;
    JsonWriter json = {.file = file};
    json_begin_object(&json, NULL);
    json_string(&json, "status", status_of(result));
    if (*result->message) {
        json_string(&json, "message", result->message);
    }
    for (int errors = 0; errors < 2; errors++) {
        json_begin_object(&json, errors ? "standard_errors" : "estimates");
        for (int k = 0; k < result->estimate_count; k++) {
            const saltus_estimate *estimate = result->estimates[k];
            json_number(&json, estimate->name, errors ? estimate->standard_error : estimate->value);
        }
        json_end_object(&json);
    }
    put_names(&json, "at_bound", result, true);
    put_names(&json, "undetermined", result, false);
    json_number(&json, "rms", result->rms);
    json_integer(&json, "residual_count", (int64_t)result->residual_count);
    json_warnings(&json, result->warnings, result->warning_count);
    json_integer(&json, "starts", result->starts);
    json_integer(&json, "best_starts", result->best_starts);
    json_integer(&json, "runs", result->runs);
    json_integer(&json, "failed_runs", result->failed_runs);
    json_end_object(&json);
}

static bool write_csv(const void *study, FILE *file) {
    const saltus_fit *fit = study;
    fputs("source,name,t,observed,fitted,deviation,residual\n", file);
    for (int i = 0; i < fit->data.count; i++) {
        const saltus_residual *shown = &fit->data.items[i].shown;
        const double numbers[] = {shown->t, shown->observed, shown->fitted, shown->deviation,
                                  residual_of(shown)};
        csv_write_text(file, shown->table < 0 ? "target" : fit->sources.items[shown->table]);
        putc(',', file);
        csv_write_text(file, shown->name);
        for (size_t k = 0; k < sizeof numbers / sizeof *numbers; k++) {
            putc(',', file);
            number_write(file, numbers[k]);
        }
        putc('\n', file);
    }
    return true;
}

static void tabulate(Sheet *sheet, const saltus_fit *fit) {
    SheetTable *table =
        sheet_add_table(sheet, "Estimates", "llll", "name|estimate|standard error|start");
    for (int k = 0; k < fit->estimates.count; k++) {
        const saltus_estimate *estimate = fit->estimates.items[k];
        double error = estimate->standard_error;
        sheet_add_cell(sheet, table, "%s", estimate->name);
        sheet_add_cell(sheet, table, "%.10g", estimate->value);
        sheet_add_cell(sheet, table,
                       estimate->at_bound ? "on its bound"
                       : isinf(error)     ? "undetermined"
                       : isnan(error)     ? "-"
                                          : "%.3g",
                       error);
        sheet_add_cell(sheet, table, "%.6g", estimate->start);
    }
    table = fit->targets.count > 0
                ? sheet_add_table(sheet, "Targets", "lll", "target|missed by|at t")
                : NULL;
    for (int i = 0; i < fit->data.count; i++) {
        const saltus_residual *shown = &fit->data.items[i].shown;
        if (shown->table < 0) {
            sheet_add_cell(sheet, table, "%s", shown->name);
            sheet_add_cell(sheet, table, "%.3g", shown->fitted);
            sheet_add_cell(sheet, table, "%.10g", shown->t);
        }
    }
}

/* What it sets, or NULL if it is the only one. */
static const char *experiment_name(Sheet *sheet, const saltus_fit *fit, int index) {
    const Experiment *experiment = &fit->experiments.items[index];
    const char *name = NULL;
    for (int i = 0; i < experiment->presets.count; i++) {
        Preset preset = experiment->presets.items[i];
        name = arena_format(sheet->arena, "%s%s%s = %.6g", name ? name : "", name ? ", " : "",
                            saltus_model_variable(sheet->model, preset.column)->name, preset.value);
    }
    return name ? name : fit->experiments.count > 1 ? "as given" : NULL;
}

static void plot_course(Sheet *sheet, const saltus_fit *fit, const Course *course, Plot *values,
                        Plot *residuals) {
    const char *name = experiment_name(sheet, fit, course->experiment);
    const Experiment *experiment = &fit->experiments.items[course->experiment];
    int colour = name ? course->experiment : 1;
    Stroke stroke = experiment->data.count > 1000 ? STROKE_SPECKS : STROKE_DOTS;
    PlotSeries *data = sheet_add_series(sheet, values, name ? NULL : "data", stroke, colour);
    PlotSeries *misses = sheet_add_series(sheet, residuals, NULL, stroke, colour);
    PlotSeries *line =
        sheet_add_series(sheet, values, name ? name : "fit", STROKE_LINE, name ? colour : 0);
    line->points.items = course->curve.points;
    line->points.count = course->curve.count;
    for (int i = 0, seen = 0; i < experiment->data.count; i++) {
        const Datum *datum = &fit->data.items[experiment->data.items[i]];
        if (datum->column == course->column && seen++ % (1 + fit->data.count / MOST_POINTS) == 0) {
            sheet_add_point(sheet, data, datum->shown.t, datum->shown.observed);
            sheet_add_point(sheet, misses, datum->shown.t, residual_of(&datum->shown));
        }
    }
}

/* With its residuals, if it has data. */
static void plot_variable(Sheet *sheet, const saltus_fit *fit, int column) {
    const char *name = saltus_model_variable(sheet->model, column)->name;
    Plot *values = sheet_add_plot(sheet, "t", name);
    Plot *residuals =
        sheet_add_plot(sheet, "t", arena_format(sheet->arena, "residual of %s", name));
    int points = 0;
    for (int i = 0; i < fit->courses.count; i++) {
        if (fit->courses.items[i].column == column) {
            plot_course(sheet, fit, &fit->courses.items[i], values, residuals);
            points += residuals->series.items[residuals->series.count - 1]->points.count;
        }
    }
    sheet->plots.count -= points == 0;
}

static void fill(Sheet *sheet, const void *study) {
    const saltus_fit *fit = study;
    const saltus_fit_result *result = &fit->result;
    sheet->status = status_of(result);
    sheet->message = result->message;
    sheet->warnings = result->warnings;
    sheet->warning_count = result->warning_count;
    sheet->headline = isnan(result->rms)
                          ? "No run succeeded"
                          : arena_format(sheet->arena, "%s, with an rms of %.6g over %d residual%s",
                                         result->converged ? "Converged" : "Not converged",
                                         result->rms, fit->data.count, plural(fit->data.count));
    tabulate(sheet, fit);
    sheet_add_note(sheet, "%d of %d start%s came to this; %lld run%s, of which %lld failed.",
                   result->best_starts, result->starts, plural(result->starts),
                   (long long)result->runs, plural(result->runs), (long long)result->failed_runs);
    for (int i = 0; i < fit->courses.count && sheet->plots.count < 2 * MOST_PLOTTED; i++) {
        int first = 0;
        while (fit->courses.items[first].column != fit->courses.items[i].column) {
            first++;
        }
        if (first == i) {
            plot_variable(sheet, fit, fit->courses.items[i].column);
        }
    }
}

bool saltus_fit_write(const saltus_fit *fit, const char *source, saltus_format format, FILE *file,
                      saltus_error **error) {
    static const SheetWriter WRITER = {"fit", fill, write_json, write_csv};
    return fit->done ? sheet_write(&WRITER, fit, fit->inquiry.model, source, format, file, error)
                     : error_set(error, SALTUS_ERROR_INPUT, "the fit has no result yet");
}
