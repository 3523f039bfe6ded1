#include "output/text/columns.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* A longer cell sticks out, rather than push every row aside. */
enum { MOST_COLUMNS = 16, WIDEST = 48 };

static void write_plain(FILE *file, const char *text, bool keep_lines) {
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        bool two_byte_control = at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0;
        bool control = *at < ' ' || *at == 0x7f || two_byte_control;
        putc(control && !(keep_lines && *at == '\n') ? ' ' : *at, file);
        at += two_byte_control;
    }
}

void plain_text(FILE *file, const char *text) {
    write_plain(file, text, false);
}

void plain_lines(FILE *file, const char *text) {
    write_plain(file, text, true);
}

const char *plural(long long count) {
    return count == 1 ? "" : "s";
}

const char *duration_text(char text[DURATION_SIZE], double seconds) {
    if (seconds >= 7200) {
        snprintf(text, DURATION_SIZE, "%.1f h", seconds / 3600);
    } else if (seconds >= 120) {
        snprintf(text, DURATION_SIZE, "%.3g min", seconds / 60);
    } else if (seconds >= 0.9995) {
        snprintf(text, DURATION_SIZE, "%.3g s", seconds);
    } else if (seconds >= 0.9995e-3) {
        snprintf(text, DURATION_SIZE, "%.3g ms", seconds * 1e3);
    } else {
        snprintf(text, DURATION_SIZE, "%.3g µs", seconds * 1e6);
    }
    return text;
}

static bool make_room(Columns *table) {
    if (table->count < table->capacity) {
        return true;
    }
    size_t capacity = 2 * table->capacity + 64;
    char **cells = realloc(table->cells, capacity * sizeof *cells);
    if (cells) {
        table->cells = cells;
        table->capacity = capacity;
    }
    return cells != NULL;
}

void columns_add(Columns *table, const char *format, ...) {
    va_list values;
    va_start(values, format);
    if (make_room(table) && vasprintf(&table->cells[table->count], format, values) >= 0) {
        table->count++;
    } else {
        table->out_of_memory = true;
    }
    va_end(values);
}

void columns_add_each(Columns *table, const char *text) {
    for (bool more = true; more;) {
        int length = (int)strcspn(text, "|");
        columns_add(table, "%.*s", length, text);
        more = text[length] != '\0';
        text += length + more;
    }
}

static int width_of(const char *text) {
    int width = 0;
    for (; *text; text++) {
        width += (*text & 0xc0) != 0x80;
    }
    return width;
}

/* Spaces are owed until text follows them, so that no line ends in any. */
static void write_row(const Columns *table, char *const *cells, const int *widths, FILE *file) {
    int owed = table->indent;
    for (int i = 0; table->layout[i]; i++) {
        int width = width_of(cells[i]);
        int padding = widths[i] > width ? widths[i] - width : 0;
        bool right = table->layout[i] == 'r';
        owed += right ? padding : 0;
        if (width > 0) {
            fprintf(file, "%*s", owed, "");
            plain_text(file, cells[i]);
            owed = 0;
        }
        owed += (right ? 0 : padding) + 2;
    }
    putc('\n', file);
}

bool columns_write(Columns *table, FILE *file) {
    size_t across = strlen(table->layout);
    int widths[MOST_COLUMNS] = {0};
    for (size_t i = 0; i < table->count; i++) {
        int width = width_of(table->cells[i]);
        if (width > widths[i % across] && width <= WIDEST) {
            widths[i % across] = width;
        }
    }
    for (size_t i = 0; !table->out_of_memory && i + across <= table->count; i += across) {
        write_row(table, table->cells + i, widths, file);
    }
    for (size_t i = 0; i < table->count; i++) {
        free(table->cells[i]);
    }
    free(table->cells);
    return !table->out_of_memory;
}
