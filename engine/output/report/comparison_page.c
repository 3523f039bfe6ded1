#include "output/report/page.h"
#include "output/report/report.h"

#include <math.h>

enum { ERROR_POINTS = 120000 };

static void write_figures(HtmlPage *page, const saltus_comparison_row *row) {
    JsonWriter *json = &page->json;
    page_name(page, "solver", row->solver);
    page_name(page, "locator", row->locator);
    page_name(page, "status", saltus_status_name(row->status));
    page_paragraph(page, "message", row->completed ? "" : row->message);
    page_paragraph(page, "warning", row->warning);
    json_bool(json, "completed", row->completed);
    json_integer(json, "events", row->events);
    json_integer(json, "missed", row->missed);
    json_integer(json, "spurious", row->spurious);
    json_integer(json, "flowEvals", row->flow_evals);
    json_integer(json, "guardEvals", row->guard_evals);
    json_integer(json, "fallbacks", row->fallbacks);
    json_number(json, "timeError", row->max_time_error);
    json_number(json, "residual", row->max_guard_residual);
    json_number(json, "seconds", row->seconds);
    json_number(json, "detectSeconds", row->detect_seconds);
    json_number(json, "locateSeconds", row->locate_seconds);
}

static bool write_errors(HtmlPage *page, const saltus_comparison_row *row, size_t row_count) {
    Curve curve;
    if (!curve_init(&curve, ERROR_POINTS, (int)row_count)) {
        return false;
    }
    for (size_t i = 0; i < row->error_count; i++) {
        curve_add(&curve, row->times[i], fabs(row->errors[i]));
    }
    json_begin_object(&page->json, "errors");
    page_curve(page, &curve);
    json_end_object(&page->json);
    curve_free(&curve);
    return true;
}

static void write_work(JsonWriter *json, const saltus_comparison_row *row) {
    json_begin_array(json, "work");
    for (size_t i = 0; i < row->work_count; i++) {
        json_begin_object(json, NULL);
        json_number(json, "rtol", row->work[i]->rtol);
        json_number(json, "timeError", row->work[i]->max_time_error);
        json_number(json, "seconds", row->work[i]->seconds);
        json_integer(json, "flowEvals", row->work[i]->flow_evals);
        json_end_object(json);
    }
    json_end_array(json);
}

bool report_write_comparison(const saltus_model *model, const char *source,
                             const saltus_standings *standings, FILE *out) {
    HtmlPage page;
    if (!page_begin(&page, "compare", model, source)) {
        return false;
    }
    bool ok = true;
    size_t row_count = (size_t)standings->row_count;
    page_paragraph(&page, "reference", standings->reference);
    page_paragraph(&page, "caveats", standings->caveats);
    json_begin_array(&page.json, "rows");
    for (size_t r = 0; ok && r < row_count; r++) {
        json_begin_object(&page.json, NULL);
        write_figures(&page, standings->rows[r]);
        write_work(&page.json, standings->rows[r]);
        ok = write_errors(&page, standings->rows[r], row_count);
        json_end_object(&page.json);
    }
    json_end_array(&page.json);
    return page_finish(&page, out) && ok;
}
