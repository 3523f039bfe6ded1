/* The numbers and times in a data file's cells. */
#include "scenario/data/csv.h"

#include "scenario/read/token.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The point or comma in a number, or 0. */
static char mark_of(Cell cell) {
    if (memchr(cell.text, '.', (size_t)cell.length)) {
        return '.';
    }
    return memchr(cell.text, ',', (size_t)cell.length) ? ',' : 0;
}

/* As in 1,234 and 12.500. */
static bool may_be_grouped(Cell cell) {
    const char *digits = cell.text + cell_sign_length(cell);
    int whole = (int)strspn(digits, "0123456789");
    return whole >= 1 && whole <= 3 && digits[0] != '0' &&
           cell.text + cell.length == digits + whole + 4 &&
           strspn(digits + whole + 1, "0123456789") == 3;
}

/* Goes through the rows in the first piece of the file, from a `row` that is zero. */
static bool look_ahead(const Csv *csv, Row *row) {
    const Row *first = &csv->head.items[csv->first];
    do {
        int start = row->source ? row->next : first->start;
        if (start >= first->source->length) {
            return false;
        }
        row_split(&csv->dialect, row, first->source, start);
    } while (row->comment);
    return true;
}

/* The first number whose mark cannot be a thousands separator tells. */
void csv_find_decimal_mark(Csv *csv) {
    csv->decimal_mark = csv->dialect.separator == ';' ? ',' : '.';
    for (Row row = {0}; look_ahead(csv, &row);) {
        for (int i = 0; i < row.cells.count; i++) {
            Cell cell = row.cells.items[i];
            if (mark_of(cell) && cell_is_number(cell) && !may_be_grouped(cell)) {
                csv->decimal_mark = mark_of(cell);
                return;
            }
        }
    }
}

static const char *shown(const Csv *csv, Cell cell) {
    return excerpt(csv->dialect.arena, cell.text, (size_t)cell.length);
}

static _Noreturn void refuse_number(const Csv *csv, int column) {
    Cell cell = row_cell(&csv->row, column);
    const char *text = shown(csv, cell);
    if (cell.length == 0) {
        CSV_REFUSE(csv, column, "column %d is empty; give it a number, or remove the row",
                   column + 1);
    }
    if (cell_is_number(cell) && may_be_grouped(cell)) {
        CSV_REFUSE(csv, column,
                   "'%s' may have a thousands separator or a decimal %s; leave out thousands "
                   "separators, and use one decimal mark throughout",
                   text, mark_of(cell) == ',' ? "comma" : "point");
    }
    if (cell_is_number(cell)) {
        CSV_REFUSE(csv, column,
                   "'%s' has another decimal mark than the '%c' before it; use one throughout",
                   text, csv->decimal_mark);
    }
    CSV_REFUSE(csv, column,
               "'%s' is not a number; below the header, write plain numbers without units or "
               "thousands separators%s",
               text, column == csv->clock.column ? ", or timestamps like 2024-01-31 14:30:00" : "");
}

static char *make_room(Csv *csv, int length) {
    return csv->digits.items = arena_reserve(csv->dialect.arena, csv->digits.items,
                                             &csv->digits.capacity, length, 1);
}

double csv_number(Csv *csv, int column, const char **plain) {
    Cell cell = row_cell(&csv->row, column);
    char mark = mark_of(cell);
    if (!cell_is_number(cell) || (mark && mark != csv->decimal_mark)) {
        refuse_number(csv, column);
    }
    char *digits = make_room(csv, cell.length + 3);
    int sign = cell_sign_length(cell);
    double value;
    if (!number_read(cell.text + sign, cell.length - sign, digits + 1, &value)) {
        CSV_REFUSE(csv, column, "this number is too %s for double precision",
                   value == 0 ? "small" : "large");
    }
    bool negative = sign > 0 && cell.text[0] != '+';
    digits[0] = '-';
    *plain = digits + !negative;
    return negative ? -value : value;
}

/* ---- Times ---- */

static bool read_stamp(const Csv *csv, const Row *row, int column, Timestamp *stamp) {
    Cell cell = row_cell(row, column);
    return timestamp_parse(cell.text, cell.length, csv->clock.order, stamp);
}

