#include "output/report/page.h"
#include "output/report/recording.h"

enum { MAX_LISTED_VARIABLES = 12000, MAX_LISTED_WARNINGS = 50 };

static const char *variable_name(const RunReport *report, int variable) {
    return saltus_model_variable(report->model, variable)->name;
}

static void write_result(HtmlPage *page, const saltus_result *result) {
    JsonWriter *json = &page->json;
    json_string(json, "status", saltus_status_name(result->status));
    page_paragraph(page, "message", result->message);
    json_begin_object(json, "result");
    json_number(json, "t", result->t);
    json_number(json, "zenoTime", result->zeno_time);
    page_name(page, "solvers", result->solvers);
    page_name(page, "locator", result->locator);
    json_number(json, "rtol", result->rtol);
    json_bool(json, "native", result->native);
    json_integer(json, "steps", result->steps);
    json_integer(json, "flowEvals", result->flow_evals);
    json_integer(json, "guardEvals", result->guard_evals);
    json_integer(json, "restarts", result->restarts);
    json_integer(json, "fallbacks", result->fallbacks);
    json_number(json, "seconds", result->seconds);
    json_number(json, "compileSeconds", result->compile_seconds);
    json_end_object(json);
}

static void write_doubts(HtmlPage *page, const RunEnding *ending) {
    JsonWriter *json = &page->json;
    json_integer(json, "warningCount", ending->result->warning_count);
    json_begin_array(json, "warnings");
    const saltus_warning *warning;
    for (int i = 0; i < MAX_LISTED_WARNINGS && (warning = saltus_run_warning(ending->run, i));
         i++) {
        page_paragraph(page, NULL, warning->message);
    }
    json_end_array(json);
    const saltus_verification *verification = ending->verification;
    if (verification) {
        json_begin_object(json, "verify");
        json_bool(json, "agrees", verification->agrees);
        page_paragraph(page, "difference", verification->difference);
        json_number(json, "timeError", verification->time_error);
        json_number(json, "finalError", verification->final_error);
        page_name(page, "solvers", verification->solvers);
        json_number(json, "rtol", verification->rtol);
        page_paragraph(page, "caveats", verification->caveats);
        json_end_object(json);
    }
}

static void write_curves(HtmlPage *page, const RunReport *report) {
    JsonWriter *json = &page->json;
    json_bool(json, "chosenByUser", report->shown.by_user);
    json_begin_array(json, "curves");
    for (int c = 0; c < report->shown.count; c++) {
        if (run_report_plots(report, c)) {
            json_begin_object(json, NULL);
            page_name(page, "name", variable_name(report, report->shown.variables[c]));
            page_curve(page, &report->curves[c]);
            json_end_object(json);
        }
    }
    json_end_array(json);
    json_begin_object(json, "modeCurve");
    page_curve(page, &report->modes);
    json_end_object(json);
}

/* For each of the first variables, its values along the orbit and at the marks. */
static void write_coordinates(HtmlPage *page, const RunReport *report) {
    JsonWriter *json = &page->json;
    const PhasePath *orbit = &report->orbit;
    const Marks *marks = &report->marks;
    size_t stride = (size_t)orbit->width * sizeof(double);
    page_column(page, "orbitTimes", orbit->cells, orbit->count, stride);
    json_bool(json, "orbitCutShort", orbit->cut_short);
    json_begin_array(json, "coordinates");
    for (int c = 0; c + 1 < orbit->width; c++) {
        if (run_report_plots(report, c)) {
            json_begin_object(json, NULL);
            page_name(page, "name", variable_name(report, report->shown.variables[c]));
            page_column(page, "orbit", orbit->cells + 1 + c, orbit->count, stride);
            page_column(page, "marks", &marks->items->values[c], marks->count, sizeof(EventMark));
            json_end_object(json);
        }
    }
    json_end_array(json);
}

