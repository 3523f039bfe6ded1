/* The rows of data, without the comments among them and the remarks below them. */
#include "scenario/data/csv.h"

#include "scenario/read/unicode.h"

#include <string.h>

enum { MOST_REMARKS = 1000 };

typedef enum { ROW_DATA, ROW_VOID, ROW_REMARK } RowKind;

Csv *csv_open(Reader *reader, Arena *arena, Stream *stream, CsvWish wish) {
    Csv *csv = ARENA_NEW(arena, Csv, 1);
    const Source *source = stream_next(stream, arena);
    *csv = (Csv){.dialect = {reader, arena},
                 .wish = wish,
                 .name = source->name,
                 .clock = {.column = -1, .date_column = -1},
                 .stream = stream};
    csv_find_layout(csv, source);
    csv_find_decimal_mark(csv);
    csv->row = (Row){.source = source, .next = csv->head.items[csv->first].start};
    return csv;
}

static bool has_digit(Cell cell) {
    bool found = false;
    for (int i = 0; i < cell.length; i++) {
        found |= is_digit(cell.text[i]);
    }
    return found;
}

/* A row with a word for its time is a remark, such as a total. */
static RowKind kind_by_time(const Csv *csv) {
    const Row *row = &csv->row;
    Cell time = row_cell(row, csv->clock.column);
    if (cell_starts_as_number(time)) {
        return row->cells.count == 1 && csv->width > 1 && !cell_is_value(time) ? ROW_REMARK
                                                                               : ROW_DATA;
    }
    if (!row_has_value(row)) {
        return cell_is_missing(time) ? ROW_VOID : ROW_REMARK;
    }
    return cell_is_missing(time) || has_digit(time) || time.text[0] == '#' ? ROW_DATA : ROW_REMARK;
}

static RowKind kind_of_row(const Csv *csv) {
    const Row *row = &csv->row;
    if (row->comment || row->cells.count == 0) {
        return ROW_VOID;
    }
    if (csv->clock.column >= 0) {
        return kind_by_time(csv);
    }
    Cell first = row_cell(row, 0);
    bool may_be_case =
        csv->width == 1 ? !memchr(first.text, ' ', (size_t)first.length)
                        : csv_holds_text(csv, 0) && row->separated && csv->dialect.separator != ' ';
    return !may_be_case && row_is_words(row) ? ROW_REMARK : ROW_DATA;
}

/* Between blanks, only notes at the end of a row can be left out without moving the rest. */
static bool lacks_only_notes(const Csv *csv) {
    int last = csv->row.cells.count - 1;
    bool notes = csv_holds_text(csv, last) || cell_is_value(row_cell(&csv->row, last));
    for (int i = last + 1; i < csv->width; i++) {
        notes = notes && csv_holds_text(csv, i);
    }
    return notes;
}

static void check_width(const Csv *csv) {
    int count = csv->row.cells.count;
    char separator = csv->dialect.separator;
    bool has_gap = count < csv->width && separator == ' ' && !lacks_only_notes(csv);
    if (count > csv->width || has_gap) {
        CSV_REFUSE(csv, csv->width, "this row has %d cell%s and the %s has %d%s", count,
                   count == 1 ? "" : "s", csv->header ? "header" : "first", csv->width,
                   has_gap ? "; blanks cannot show which is missing, so write NaN in its place"
                   : separator == ',' ? "; with decimal commas, separate cells by semicolons"
                                      : "");
    }
}

/* The text of `kept` stays in memory. */
static bool advance(Csv *csv, const Source *kept) {
    const Source *source = csv->row.source;
    int start = csv->row.next;
    while (start >= source->length) {
        Arena *piece = arena_child(csv->dialect.arena);
        const Source *next = stream_next(csv->stream, piece);
        if (!next) {
            return false;
        }
        if (source != kept) {
            arena_destroy(csv->piece);
        }
        csv->piece = piece;
        source = csv->row.source = next;
        start = csv->row.next = 0;
    }
    row_split(&csv->dialect, &csv->row, source, start);
    return true;
}

static _Noreturn void refuse_remark(Csv *csv, const Row *remark) {
    row_split(&csv->dialect, &csv->row, remark->source, remark->start);
    int column = csv->clock.column < 0 ? 0 : csv->clock.column;
    Cell cell = row_cell(&csv->row, column);
    CSV_REFUSE(csv, column,
               "'%s' is not a number; remove a remark among the numbers, or start it with '# '",
               excerpt(csv->dialect.arena, cell.text, (size_t)cell.length));
}

bool csv_next(Csv *csv) {
    Row remark = {0};
    for (int remarks = 0; advance(csv, remark.source);) {
        RowKind kind = kind_of_row(csv);
        if (kind == ROW_REMARK && remarks++ == 0) {
            remark = csv->row;
        }
        if ((kind == ROW_DATA && remarks > 0) || remarks > MOST_REMARKS) {
            refuse_remark(csv, &remark);
        }
        if (kind == ROW_DATA) {
            check_width(csv);
            csv->row_count++;
            return true;
        }
    }
    if (csv->row_count == 0 && remark.source) {
        refuse_remark(csv, &remark);
    }
    if (csv->row_count == 0) {
        CSV_REFUSE_HEADER(csv, 0, "no rows of numbers were found");
    }
    return false;
}
