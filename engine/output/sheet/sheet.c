#include "output/sheet/sheet.h"

#include "output/report/page.h"
#include "output/stream.h"
#include "output/text/columns.h"

#include <string.h>

enum { MOST_TEXT_ROWS = 20, MOST_PAGE_ROWS = 500 };

SheetTable *sheet_add_table(Sheet *sheet, const char *title, const char *layout,
                            const char *headings) {
    SheetTable *table = ARENA_NEW(sheet->arena, SheetTable, 1);
    *table = (SheetTable){.title = title, .layout = layout};
    for (size_t length; *headings; headings += length + (headings[length] != '\0')) {
        length = strcspn(headings, "|");
        sheet_add_cell(sheet, table, "%.*s", (int)length, headings);
    }
    LIST_PUSH(sheet->arena, sheet->tables, table);
    return table;
}

void sheet_add_cell(Sheet *sheet, SheetTable *table, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *text = arena_vformat(sheet->arena, format, arguments);
    va_end(arguments);
    LIST_PUSH(sheet->arena, table->cells, text);
}

void sheet_add_note(Sheet *sheet, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *text = arena_vformat(sheet->arena, format, arguments);
    va_end(arguments);
    LIST_PUSH(sheet->arena, sheet->notes, text);
}

Plot *sheet_add_plot(Sheet *sheet, const char *x_name, const char *y_name) {
    Plot *plot = ARENA_NEW(sheet->arena, Plot, 1);
    *plot = (Plot){.x_name = x_name, .y_name = y_name};
    LIST_PUSH(sheet->arena, sheet->plots, plot);
    return plot;
}

PlotSeries *sheet_add_series(Sheet *sheet, Plot *plot, const char *name, Stroke stroke,
                             int colour) {
    PlotSeries *series = ARENA_NEW(sheet->arena, PlotSeries, 1);
    *series = (PlotSeries){.name = name, .stroke = stroke, .colour = colour};
    LIST_PUSH(sheet->arena, plot->series, series);
    return series;
}

void sheet_add_point(Sheet *sheet, PlotSeries *series, double x, double y) {
    LIST_PUSH(sheet->arena, series->points, (CurvePoint){x, y});
}

/* The cells of the headings and at most so many rows. */
static int cells_shown(const SheetTable *table, int rows) {
    int most = (1 + rows) * (int)strlen(table->layout);
    return table->cells.count < most ? table->cells.count : most;
}

static int rows_left(const SheetTable *table, int rows) {
    return (table->cells.count - cells_shown(table, rows)) / (int)strlen(table->layout);
}

/* ---- Text ---- */

static bool write_text(const Sheet *sheet, FILE *file) {
    bool written = true;
    plain_text(file, sheet->headline);
    fputs(".\n", file);
    for (int i = 0; i < sheet->tables.count; i++) {
        const SheetTable *table = sheet->tables.items[i];
        Columns columns = {.layout = table->layout, .indent = 2};
        for (int k = 0; k < cells_shown(table, MOST_TEXT_ROWS); k++) {
            columns_add(&columns, "%s", table->cells.items[k]);
        }
        putc('\n', file);
        written &= columns_write(&columns, file);
        if (rows_left(table, MOST_TEXT_ROWS) > 0) {
            fprintf(file, "  and %d more; --json writes them all\n",
                    rows_left(table, MOST_TEXT_ROWS));
        }
    }
    for (int i = 0; i < sheet->notes.count; i++) {
        fputs(i == 0 ? "\n" : "", file);
        plain_text(file, sheet->notes.items[i]);
        putc('\n', file);
    }
    return written;
}

/* ---- The page ---- */

static void put_table(HtmlPage *page, const SheetTable *table) {
    JsonWriter *json = &page->json;
    json_begin_object(json, NULL);
    json_string(json, "title", table->title);
    json_string(json, "layout", table->layout);
    json_integer(json, "more", rows_left(table, MOST_PAGE_ROWS));
    json_begin_array(json, "cells");
    for (int k = 0; k < cells_shown(table, MOST_PAGE_ROWS); k++) {
        page_name(page, NULL, table->cells.items[k]);
    }
    json_end_array(json);
    json_end_object(json);
}

static void put_plot(HtmlPage *page, const Plot *plot) {
    JsonWriter *json = &page->json;
    json_begin_object(json, NULL);
    page_name(page, "x", plot->x_name);
    page_name(page, "y", plot->y_name);
    json_begin_array(json, "series");
    for (int i = 0; i < plot->series.count; i++) {
        const PlotSeries *series = plot->series.items[i];
        if (series->points.count > 0) {
            json_begin_object(json, NULL);
            page_name(page, "name", series->name);
            json_integer(json, "stroke", series->stroke);
            json_integer(json, "colour", series->colour);
            page_curve(page,
                       &(Curve){.points = series->points.items, .count = series->points.count});
            json_end_object(json);
        }
    }
    json_end_array(json);
    json_end_object(json);
}

static bool write_page(const Sheet *sheet, FILE *file) {
    HtmlPage page;
    JsonWriter *json = &page.json;
    if (!page_begin(&page, sheet->command, sheet->model, sheet->source)) {
        return false;
    }
    json_string(json, "status", sheet->status);
    page_paragraph(&page, "headline", sheet->headline);
    page_paragraph(&page, "message", sheet->message);
    json_begin_array(json, "warnings");
    for (int i = 0; i < sheet->warning_count; i++) {
        page_paragraph(&page, NULL, sheet->warnings[i]->message);
    }
    json_end_array(json);
    json_begin_array(json, "notes");
    for (int i = 0; i < sheet->notes.count; i++) {
        page_paragraph(&page, NULL, sheet->notes.items[i]);
    }
    json_end_array(json);
    json_begin_array(json, "plots");
    for (int i = 0; i < sheet->plots.count; i++) {
        put_plot(&page, sheet->plots.items[i]);
    }
    json_end_array(json);
    json_begin_array(json, "tables");
    for (int i = 0; i < sheet->tables.count; i++) {
        put_table(&page, sheet->tables.items[i]);
    }
    json_end_array(json);
    return page_finish(&page, file);
}

typedef struct {
    const SheetWriter *writer;
    const void *study;
    Sheet sheet;
} Filling;

static void fill(void *context) {
    Filling *filling = context;
    filling->writer->fill(&filling->sheet, filling->study);
}

bool sheet_write(const SheetWriter *writer, const void *study, const saltus_model *model,
                 const char *source, saltus_format format, FILE *file, saltus_error **error) {
    if (format == SALTUS_FORMAT_JSON) {
        writer->write_json(study, file);
        return stream_conclude(file, true, error);
    }
    if (format == SALTUS_FORMAT_TRAJECTORY && writer->write_csv) {
        return stream_conclude(file, writer->write_csv(study, file), error);
    }
    if (format != SALTUS_FORMAT_TEXT && format != SALTUS_FORMAT_PAGE &&
        format != SALTUS_FORMAT_FIGURE) {
        return error_set(error, SALTUS_ERROR_INPUT, "%s writes no such format", writer->command);
    }
    Filling filling = {
        writer, study, {arena_create(), model, source ? source : "", .command = writer->command}};
    Sheet *sheet = &filling.sheet;
    bool written = sheet->arena && arena_try(sheet->arena, fill, &filling);
    if (written && format == SALTUS_FORMAT_FIGURE) {
        sheet_write_figure(sheet, file);
    } else if (written) {
        written = (format == SALTUS_FORMAT_PAGE ? write_page : write_text)(sheet, file);
    }
    arena_destroy(sheet->arena);
    return stream_conclude(file, written, error);
}
