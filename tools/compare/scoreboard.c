#include "compare/scoreboard.h"

#include "record/columns.h"
#include "record/json.h"

#include <inttypes.h>
#include <math.h>

static void add_figure(Columns *table, double value) {
    columns_add(table, isnan(value) ? "-" : value == 0 ? "%.0f" : "%.1e", value);
}

static void add_time(Columns *table, double seconds) {
    char text[DURATION_SIZE];
    columns_add(table, "%s", isnan(seconds) ? "-" : duration_text(text, seconds));
}

static void add_row(Columns *table, const Entry *entry) {
    const saltus_result *result = &entry->trial.result;
    columns_add(table, "%s", entry->solver);
    columns_add(table, "%s", entry->locator);
    columns_add(table, "%s", saltus_status_name(result->status));
    if (result->status == SALTUS_REFUSED) {
        columns_add_each(table, "|||||||||");
        return;
    }
    columns_add(table, "%" PRId64, result->events);
    columns_add(table, "%" PRId64, entry->score.missed);
    columns_add(table, "%" PRId64, entry->score.spurious);
    add_figure(table, entry->score.max_error);
    add_figure(table, entry->trial.max_residual);
    columns_add(table, "%" PRId64, result->flow_evals);
    columns_add(table, "%" PRId64, result->guard_evals);
    columns_add(table, "%" PRId64, result->fallbacks);
    add_time(table, entry->total.best);
    add_time(table, entry->locating.best);
}

static void write_remark(FILE *file, const Entry *entry, const char *text) {
    plain_text(file, entry->solver);
    fputs(", ", file);
    plain_text(file, entry->locator);
    fputs(": ", file);
    plain_text(file, text);
    putc('\n', file);
}

static void write_remarks(const Contest *contest, FILE *file) {
    fputs(contest->reference.caveats, file);
    bool tails = false;
    for (int i = 0; i < contest->scored_count; i++) {
        const Entry *entry = &contest->entries[i];
        tails |= entry->score.in_tails > 0;
        if (!trial_completed(&entry->trial)) {
            write_remark(file, entry, entry->trial.message);
        } else if (isfinite(entry->score.drift_time)) {
            char text[160];
            snprintf(text, sizeof text,
                     "had drifted far off by t = %.6g, so its later mismatches may not be the "
                     "locator's fault",
                     entry->trial.direction * entry->score.drift_time);
            write_remark(file, entry, text);
        }
    }
    if (tails) {
        fputs("Runs follow a Zeno tail to different depths; that counts as neither missed nor "
              "spurious.\n",
              file);
    }
}

bool scoreboard_write_text(const Contest *contest, FILE *file) {
    fprintf(file, "At rtol %.3g%s, against %s.\n\n", contest->reference.rtol,
            contest->reference.tight.result.native ? " on native code" : "",
            contest->reference.origin);
    Columns table = {.layout = "lllrrrrrrrrrr"};
    columns_add_each(&table, "||||||time|guard|flow|guard||total|locating");
    columns_add_each(&table, "solver|locator|status|events|missed|spurious|error|residual|evals|"
                             "evals|fallbacks|time|time");
    for (int i = 0; i < contest->scored_count; i++) {
        add_row(&table, &contest->entries[i]);
    }
    bool written = columns_write(&table, file);
    putc('\n', file);
    write_remarks(contest, file);
    scoreboard_write_verdict(contest, file);
    return written;
}

static void put_row(JsonWriter *json, const Entry *entry) {
    const saltus_result *result = &entry->trial.result;
    json_begin_object(json, NULL);
    json_string(json, "solver", entry->solver);
    json_string(json, "locator", entry->locator);
    json_string(json, "status", saltus_status_name(result->status));
    if (*entry->trial.message) {
        json_string(json, "message", entry->trial.message);
    }
    json_integer(json, "events", result->events);
    json_integer(json, "missed", entry->score.missed);
    json_integer(json, "spurious", entry->score.spurious);
    json_integer(json, "in_zeno_tails", entry->score.in_tails);
    json_number(json, "drift_time", entry->trial.direction * entry->score.drift_time);
    json_number(json, "max_time_error", entry->score.max_error);
    json_number(json, "max_guard_residual", entry->trial.max_residual);
    json_integer(json, "flow_evals", result->flow_evals);
    json_integer(json, "guard_evals", result->guard_evals);
    json_integer(json, "fallbacks", result->fallbacks);
    json_number(json, "seconds", entry->total.best);
    json_number(json, "locate_seconds", entry->locating.best);
    json_integer(json, "repeats", entry->repeats);
    json_end_object(json);
}

void scoreboard_write_json(const Contest *contest, FILE *file) {
    const Reference *reference = &contest->reference;
    JsonWriter json = {.file = file};
    json_begin_object(&json, NULL);
    json_string(&json, "reference", reference->origin);
    json_string(&json, "caveats", reference->caveats);
    json_number(&json, "horizon", reference->tight.direction * reference->horizon);
    json_begin_array(&json, "rows");
    for (int i = 0; i < contest->scored_count; i++) {
        put_row(&json, &contest->entries[i]);
    }
    json_end_array(&json);
    json_end_object(&json);
}
