#include "scenario/read/csv.h"

#include "scenario/read/names.h"
#include "scenario/read/token.h"
#include "scenario/read/unicode.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static int sign_length(CsvCell cell) {
    return cell.length == 0 ? 0 : cell.text[0] == '+' ? 1 : minus_length(cell.text);
}

/* A comma that separates is no part of the cell, though it follows it. */
static bool is_number_with(CsvCell cell, char decimal_mark) {
    int sign = sign_length(cell);
    if (!memchr(cell.text, decimal_mark, (size_t)cell.length)) {
        decimal_mark = '.';
    }
    return cell.length > sign &&
           sign + number_length(cell.text + sign, decimal_mark) == cell.length;
}

static bool is_number(CsvCell cell) {
    return is_number_with(cell, '.') || is_number_with(cell, ',');
}

/* The point or comma in a number, or 0. */
static char mark_of(CsvCell cell) {
    if (memchr(cell.text, '.', (size_t)cell.length)) {
        return '.';
    }
    return memchr(cell.text, ',', (size_t)cell.length) ? ',' : 0;
}

/* As in 1,234 and 12.500. */
static bool may_be_grouped(CsvCell cell) {
    const char *digits = cell.text + sign_length(cell);
    int whole = (int)strspn(digits, "0123456789");
    return whole >= 1 && whole <= 3 && digits[0] != '0' &&
           cell.text + cell.length == digits + whole + 4 &&
           strspn(digits + whole + 1, "0123456789") == 3;
}

/* The first number whose mark cannot be a thousands separator tells. */
static char detect_decimal_mark(const Csv *csv, const CsvLayout *layout) {
    for (int row = layout->first; row < csv->row_count; row++) {
        for (int column = 0; column < csv_width(csv, row); column++) {
            CsvCell cell = csv_cell(csv, row, column);
            if (mark_of(cell) && is_number(cell) && !may_be_grouped(cell)) {
                return mark_of(cell);
            }
        }
    }
    return csv->separator == ';' ? ',' : '.';
}

static bool row_has_name(const Csv *csv, int row, const char *name) {
    size_t length = strlen(name);
    for (int column = 1; column < csv_width(csv, row); column++) {
        CsvCell cell = csv_cell(csv, row, column);
        if ((size_t)cell.length == length && strncasecmp(cell.text, name, length) == 0) {
            return true;
        }
    }
    return false;
}

static bool row_has_number(const Csv *csv, int row) {
    for (int column = 0; column < csv_width(csv, row); column++) {
        if (is_number(csv_cell(csv, row, column))) {
            return true;
        }
    }
    return false;
}

/* A title may start with a year; a row of data is not followed by one of names alone. */
static int first_data_row(const Csv *csv) {
    for (int row = 0; row < csv->row_count; row++) {
        bool title = row == 0 && csv->row_count > 2 && !row_has_number(csv, 1) &&
                     csv_width(csv, 0) != csv_width(csv, 1);
        if (is_number(csv_cell(csv, row, 0)) && !title) {
            return row;
        }
    }
    return csv->row_count;
}

static bool row_is_names(const Csv *csv, int row) {
    for (int column = 0; column < csv_width(csv, row); column++) {
        CsvCell cell = csv_cell(csv, row, column);
        Token token = token_next(cell.text, 0);
        if (cell.length == 0 || token.kind != TOKEN_NAME || token.end != cell.length) {
            return false;
        }
    }
    return true;
}

/* The last row above the numbers that has none. One that has is data with a bad first cell. */
static int guess_header(const Csv *csv, int numbers) {
    int header = numbers - 1;
    while (header >= 0 && row_has_number(csv, header)) {
        header--;
    }
    bool units = header > 0 && csv_width(csv, header) > 1 &&
                 csv_width(csv, header - 1) == csv_width(csv, header) &&
                 row_is_names(csv, header - 1) && !row_is_names(csv, header);
    return header - units;
}

CsvLayout csv_layout(Csv *csv, const char *column) {
    if (csv->row_count == 0) {
        csv_refuse_at(csv, csv->source->text,
                      "the file is empty; it needs a header and rows of numbers");
    }
    int numbers = first_data_row(csv);
    int header = numbers - 1;
    while (column && header >= 0 && !row_has_name(csv, header, column)) {
        header--;
    }
    if (!column || header < 0) {
        header = guess_header(csv, numbers);
    }
    CsvLayout layout = {header, header + 1, csv_width(csv, header < 0 ? 0 : header)};
    if (layout.first == csv->row_count) {
        csv_refuse(csv, csv->row_count > 1, 0, "no rows of numbers were found");
    }
    if (layout.first + 1 == numbers && layout.width > 1 && !row_has_number(csv, layout.first)) {
        csv_refuse(csv, layout.first, 0,
                   "this row between the header and the numbers holds none; if it gives units, "
                   "remove it or start it with '# '");
    }
    if (!csv->decimal_mark) {
        csv->decimal_mark = detect_decimal_mark(csv, &layout);
    }
    return layout;
}

CsvLayout csv_matrix_layout(Csv *csv, const char *column) {
    CsvLayout layout = csv_layout(csv, column);
    if (layout.header >= 0 && layout.width == 1 && csv->separator == ',') {
        /* A single column has nothing to separate, so its commas are decimal ones. */
        csv_split(csv, '\n');
        layout = csv_layout(csv, column);
    }
    return layout;
}

