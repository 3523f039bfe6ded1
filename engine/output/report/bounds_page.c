#include "output/report/ends.h"
#include "output/report/page.h"
#include "output/report/shown.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A box is a row of cells: two for time, then three for each variable. */
enum { T_LOW, T_HIGH, TIME_CELLS };
enum { LOW, HIGH, WIDTH, VARIABLE_CELLS };
enum { CELLS = 200000 };

typedef struct BoundedEvent {
    char *name, *classes, *t_low, *t_high;
} BoundedEvent;

struct BoundsReport {
    const saltus_model *model;
    const char *source;
    ShownVariables shown;
    int row_cells, count;
    double cells[CELLS];
    int64_t event_count;
    BoundedEvent events[ENDS_PLACES];
    bool out_of_memory;
};

BoundsReport *bounds_report_create(const saltus_model *model, const char *source) {
    BoundsReport *report = calloc(1, sizeof *report);
    if (report) {
        report->model = model;
        report->source = source;
        Selection all = selection_of_all(model);
        report->shown = shown_among(&all, NULL);
        report->row_cells = TIME_CELLS + VARIABLE_CELLS * report->shown.count;
    }
    return report;
}

static void free_event(BoundedEvent *event) {
    free(event->name);
    free(event->classes);
    free(event->t_low);
    free(event->t_high);
}

void bounds_report_free(BoundsReport *report) {
    for (int i = 0; report && i < ENDS_PLACES; i++) {
        free_event(&report->events[i]);
    }
    free(report);
}

static int by_start(const void *a, const void *b) {
    double difference = *(const double *)a - *(const double *)b;
    return (difference > 0) - (difference < 0);
}

static void widen(double *hull, const double *row, int row_cells) {
    hull[T_HIGH] = fmax(hull[T_HIGH], row[T_HIGH]);
    for (int c = TIME_CELLS; c < row_cells; c += VARIABLE_CELLS) {
        hull[c + LOW] = fmin(hull[c + LOW], row[c + LOW]);
        hull[c + HIGH] = fmax(hull[c + HIGH], row[c + HIGH]);
        hull[c + WIDTH] = fmax(hull[c + WIDTH], row[c + WIDTH]);
    }
}

/* Merges the boxes that start in the same one of equal slots of time, half as many as the boxes. */
static void make_room(BoundsReport *report) {
    size_t row_size = (size_t)report->row_cells * sizeof(double);
    qsort(report->cells, (size_t)report->count, row_size, by_start);
    const double *last = report->cells + (report->count - 1) * report->row_cells;
    double slot = 2 * (last[T_LOW] - report->cells[T_LOW]) / report->count;
    double *hull = report->cells;
    for (const double *row = hull + report->row_cells; row <= last; row += report->row_cells) {
        if (row[T_LOW] - hull[T_LOW] <= slot) {
            widen(hull, row, report->row_cells);
        } else {
            hull += report->row_cells;
            memmove(hull, row, row_size);
        }
    }
    report->count = (int)(hull - report->cells) / report->row_cells + 1;
}

void bounds_report_add_box(BoundsReport *report, const BoundsBox *box) {
    if (!isfinite(box->t_low) || !isfinite(box->t_high)) {
        return;
    }
    if (report->count == CELLS / report->row_cells) {
        make_room(report);
    }
    double *row = report->cells + report->count++ * report->row_cells;
    row[T_LOW] = fmin(box->t_low, box->t_high);
    row[T_HIGH] = fmax(box->t_low, box->t_high);
    for (int c = 0; c < report->shown.count; c++) {
        double *cells = row + TIME_CELLS + c * VARIABLE_CELLS;
        int variable = report->shown.variables[c];
        cells[LOW] = box->low[variable];
        cells[HIGH] = box->high[variable];
        cells[WIDTH] = box->width[variable];
    }
}

void bounds_report_add_event(BoundsReport *report, const char *name, const char *classes,
                             const char *t_low, const char *t_high) {
    BoundedEvent *event = &report->events[ends_place(report->event_count++)];
    free_event(event);
    *event = (BoundedEvent){strdup(name), strdup(classes), strdup(t_low), strdup(t_high)};
    report->out_of_memory |= !event->name || !event->classes || !event->t_low || !event->t_high;
}

static void write_bands(HtmlPage *page, const BoundsReport *report) {
    JsonWriter *json = &page->json;
    size_t stride = (size_t)report->row_cells * sizeof(double);
    page_column(page, "tLow", report->cells + T_LOW, report->count, stride);
    page_column(page, "tHigh", report->cells + T_HIGH, report->count, stride);
    json_begin_array(json, "bands");
    for (int c = 0; c < report->shown.count; c++) {
        const double *cells = report->cells + TIME_CELLS + c * VARIABLE_CELLS;
        json_begin_object(json, NULL);
        page_name(page, "name",
                  saltus_model_variable(report->model, report->shown.variables[c])->name);
        page_column(page, "low", cells + LOW, report->count, stride);
        page_column(page, "high", cells + HIGH, report->count, stride);
        page_column(page, "width", cells + WIDTH, report->count, stride);
        json_end_object(json);
    }
    json_end_array(json);
}

static void write_events(HtmlPage *page, const BoundsReport *report) {
    JsonWriter *json = &page->json;
    json_integer(json, "eventCount", report->event_count);
    json_begin_array(json, "events");
    for (int64_t i = 0; i < report->event_count; i = ends_next(i, report->event_count)) {
        const BoundedEvent *event = &report->events[ends_place(i)];
        json_begin_object(json, NULL);
        json_integer(json, "number", i + 1);
        page_name(page, "name", event->name);
        page_name(page, "classes", event->classes);
        page_paragraph(page, "low", event->t_low);
        page_paragraph(page, "high", event->t_high);
        json_end_object(json);
    }
    json_end_array(json);
}

bool bounds_report_write_page(const BoundsReport *report, const char *status, const char *message,
                              const ReportFact *facts, size_t fact_count, FILE *out) {
    HtmlPage page;
    if (report->out_of_memory || !page_begin(&page, "enclose", report->model, report->source)) {
        return false;
    }
    page_name(&page, "status", status);
    page_paragraph(&page, "message", message);
    json_begin_array(&page.json, "facts");
    for (size_t i = 0; i < fact_count; i++) {
        json_begin_array(&page.json, NULL);
        page_name(&page, NULL, facts[i].label);
        page_paragraph(&page, NULL, facts[i].text);
        json_end_array(&page.json);
    }
    json_end_array(&page.json);
    write_bands(&page, report);
    write_events(&page, report);
    return page_finish(&page, out);
}