static void write_marks(HtmlPage *page, const Marks *marks) {
    JsonWriter *json = &page->json;
    json_begin_array(json, "kinds");
    for (int k = 0; k < marks->kind_count; k++) {
        json_begin_object(json, NULL);
        char name[FAMILY_NAME_SIZE];
        page_name(page, "name", mark_kind_name(name, &marks->kinds[k]));
        json_bool(json, "several", marks->kinds[k].several);
        json_integer(json, "count", marks->kinds[k].count);
        json_bool(json, "named", k < MAX_KINDS - 1);
        json_end_object(json);
    }
    json_end_array(json);
    page_column(page, "markTimes", &marks->items->t, marks->count, sizeof(EventMark));
    page_column(page, "markIndices", &marks->items->index, marks->count, sizeof(EventMark));
    json_begin_array(json, "markKinds");
    for (int i = 0; i < marks->count; i++) {
        json_integer(json, NULL, marks->items[i].kind);
    }
    json_end_array(json);
}

static void write_changes(HtmlPage *page, const RunReport *report, const ListedEvent *event) {
    JsonWriter *json = &page->json;
    json_bool(json, "moreChanges", event->change_count > MAX_CHANGES);
    json_begin_array(json, "changes");
    for (int i = 0; i < event->change_count && i < MAX_CHANGES; i++) {
        json_begin_array(json, NULL);
        page_name(page, NULL, variable_name(report, event->changes[i].variable));
        json_number(json, NULL, event->changes[i].before);
        json_number(json, NULL, event->changes[i].after);
        json_end_array(json);
    }
    json_end_array(json);
}

static void write_log(HtmlPage *page, const RunReport *report) {
    JsonWriter *json = &page->json;
    json_integer(json, "eventCount", report->event_count);
    json_begin_array(json, "events");
    for (int64_t i = 0; i < report->event_count; i = ends_next(i, report->event_count)) {
        const ListedEvent *event = &report->log[ends_place(i)];
        json_begin_object(json, NULL);
        json_integer(json, "number", i + 1);
        json_number(json, "t", event->t);
        page_name(page, "name", event->name);
        json_string(json, "classes", event->classes);
        json_integer(json, "from", event->from);
        json_integer(json, "to", event->to);
        page_name(page, "locatedBy", event->located_by);
        write_changes(page, report, event);
        json_end_object(json);
    }
    json_end_array(json);
}

static void write_variables(HtmlPage *page, const RunReport *report, const double *final) {
    JsonWriter *json = &page->json;
    const Extremes *extremes = report->extremes;
    int count = report->variable_count;
    json_integer(json, "variableCount", count);
    count = count < MAX_LISTED_VARIABLES ? count : MAX_LISTED_VARIABLES;

    json_begin_object(json, "variables");
    json_begin_array(json, "names");
    for (int v = 0; v < count; v++) {
        page_name(page, NULL, variable_name(report, v));
    }
    json_end_array(json);
    json_begin_array(json, "kinds");
    for (int v = 0; v < count; v++) {
        json_integer(json, NULL, saltus_model_variable(report->model, v)->kind);
    }
    json_end_array(json);
    page_column(page, "low", &extremes->low.value, count, sizeof *extremes);
    page_column(page, "lowAt", &extremes->low.t, count, sizeof *extremes);
    page_column(page, "high", &extremes->high.value, count, sizeof *extremes);
    page_column(page, "highAt", &extremes->high.t, count, sizeof *extremes);
    page_column(page, "final", final, final ? count : 0, sizeof *final);
    json_end_object(json);
}

bool run_report_write_page(const RunReport *report, const RunEnding *ending, FILE *out) {
    HtmlPage page;
    if (!page_begin(&page, "run", report->model, report->source)) {
        return false;
    }
    write_result(&page, ending->result);
    write_doubts(&page, ending);
    write_curves(&page, report);
    lanes_write(&report->lanes, &page);
    write_coordinates(&page, report);
    write_marks(&page, &report->marks);
    heat_write(&report->heat, &page);
    write_log(&page, report);
    write_variables(&page, report, ending->result->values);
    return page_finish(&page, out);
}
