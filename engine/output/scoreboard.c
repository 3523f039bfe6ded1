/* The standings of a comparison, as text or JSON. */
#include "output/scoreboard.h"

#include "output/report/report.h"
#include "output/stream.h"
#include "output/text/columns.h"
#include "output/text/json.h"

#include <inttypes.h>
#include <math.h>

static void add_figure(Columns *table, double value) {
    columns_add(table, isnan(value) ? "-" : value == 0 ? "%.0f" : "%.1e", value);
}

static void add_time(Columns *table, double seconds) {
    char text[DURATION_SIZE];
    columns_add(table, "%s", isnan(seconds) ? "-" : duration_text(text, seconds));
}

static void add_row(Columns *table, const saltus_comparison_row *row) {
    columns_add(table, "%s", row->solver);
    columns_add(table, "%s", row->locator);
    columns_add(table, "%s%s", saltus_status_name(row->status),
                row->warning_count ? ", warned" : "");
    if (row->status == SALTUS_REFUSED) {
        columns_add_each(table, "||||||||||");
        return;
    }
    columns_add(table, "%" PRId64, row->events);
    columns_add(table, "%" PRId64, row->missed);
    columns_add(table, "%" PRId64, row->spurious);
    add_figure(table, row->max_time_error);
    add_figure(table, row->max_guard_residual);
    columns_add(table, "%" PRId64, row->flow_evals);
    columns_add(table, "%" PRId64, row->guard_evals);
    columns_add(table, "%" PRId64, row->fallbacks);
    add_time(table, row->seconds);
    add_time(table, row->detect_seconds);
    add_time(table, row->locate_seconds);
}

static void write_remark(FILE *file, const saltus_comparison_row *row, const char *label,
                         const char *text) {
    plain_text(file, row->solver);
    fputs(", ", file);
    plain_text(file, row->locator);
    fprintf(file, ": %s", label);
    plain_text(file, text);
    putc('\n', file);
}

static void write_remarks(const saltus_standings *standings, FILE *file) {
    fputs(standings->caveats, file);
    bool tails = false;
    for (int i = 0; i < standings->row_count; i++) {
        const saltus_comparison_row *row = standings->rows[i];
        tails |= row->in_zeno_tails > 0;
        if (row->warning_count > 0) {
            write_remark(file, row, "warning: ", row->warning);
        }
        if (!row->completed) {
            write_remark(file, row, "", row->message);
        } else if (isfinite(row->drift_time)) {
            char text[160];
            snprintf(text, sizeof text,
                     "had drifted far off by t = %.6g, so its later mismatches may not be the "
                     "locator's fault",
                     row->drift_time);
            write_remark(file, row, "", text);
        }
    }
    if (tails) {
        fputs("Runs follow a Zeno tail to different depths; that counts as neither missed nor "
              "spurious.\n",
              file);
    }
}

static bool write_text(const saltus_standings *standings, FILE *file) {
    fprintf(file, "At rtol %.3g%s, against %s.\n\n", standings->rtol,
            standings->native ? " on native code" : "", standings->reference);
    Columns table = {.layout = "lllrrrrrrrrrrr"};
    columns_add_each(&table, "||||||time|guard|flow|guard||total|detecting|locating");
    columns_add_each(&table, "solver|locator|status|events|missed|spurious|error|residual|evals|"
                             "evals|fallbacks|time|time|time");
    for (int i = 0; i < standings->row_count; i++) {
        add_row(&table, standings->rows[i]);
    }
    bool written = columns_write(&table, file);
    putc('\n', file);
    write_remarks(standings, file);
    scoreboard_write_verdict(standings, file);
    return written;
}

static void put_row(JsonWriter *json, const saltus_comparison_row *row) {
    json_begin_object(json, NULL);
    json_string(json, "solver", row->solver);
    json_string(json, "locator", row->locator);
    json_string(json, "status", saltus_status_name(row->status));
    if (*row->message) {
        json_string(json, "message", row->message);
    }
    if (*row->warning) {
        json_string(json, "warning", row->warning);
    }
    json_integer(json, "warning_count", row->warning_count);
    json_integer(json, "events", row->events);
    json_integer(json, "missed", row->missed);
    json_integer(json, "spurious", row->spurious);
    json_integer(json, "in_zeno_tails", row->in_zeno_tails);
    json_number(json, "drift_time", row->drift_time);
    json_number(json, "max_time_error", row->max_time_error);
    json_number(json, "max_guard_residual", row->max_guard_residual);
    json_integer(json, "flow_evals", row->flow_evals);
    json_integer(json, "guard_evals", row->guard_evals);
    json_integer(json, "fallbacks", row->fallbacks);
    json_number(json, "seconds", row->seconds);
    json_number(json, "detect_seconds", row->detect_seconds);
    json_number(json, "locate_seconds", row->locate_seconds);
    json_integer(json, "repeats", row->repeats);
    json_end_object(json);
}

static void write_json(const saltus_standings *standings, FILE *file) {
    JsonWriter json = {.file = file};
    json_begin_object(&json, NULL);
    json_string(&json, "reference", standings->reference);
    json_string(&json, "caveats", standings->caveats);
    json_number(&json, "horizon", standings->horizon);
    if (standings->sundials_optimised < 0) {
        json_string(&json, "sundials_optimised", NULL);
    } else {
        json_bool(&json, "sundials_optimised", standings->sundials_optimised);
    }
    json_begin_array(&json, "rows");
    for (int i = 0; i < standings->row_count; i++) {
        put_row(&json, standings->rows[i]);
    }
    json_end_array(&json);
    json_end_object(&json);
}

bool saltus_write_standings(const saltus_standings *standings, const saltus_model *model,
                            const char *source, saltus_format format, FILE *file,
                            saltus_error **error) {
    switch (format) {
    case SALTUS_FORMAT_TEXT:
        return stream_conclude(file, write_text(standings, file), error);
    case SALTUS_FORMAT_JSON:
        write_json(standings, file);
        return stream_conclude(file, true, error);
    case SALTUS_FORMAT_PAGE:
        return stream_conclude(
            file, report_write_comparison(model, source ? source : "", standings, file), error);
    default:
        return error_set(error, SALTUS_ERROR_INPUT,
                         "a comparison is written as text, JSON or a page");
    }
}
