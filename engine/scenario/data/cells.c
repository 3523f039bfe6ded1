#include "scenario/data/cells.h"

#include "scenario/data/timestamp.h"
#include "scenario/read/token.h"
#include "scenario/read/unicode.h"

#include <string.h>
#include <strings.h>

/* ---- What a cell holds ---- */

int cell_sign_length(Cell cell) {
    return cell.length == 0 || is_digit(cell.text[0]) ? 0
           : cell.text[0] == '+'                      ? 1
                                                      : minus_length(cell.text);
}

bool cell_starts_as_number(Cell cell) {
    int at = cell_sign_length(cell);
    at += at < cell.length && (cell.text[at] == '.' || cell.text[at] == ',');
    return at < cell.length && is_digit(cell.text[at]);
}

/* A comma that separates is no part of the cell, though it follows it. */
bool cell_is_number(Cell cell) {
    int sign = cell_sign_length(cell);
    char mark = memchr(cell.text, ',', (size_t)cell.length) ? ',' : '.';
    return cell.length > sign && sign + number_length(cell.text + sign, mark) == cell.length;
}

bool cell_is_value(Cell cell) {
    return cell_is_number(cell) || timestamp_parse(cell.text, cell.length, 0, &(Timestamp){0});
}

bool cell_is_missing(Cell cell) {
    static const char *const WORDS[] = {"NA", "NaN", "N/A", "#N/A", "null"};
    bool found = cell.length == 0;
    for (size_t i = 0; i < sizeof WORDS / sizeof *WORDS && !is_digit(cell.text[0]); i++) {
        found |= (size_t)cell.length == strlen(WORDS[i]) &&
                 strncasecmp(cell.text, WORDS[i], (size_t)cell.length) == 0;
    }
    return found;
}

char *cell_text(Arena *arena, Cell cell) {
    char *text = arena_alloc(arena, (size_t)cell.length + 1, 1);
    for (int at = 0, used = 0; at < cell.length; at++) {
        text[used++] = cell.text[at];
        at += cell.quoted && cell.text[at] == '"';
    }
    return text;
}

/* ---- Rows ---- */

Cell row_cell(const Row *row, int column) {
    return column < row->cells.count ? row->cells.items[column]
                                     : (Cell){row->source->text + row->next - 1, 0, false};
}

void row_join(Row *row, int column) {
    Cell *cell = &row->cells.items[column];
    cell->length = (int)(cell[1].text - cell->text) + cell[1].length;
    memmove(cell + 1, cell + 2, (size_t)(--row->cells.count - column - 1) * sizeof *cell);
}

bool row_has_value(const Row *row) {
    bool found = false;
    for (int i = 0; i < row->cells.count && !found; i++) {
        found = cell_is_value(row->cells.items[i]);
    }
    return found;
}

/* "1/s" and "m/s2" are units; "2 m", "pi/4" and "#DIV/0!" are meant as numbers. */
static bool is_word(Cell cell) {
    if (cell.length == 0) {
        return true;
    }
    const char *slash = memchr(cell.text, '/', (size_t)cell.length - 1);
    bool is_rate = slash == cell.text + 1 && cell.text[0] == '1';
    return !cell_is_missing(cell) && !(slash && is_digit(slash[1])) &&
           (is_rate || !cell_starts_as_number(cell)) &&
           !(cell.text[0] == '#' && strchr("!?", cell.text[cell.length - 1]));
}

bool row_is_words(const Row *row) {
    bool all = true;
    for (int i = 0; i < row->cells.count && all; i++) {
        all = is_word(row->cells.items[i]);
    }
    return all;
}

static _Noreturn void refuse_at(const Dialect *dialect, const Row *row, const char *place,
                                const char *message) {
    dialect->reader->source = row->source;
    refuse(dialect->reader, source_position(row->source, (int)(place - row->source->text)), "%s",
           message);
}

void row_refuse(const Dialect *dialect, const Row *row, int column, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *message = arena_vformat(dialect->arena, format, arguments);
    va_end(arguments);
    refuse_at(dialect, row, row_cell(row, column).text, message);
}

/* ---- Splitting ---- */

static bool ends_cell(char separator, char c) {
    return c == separator || c == '\n' || !c || (separator == ' ' && c == '\t');
}

static const char *skip_padding(char separator, const char *at) {
    while (*at == ' ' || (*at == '\t' && separator != '\t')) {
        at++;
    }
    return at;
}

static Cell trimmed(const char *start, const char *end, bool quoted) {
    while (start < end && is_blank(*start)) {
        start++;
    }
    while (start < end && is_blank(end[-1])) {
        end--;
    }
    return (Cell){start, (int)(end - start), quoted};
}

