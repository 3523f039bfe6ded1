#include "analysis/sweep/row.h"

#include "output/text/number.h"

#include <stdlib.h>
#include <string.h>

enum { CELL_ROOM = 26, CHUNK_BYTES = 1 << 18, FIRINGS_BYTES = 1 << 26 };

/* Quoting and apostrophes can at most double a text. */
static size_t text_room(const char *text) {
    return 2 * strlen(text) + CELL_ROOM;
}

static size_t label_room(const SweepPlan *plan) {
    return 2 * plan->label_bytes + CELL_ROOM * (size_t)plan_label_count(plan);
}

static const char *outcome_header(const SweepPlan *plan) {
    return plan->section ? "status,t,mode,firing" : "status,t,mode,events";
}

static bool is_own_column(const SweepPlan *plan, const char *name) {
    return strcmp(name, "run") == 0 || csv_has_column(outcome_header(plan), name);
}

/* A varied name heads two columns; the second is told apart, for readers that go by name. */
static void write_header(FILE *file, const SweepPlan *plan) {
    fputs("run,", file);
    for (int i = 0; i < plan_label_count(plan); i++) {
        const char *name = plan_label_name(plan, i);
        fputs(is_own_column(plan, name) || strcmp(name, "warnings") == 0 ? "case." : "", file);
        csv_write_text(file, name);
        putc(',', file);
    }
    for (int i = 0; i < plan->axis_count; i++) {
        fputs(is_own_column(plan, plan->axes[i].name) ? "variable." : "", file);
        csv_write_text(file, plan->axes[i].name);
        putc(',', file);
    }
    fputs(outcome_header(plan), file);
    for (int i = 0; i < plan->shown.count; i++) {
        const char *name = selection_name(&plan->shown, i);
        fputs(plan->varied[selection_at(&plan->shown, i)] || is_own_column(plan, name) ? ",final."
                                                                                       : ",",
              file);
        csv_write_text(file, name);
    }
    /* A variable keeps the column of its own name. */
    fputs(saltus_model_find(plan->model, "warnings") < 0 ? ",warnings\n" : ",run.warnings\n", file);
}

char *row_header(const SweepPlan *plan) {
    size_t room = 3 * CELL_ROOM + label_room(plan);
    const saltus_variable_info *variable;
    for (int i = 0; (variable = saltus_model_variable(plan->model, i)); i++) {
        room += 2 * text_room(variable->name);
    }
    char *text = malloc(room);
    FILE *file = text ? fmemopen(text, room, "w") : NULL;
    if (!file) {
        free(text);
        return NULL;
    }
    write_header(file, plan);
    fclose(file);
    return text;
}

size_t row_room(const SweepPlan *plan) {
    const saltus_model_info *info = saltus_model_describe(plan->model);
    size_t mode_room = 0;
    for (int i = 0; i < info->mode_count; i++) {
        size_t room = text_room(saltus_model_mode(plan->model, i)->name);
        mode_room = room > mode_room ? room : mode_room;
    }
    return mode_room + label_room(plan) +
           CELL_ROOM * (size_t)(plan->axis_count + plan->shown.count + 5);
}

uint64_t chunk_most_rows(const SweepPlan *plan) {
    return plan->section ? 1 : 1 + CHUNK_BYTES / row_room(plan);
}

size_t chunk_room(const SweepPlan *plan) {
    return plan->section ? FIRINGS_BYTES + row_room(plan) : chunk_most_rows(plan) * row_room(plan);
}

static void write_count(FILE *file, uint64_t count) {
    if (count < 10) {
        putc_unlocked('0' + (int)count, file);
        return;
    }
    char text[NUMBER_SIZE];
    fwrite_unlocked(text, 1, number_format_integer(text, count), file);
}

void row_write_start(FILE *file, const SweepPlan *plan, uint64_t number) {
    write_count(file, number);
    putc_unlocked(',', file);
    for (int i = 0; i < plan_label_count(plan); i++) {
        csv_write_text(file, plan_label(plan, i, number));
        putc_unlocked(',', file);
    }
    for (int i = 0; i < plan->axis_count; i++) {
        number_write(file, axis_value(&plan->axes[i], number));
        putc_unlocked(',', file);
    }
}

void row_write_end(FILE *file, CsvValues *columns, const saltus_result *result) {
    if (!result || !result->values) {
        fputs_unlocked(saltus_status_name(result ? result->status : SALTUS_REFUSED), file);
        fputs_unlocked(",,,0", file);
        for (int i = 0; i < columns->count; i++) {
            putc_unlocked(',', file);
        }
        fprintf(file, ",%d\n", result ? result->warning_count : 0);
        return;
    }
    fputs_unlocked(saltus_status_name(result->status), file);
    putc_unlocked(',', file);
    number_write(file, result->t);
    putc_unlocked(',', file);
    csv_write_text(file, saltus_model_mode(columns->model, result->mode)->name);
    putc_unlocked(',', file);
    write_count(file, (uint64_t)result->events);
    csv_values_cells(columns, file, result->mode, result->values);
    putc_unlocked(',', file);
    write_count(file, (uint64_t)result->warning_count);
    putc_unlocked('\n', file);
}

size_t rows_drop_last_cell(char *text, size_t size) {
    char *kept = text;
    for (char *line = text, *end; (end = memchr(line, '\n', (size_t)(text + size - line)));
         line = end + 1) {
        size_t length = (size_t)((char *)memrchr(line, ',', (size_t)(end - line)) - line);
        memmove(kept, line, length);
        kept += length;
        *kept++ = '\n';
    }
    return (size_t)(kept - text);
}
