#include "scenario/read/csv_cells.h"

#include "scenario/read/token.h"
#include "scenario/read/unicode.h"

#include <string.h>
#include <strings.h>

static bool ends_cell(const Csv *csv, char c) {
    return !c || c == '\n' || c == csv->separator || (csv->separator == ' ' && c == '\t');
}

static int skip_padding(const Csv *csv, int at) {
    const char *text = csv->source->text;
    while (text[at] == ' ' || (text[at] == '\t' && csv->separator != '\t')) {
        at++;
    }
    return at;
}

static CsvCell trimmed(CsvCell cell) {
    while (cell.length > 0 && is_blank(cell.text[0])) {
        cell.text++;
        cell.length--;
    }
    while (cell.length > 0 && is_blank(cell.text[cell.length - 1])) {
        cell.length--;
    }
    return cell;
}

/* Text after a closing quote makes the whole an unquoted cell, as in a title. */
static CsvCell scan_cell(const Csv *csv, int start) {
    const char *text = csv->source->text;
    start = skip_padding(csv, start);
    int at = start;
    if (text[at] == '"') {
        for (at++; text[at] != '"' || text[at + 1] == '"'; at += 1 + (text[at] == '"')) {
            if (!text[at]) {
                return (CsvCell){text + start, 0, true, -1};
            }
        }
        int end = csv->separator == ' ' ? at + 1 : skip_padding(csv, at + 1);
        if (ends_cell(csv, text[end])) {
            return trimmed((CsvCell){text + start + 1, at - start - 1, true, end});
        }
    }
    while (!ends_cell(csv, text[at])) {
        at++;
    }
    return trimmed((CsvCell){text + start, at - start, false, at});
}

int csv_width(const Csv *csv, int row) {
    return csv->rows.items[row + 1] - csv->rows.items[row] - csv->margin;
}

CsvCell csv_cell(const Csv *csv, int row, int column) {
    if (column >= csv_width(csv, row)) {
        int end = scan_cell(csv, csv->cells.items[csv->rows.items[row + 1] - 1]).end;
        return (CsvCell){csv->source->text + end, 0, false, end};
    }
    return scan_cell(csv, csv->cells.items[csv->rows.items[row] + csv->margin + column]);
}

void csv_refuse_at(const Csv *csv, const char *place, const char *message) {
    csv->reader->source = csv->source;
    refuse(csv->reader, source_position(csv->source, (int)(place - csv->source->text)), "%s",
           message);
}

void csv_refuse(const Csv *csv, int row, int column, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *message = arena_vformat(csv->arena, format, arguments);
    va_end(arguments);
    csv_refuse_at(csv, csv_cell(csv, row, column).text, message);
}

/* Adds the row at `at` without the empty cells at its end, and returns where it ends. */
static int split_row(Csv *csv, int at) {
    const char *text = csv->source->text;
    int first = csv->cells.count;
    int filled = first;
    for (;; at++) {
        CsvCell cell = scan_cell(csv, at);
        if (cell.end < 0) {
            csv_refuse_at(csv, cell.text, "these quotes are never closed");
        }
        if (cell.length > 0 && csv->cells.count - first < csv->margin) {
            csv->margin = csv->cells.count - first;
        }
        LIST_PUSH(csv->arena, csv->cells, at);
        filled = cell.length > 0 ? csv->cells.count : filled;
        at = cell.end;
        if (!text[at] || text[at] == '\n') {
            break;
        }
    }
    csv->cells.count = filled;
    if (filled > first) {
        LIST_PUSH(csv->arena, csv->rows, first);
    }
    return at;
}

/* Excel reads and writes a first line such as "sep=;". */
static bool declares_separator(const char *text) {
    return strncasecmp(text, "sep=", 4) == 0 && text[4] && strchr(";|,", text[4]) &&
           text[5] == '\n';
}

void csv_split(Csv *csv, char separator) {
    const char *text = csv->source->text;
    if (source_count(csv->source, (const char[]){'\n', separator, '\0'}) > MAX_CELLS) {
        csv_refuse_at(csv, text,
                      arena_format(csv->arena, "more cells than the limit of %d", MAX_CELLS));
    }
    csv->separator = separator;
    csv->decimal_mark = 0;
    csv->margin = MAX_CELLS;
    csv->cells.count = csv->rows.count = 0;
    for (int at = declares_separator(text) ? 6 : 0; at < csv->source->length;) {
        bool comment = text[at] == '#' && csv->rows.count > 0 && is_blank(text[at + 1]);
        at = 1 + (comment ? at + (int)strcspn(text + at, "\n") : split_row(csv, at));
    }
    csv->row_count = csv->rows.count;
    LIST_PUSH(csv->arena, csv->rows, csv->cells.count);
}

static const char SEPARATORS[] = ";|\t, ";

/* The strongest of SEPARATORS outside quotes; its terminator for a line with none. */
static int line_separator(const char *line) {
    int best = sizeof SEPARATORS - 1;
    bool in_quotes = false;
    for (const char *c = line; *c && *c != '\n'; c++) {
        in_quotes = in_quotes != (*c == '"');
        const char *found = in_quotes ? NULL : strchr(SEPARATORS, *c);
        bool padding = *c == '\t' && c > line && c[-1] == ',';
        if (found && !padding && found - SEPARATORS < best) {
            best = (int)(found - SEPARATORS);
        }
    }
    return best;
}

/* The lines that start like numbers vote, so that a title has no say. */
static char detect_separator(const Source *source) {
    enum { VOTERS = 200 };
    int votes[sizeof SEPARATORS] = {0};
    int winner = sizeof SEPARATORS - 1;
    for (int i = 0, voters = 0; i < source->lines.count && voters < VOTERS; i++) {
        const char *line = source->text + source->lines.items[i];
        line += strspn(line, " \t");
        const char *start = line + strspn(line, "\" +;,");
        if (number_length(start + minus_length(start), '.') > 0) {
            int choice = line_separator(line);
            winner = ++votes[choice] >= votes[winner] ? choice : winner;
            voters++;
        }
    }
    return SEPARATORS[winner] ? SEPARATORS[winner] : ',';
}

Csv *csv_open(Reader *reader, Arena *arena, const Source *source) {
    Csv *csv = ARENA_NEW(arena, Csv, 1);
    *csv = (Csv){.reader = reader, .arena = arena, .source = source};
    const char *text = source->text;
    csv_split(csv, declares_separator(text) ? text[4] : detect_separator(source));
    return csv;
}

char *csv_text(const Csv *csv, Arena *arena, int row, int column) {
    CsvCell cell = csv_cell(csv, row, column);
    char *text = arena_alloc(arena, (size_t)cell.length + 1, 1);
    for (int at = 0, used = 0; at < cell.length; at++) {
        text[used++] = cell.text[at];
        at += cell.quoted && cell.text[at] == '"';
    }
    return text;
}