/* Returns the separator or line end after the cell. Text after a closing quote makes the whole an
 * unquoted cell, as in a title. */
static const char *scan_cell(const Dialect *dialect, const Row *row, const char *start,
                             Cell *cell) {
    char separator = dialect->separator;
    const char *at = start = skip_padding(separator, start);
    if (*at == '"') {
        for (at++; *at && !(row->comment && *at == '\n') && (*at != '"' || at[1] == '"');) {
            at += 1 + (*at == '"');
        }
        if (!*at && !row->comment) {
            refuse_at(dialect, row, start, "these quotes are never closed");
        }
        const char *end = *at != '"'         ? NULL
                          : separator == ' ' ? at + 1
                                             : skip_padding(separator, at + 1);
        if (end && ends_cell(separator, *end)) {
            *cell = trimmed(start + 1, at, true);
            return end;
        }
    }
    while (!ends_cell(separator, *at)) {
        at++;
    }
    *cell = trimmed(start, at, false);
    return at;
}

static void split_from(const Dialect *dialect, Row *row, const char *at) {
    int filled = row->cells.count = 0;
    for (int column = 0;; column++, at++) {
        Cell cell;
        at = scan_cell(dialect, row, at, &cell);
        if (column == MAX_ELEMENTS) {
            refuse_at(dialect, row, at,
                      arena_format(dialect->arena, "a row has more cells than the limit of %d",
                                   MAX_ELEMENTS));
        }
        if (column >= dialect->margin || row->comment) {
            LIST_PUSH(dialect->arena, row->cells, cell);
            filled = cell.length > 0 ? row->cells.count : filled;
        }
        if (!*at || *at == '\n') {
            row->separated = column > 0;
            break;
        }
    }
    row->cells.count = filled;
    row->next = (int)(at + 1 - row->source->text);
}

static void join_clocks(Row *row) {
    for (int i = 0; i + 1 < row->cells.count;) {
        const Cell *cell = &row->cells.items[i];
        int length = (int)(cell[1].text - cell->text) + cell[1].length;
        bool clock_follows =
            memchr(cell[1].text, ':', (size_t)cell[1].length) || !cell_starts_as_number(cell[1]);
        if (clock_follows && timestamp_parse(cell->text, length, 0, &(Timestamp){0})) {
            row_join(row, i);
        } else {
            i++;
        }
    }
}

/* A mark with no blank after it may also start a label, or a spreadsheet's error. */
void row_split(const Dialect *dialect, Row *row, const Source *source, int start) {
    const char *text = source->text + start;
    const char *mark = skip_padding(dialect->separator, text), *after = mark;
    while (*after == '#' || *after == '%') {
        after++;
    }
    row->source = source;
    row->start = start;
    row->comment = after > mark && (!*after || is_blank(*after));
    if (!row->comment) {
        split_from(dialect, row, text);
        row->comment = after > mark && row_is_words(row);
    }
    if (row->comment) {
        split_from(dialect, row, skip_padding(' ', after));
    } else if (dialect->joins_clock) {
        join_clocks(row);
    }
}

/* ---- The separator ---- */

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

/* The lines that start like numbers vote, so that a title has no say; with `labelled`, all that
 * have a digit. Returns the number of votes for the winner. */
static int vote(const Source *source, bool labelled, char *separator) {
    enum { VOTERS = 200, LINES = 10000 };
    int votes[sizeof SEPARATORS] = {0};
    int winner = sizeof SEPARATORS - 1;
    for (int i = 0, voters = 0; i < source->lines.count && i < LINES && voters < VOTERS; i++) {
        const char *line = skip_padding(' ', source->text + source->lines.items[i]);
        const char *start =
            line + (labelled ? strcspn(line, "0123456789\n") : strspn(line, "\" +;,"));
        if (*line != '#' && *line != '%' && number_length(start + minus_length(start), '.') > 0) {
            int choice = line_separator(line);
            winner = ++votes[choice] >= votes[winner] ? choice : winner;
            voters++;
        }
    }
    *separator = SEPARATORS[winner] ? SEPARATORS[winner] : ',';
    return votes[winner];
}

/* Excel reads and writes a first line such as "sep=;". */
int dialect_detect(Dialect *dialect, const Source *source) {
    const char *text = source->text;
    if (strncasecmp(text, "sep=", 4) == 0 && text[4] && strchr(";|,", text[4]) && text[5] == '\n') {
        dialect->separator = text[4];
        return (int)strlen("sep=;\n");
    }
    int votes = vote(source, false, &dialect->separator);
    bool is_title = votes == 1 && is_digit(text[0]) && source->lines.count > 3;
    if (votes == 0 || is_title) {
        vote(source, true, &dialect->separator);
    }
    return 0;
}