/* The first column whose first cell has only a date, or only a time of day; else -1. */
static int find_half(const Csv *csv, bool date) {
    for (int i = 0; i < csv->width; i++) {
        Timestamp stamp;
        if (read_stamp(csv, &csv->head.items[csv->first], i, &stamp) && stamp.has_date == date &&
            stamp.has_clock != date) {
            return i;
        }
    }
    return -1;
}

static DateOrder find_date_order(const Csv *csv, int column) {
    for (Row row = {0}; look_ahead(csv, &row);) {
        Timestamp stamp;
        if (read_stamp(csv, &row, column, &stamp) && stamp.order != ORDER_EITHER) {
            return stamp.order;
        }
    }
    return ORDER_EITHER;
}

void csv_set_time_column(Csv *csv, int column) {
    CsvClock *clock = &csv->clock;
    int date = find_half(csv, true), time_of_day = find_half(csv, false);
    bool apart = date >= 0 && time_of_day >= 0 && (column == date || column == time_of_day);
    clock->column = apart ? time_of_day : column;
    clock->date_column = apart ? date : -1;
    clock->stamped = 2 * csv->columns[column].stamps > csv->columns[column].values;
    clock->order = clock->stamped ? find_date_order(csv, apart ? date : column) : ORDER_PLAIN;
}

static Timestamp expect_stamp(const Csv *csv, int column) {
    Timestamp stamp;
    if (!read_stamp(csv, &csv->row, column, &stamp)) {
        CSV_REFUSE(csv, column, "'%s' is not a timestamp, such as 2024-01-31 14:30:00",
                   shown(csv, row_cell(&csv->row, column)));
    }
    return stamp;
}

/* Rows of one day need not tell the order of day and month. */
static void check_stamp(const Csv *csv, Timestamp stamp, int column) {
    const CsvClock *clock = &csv->clock;
    const char *fault = NULL;
    if (stamp.has_date != clock->first.has_date || stamp.has_zone != clock->first.has_zone) {
        fault = "and the first row must both have a date and a time zone, or both lack them";
    } else if (stamp.order == ORDER_EITHER && clock->order <= ORDER_EITHER &&
               (clock->has_origin || stamp.day != clock->first.day)) {
        fault = "may have the day or the month first; write dates like 2024-01-31";
    } else if (stamp.order > ORDER_EITHER && stamp.order != clock->order) {
        fault = "has day and month in another order than the rows before it";
    } else if (stamp.has_date != clock->origin.has_date) {
        fault = "and 'origin' must both have a date, or both lack it";
    } else if (stamp.has_zone != clock->origin.has_zone && (stamp.offset || clock->origin.offset)) {
        fault = "and 'origin' must both have a time zone, or both lack it";
    }
    if (fault) {
        CSV_REFUSE(csv, column, "'%s' %s", shown(csv, row_cell(&csv->row, column)), fault);
    }
}

static double seconds_between(Csv *csv, Timestamp from, Timestamp to, const char **plain) {
    enum { BILLION = 1000000000, ROOM = 40 };
    int64_t seconds = to.seconds - from.seconds;
    int rest = to.nanoseconds - from.nanoseconds;
    bool negative = seconds < 0 || (seconds == 0 && rest < 0);
    seconds = negative ? -seconds : seconds;
    rest = negative ? -rest : rest;
    char *text = make_room(csv, ROOM);
    snprintf(text, ROOM, "%s%" PRId64 ".%09d", negative ? "-" : "", seconds - (rest < 0),
             rest < 0 ? rest + BILLION : rest);
    *plain = text;
    return strtod(text, NULL);
}

double csv_time(Csv *csv, const char **plain) {
    CsvClock *clock = &csv->clock;
    if (!clock->stamped) {
        return csv_number(csv, clock->column, plain);
    }
    Timestamp stamp = expect_stamp(csv, clock->column);
    if (clock->date_column >= 0) {
        Timestamp date = expect_stamp(csv, clock->date_column);
        stamp.seconds += date.seconds;
        stamp.day = date.day;
        stamp.order = date.order;
        stamp.has_date = true;
    }
    if (!clock->started) {
        clock->first = stamp;
        clock->origin = clock->has_origin ? clock->origin : stamp;
        clock->started = true;
    }
    check_stamp(csv, stamp, clock->date_column < 0 ? clock->column : clock->date_column);
    return seconds_between(csv, clock->origin, stamp, plain);
}