static _Noreturn void refuse_number(const Csv *csv, int row, int column) {
    CsvCell cell = csv_cell(csv, row, column);
    const char *text = excerpt(csv->arena, cell.text, (size_t)cell.length);
    if (cell.length == 0) {
        csv_refuse(csv, row, column, "column %d is empty; give it a number, or remove the row",
                   column + 1);
    }
    if (is_number(cell) && may_be_grouped(cell)) {
        csv_refuse(csv, row, column,
                   "'%s' may have a thousands separator or a decimal %s; leave out thousands "
                   "separators, and use one decimal mark throughout",
                   text, mark_of(cell) == ',' ? "comma" : "point");
    }
    if (is_number(cell)) {
        csv_refuse(csv, row, column,
                   "'%s' has another decimal mark than the '%c' before it; use "
                   "one throughout",
                   text, csv->decimal_mark);
    }
    csv_refuse(csv, row, column,
               "'%s' is not a number; below the header, write plain numbers without units or "
               "thousands separators",
               text);
}

double csv_number(Csv *csv, const CsvLayout *layout, int row, int column, const char **plain) {
    if (csv_width(csv, row) > layout->width) {
        csv_refuse(csv, row, layout->width, "this row has %d cells and the %s has %d%s",
                   csv_width(csv, row), layout->header < 0 ? "first" : "header", layout->width,
                   csv->separator == ',' ? "; with decimal commas, separate cells by semicolons"
                                         : "");
    }
    CsvCell cell = csv_cell(csv, row, column);
    if (!is_number(cell) || (mark_of(cell) && mark_of(cell) != csv->decimal_mark)) {
        refuse_number(csv, row, column);
    }
    char *digits = csv->digits.items =
        arena_reserve(csv->arena, csv->digits.items, &csv->digits.capacity, cell.length + 3, 1);
    int sign = sign_length(cell);
    double value;
    if (!number_read(cell.text + sign, cell.length - sign, digits + 1, &value)) {
        csv_refuse(csv, row, column, "this number is too %s for double precision",
                   value == 0 ? "small" : "large");
    }
    bool negative = sign > 0 && cell.text[0] != '+';
    digits[0] = '-';
    *plain = digits + !negative;
    return negative ? -value : value;
}

/* Leaves in `columns` those that have a name. One without must be empty. */
static void read_names(const Csv *csv, const CsvLayout *layout, saltus_table *table, int *columns) {
    if (layout->header < 0) {
        csv_refuse(csv, 0, 0, "the table needs a header row that names its columns");
    }
    Arena *arena = csv->reader->arena;
    const char **names = ARENA_NEW(arena, const char *, layout->width);
    NameIndex seen = {.arena = csv->arena};
    for (int column = 0; column < layout->width; column++) {
        const char *name = csv_text(csv, arena, layout->header, column);
        if (name_get(&seen, name) >= 0) {
            csv_refuse(csv, layout->header, column, "two columns are named %s",
                       quoted(csv->reader, name));
        }
        if (name[0]) {
            name_put(&seen, name, column);
            columns[seen.count - 1] = column;
            names[seen.count - 1] = name;
        }
    }
    table->names = names;
    table->column_count = seen.count;
}

static void check_unnamed_cells(const Csv *csv, const CsvLayout *layout, int row) {
    for (int column = 0; column < csv_width(csv, row) && column < layout->width; column++) {
        if (csv_cell(csv, row, column).length && !csv_cell(csv, layout->header, column).length) {
            csv_refuse(csv, layout->header, column, "column %d has no name; name it or remove it",
                       column + 1);
        }
    }
}

static bool is_gap(CsvCell cell) {
    static const char *const WORDS[] = {"", "NA", "NaN", "N/A", "#N/A"};
    bool found = false;
    for (size_t i = 0; i < sizeof WORDS / sizeof *WORDS; i++) {
        found |= (size_t)cell.length == strlen(WORDS[i]) &&
                 strncasecmp(cell.text, WORDS[i], (size_t)cell.length) == 0;
    }
    return found;
}

void csv_read_table(Csv *csv, bool with_gaps, saltus_table *table) {
    Arena *arena = csv->reader->arena;
    CsvLayout layout = csv_matrix_layout(csv, NULL);
    int *columns = ARENA_NEW(csv->arena, int, layout.width);
    *table = (saltus_table){.row_count = (size_t)(csv->row_count - layout.first)};
    read_names(csv, &layout, table, columns);

    /* Without gaps, a short row is refused before its cells are stored. */
    double *cells = ARENA_NEW(arena, double,
                              with_gaps ? table->row_count *(size_t)table->column_count
                                        : (size_t)csv->cells.count);
    table->cells = cells;
    for (int row = layout.first; row < csv->row_count; row++) {
        if (table->column_count < layout.width) {
            check_unnamed_cells(csv, &layout, row);
        }
        for (int i = 0; i < table->column_count; i++) {
            const char *plain;
            double value = with_gaps && is_gap(csv_cell(csv, row, columns[i]))
                               ? NAN
                               : csv_number(csv, &layout, row, columns[i], &plain);
            *cells++ = value;
        }
    }
}
