/* The result of a study as facts, tables and plots, from which its summary, its page and its figure
 * are all written. Texts are kept by their address. */
#ifndef SALTUS_OUTPUT_SHEET_SHEET_H
#define SALTUS_OUTPUT_SHEET_SHEET_H

#include "base/arena.h"
#include "output/report/curve.h"
#include "saltus/output.h"

/* Specks are for clouds of many points, and rings for a few that stand out. */
typedef enum { STROKE_LINE, STROKE_DASHES, STROKE_DOTS, STROKE_SPECKS, STROKE_RINGS } Stroke;

typedef struct {
    const char *name; /* for the legend, or NULL */
    Stroke stroke;
    int colour;
    LIST(CurvePoint) points; /* NaN breaks a line */
} PlotSeries;

typedef struct {
    const char *x_name, *y_name;
    LIST(PlotSeries *) series;
} Plot;

typedef struct {
    const char *title;
    const char *layout;       /* as for Columns */
    LIST(const char *) cells; /* by rows, the headings first */
} SheetTable;

typedef struct {
    Arena *arena;
    const saltus_model *model;
    const char *source, *command;
    const char *status, *headline, *message;
    int warning_count;
    const saltus_warning *const *warnings;
    LIST(const char *) notes;
    LIST(SheetTable *) tables;
    LIST(Plot *) plots;
} Sheet;

/* A study's own parts: it fills a sheet, and writes its JSON and its CSV itself. */
typedef struct {
    const char *command;
    void (*fill)(Sheet *sheet, const void *study);
    void (*write_json)(const void *study, FILE *file);
    bool (*write_csv)(const void *study, FILE *file); /* false without memory; may be NULL */
} SheetWriter;

bool sheet_write(const SheetWriter *writer, const void *study, const saltus_model *model,
                 const char *source, saltus_format format, FILE *file, saltus_error **error);

/* `headings` has bars between them. */
SheetTable *sheet_add_table(Sheet *sheet, const char *title, const char *layout,
                            const char *headings);
void sheet_add_cell(Sheet *sheet, SheetTable *table, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void sheet_add_note(Sheet *sheet, const char *format, ...) __attribute__((format(printf, 2, 3)));

Plot *sheet_add_plot(Sheet *sheet, const char *x_name, const char *y_name);
PlotSeries *sheet_add_series(Sheet *sheet, Plot *plot, const char *name, Stroke stroke, int colour);
void sheet_add_point(Sheet *sheet, PlotSeries *series, double x, double y);

/* In figure.c. */
void sheet_write_figure(const Sheet *sheet, FILE *file);

#endif
