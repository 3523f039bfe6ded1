#include "output/text/csv.h"

#include "output/text/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool is_blank(char c) {
    return (unsigned char)c <= ' ' || c == 0x7f;
}

static bool starts_formula(const char *text) {
    while (*text && is_blank(*text)) {
        text++;
    }
    return *text == '=' || *text == '+' || *text == '-' || *text == '@';
}

void csv_write_text(FILE *file, const char *text) {
    bool quoted = strpbrk(text, "\",;") != NULL;
    if (quoted) {
        putc_unlocked('"', file);
    }
    if (starts_formula(text)) {
        putc_unlocked('\'', file);
    }
    for (; *text; text++) {
        putc_unlocked(is_blank(*text) ? ' ' : *text, file);
        if (*text == '"') {
            putc_unlocked('"', file);
        }
        /* Where the semicolon is the separator, a spreadsheet starts a new cell here. */
        if (*text == ';' && starts_formula(text + 1)) {
            putc_unlocked('\'', file);
        }
    }
    if (quoted) {
        putc_unlocked('"', file);
    }
}

bool csv_values_init(CsvValues *columns, const Selection *selection) {
    size_t room = (size_t)saltus_model_describe(selection->model)->variable_count + 1;
    *columns = (CsvValues){selection->model, selection, selection->count, .mode = -1,
                           .present = calloc(room, sizeof(bool))};
    return columns->present != NULL;
}

void csv_values_free(CsvValues *columns) {
    free(columns->present);
    columns->present = NULL;
}

bool csv_has_column(const char *header, const char *name) {
    while (*header) {
        size_t length = strcspn(header, ",");
        if (strncmp(header, name, length) == 0 && name[length] == '\0') {
            return true;
        }
        header += length + (header[length] == ',');
    }
    return false;
}

void csv_values_differentiate(CsvValues *columns, const saltus_result *start, bool of_time) {
    columns->by_count = start->by_count;
    columns->by = start->by;
    columns->of_time = of_time;
}

/* An element's name may hold a comma, but no name holds a quote. */
static void put_derivative_names(const CsvValues *columns, FILE *file, const char *name) {
    for (int k = 0; k < columns->by_count; k++) {
        const char *quote = strchr(name, ',') || strchr(columns->by[k], ',') ? "\"" : "";
        fprintf(file, ",%sd(%s)/d(%s)%s", quote, name, columns->by[k], quote);
    }
}

static void put_derivatives(const CsvValues *columns, FILE *file, const double *row, bool present) {
    for (int k = 0; k < columns->by_count; k++) {
        putc_unlocked(',', file);
        if (present) {
            number_write(file, row[k]);
        }
    }
}

/* A parameter's are mostly 0 and 1. */
static bool is_differentiated(const CsvValues *columns, int place) {
    int variable = selection_at(columns->selection, place);
    return columns->by_count > 0 && !columns->of_time &&
           saltus_model_variable(columns->model, variable)->kind != SALTUS_PARAMETER;
}

void csv_values_header(const CsvValues *columns, FILE *file, const char *start) {
    fputs(start, file);
    for (int i = 0; i < columns->count; i++) {
        const char *name = selection_name(columns->selection, i);
        fputs(csv_has_column(start, name) ? ",variable." : ",", file);
        csv_write_text(file, name);
    }
    for (int i = 0; i < columns->count; i++) {
        if (is_differentiated(columns, i)) {
            put_derivative_names(columns, file, selection_name(columns->selection, i));
        }
    }
    if (columns->of_time) {
        put_derivative_names(columns, file, "t");
    }
    putc_unlocked('\n', file);
}

static bool mode_has(CsvValues *columns, int mode, int variable) {
    if (columns->mode != mode) {
        const saltus_mode_info *info = saltus_model_mode(columns->model, mode);
        memset(columns->present, 0,
               (size_t)saltus_model_describe(columns->model)->variable_count * sizeof(bool));
        for (int i = 0; i < info->variable_count; i++) {
            columns->present[info->variables[i]] = true;
        }
        columns->mode = mode;
    }
    return columns->present[variable];
}

void csv_values_cells(CsvValues *columns, FILE *file, int mode, const double *values) {
    char cells[1024];
    size_t length = 0;
    for (int i = 0; i < columns->count; i++) {
        cells[length++] = ',';
        int variable = selection_at(columns->selection, i);
        if (!isnan(values[variable]) || mode_has(columns, mode, variable)) {
            length += number_format(cells + length, values[variable]);
        }
        if (length + NUMBER_SIZE + 2 > sizeof cells) {
            fwrite_unlocked(cells, 1, length, file);
            length = 0;
        }
    }

    fwrite_unlocked(cells, 1, length, file);
}

static void next_cell(FILE *file, const char *text) {
    putc_unlocked(',', file);
    csv_write_text(file, text);
}

void csv_sample(CsvValues *columns, FILE *file, const saltus_sample *sample) {
    number_write(file, sample->t);
    next_cell(file, saltus_model_mode(columns->model, sample->mode)->name);
    csv_values_cells(columns, file, sample->mode, sample->values);
    for (int i = 0; sample->sensitivity && i < columns->count; i++) {
        if (is_differentiated(columns, i)) {
            int variable = selection_at(columns->selection, i);
            put_derivatives(columns, file,
                            sample->sensitivity + (size_t)variable * (size_t)columns->by_count,
                            mode_has(columns, sample->mode, variable));
        }
    }
    putc_unlocked('\n', file);
}

void csv_event(CsvValues *columns, FILE *file, const saltus_event *event) {
    number_write(file, event->t);
    next_cell(file, event->name);
    next_cell(file, event->classes);
    next_cell(file, saltus_model_mode(columns->model, event->from)->name);
    next_cell(file, saltus_model_mode(columns->model, event->to)->name);
    next_cell(file, event->located_by);
    csv_values_cells(columns, file, event->to, event->after);
    put_derivatives(columns, file, event->dt, true);
    putc_unlocked('\n', file);
}

void csv_decision(FILE *file, const saltus_decision *decision) {
    number_write(file, decision->t);
    next_cell(file, decision->guard);
    next_cell(file, decision->decided);
    next_cell(file, decision->why);
    putc_unlocked('\n', file);
}
