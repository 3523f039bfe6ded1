/* Data files, as spreadsheets, loggers and other programs write them. The first rows tell the
 * layout; then the rows are read one by one. Faults end the job. */
#ifndef SALTUS_SCENARIO_DATA_CSV_H
#define SALTUS_SCENARIO_DATA_CSV_H

#include "scenario/data/cells.h"
#include "scenario/data/timestamp.h"
#include "scenario/data/wish.h"
#include "scenario/read/stream.h"

/* What the first rows of a column hold. */
typedef struct {
    const char *name; /* empty if it has none */
    int values, stamps, words;
} CsvColumn;

typedef struct {
    int column;      /* -1 if the rows have no times */
    int date_column; /* if the dates stand apart from the times of day; else -1 */
    bool stamped;    /* they are timestamps */
    DateOrder order;
    bool has_origin, started;
    Timestamp origin, first;
} CsvClock;

typedef struct Csv {
    Dialect dialect;
    CsvWish wish;
    const char *name;

    LIST(Row) head;    /* the first rows that hold anything */
    int first;         /* of those, where the data start */
    const Row *header; /* NULL if there is none */
    int width;
    CsvColumn *columns;
    NameIndex column_index;
    char decimal_mark;
    CsvClock clock;

    Stream *stream;
    Arena *piece; /* holds the text that is being read, after the first */
    Row row;      /* the present one */
    int row_count;
    LIST(char) digits; /* working space */
} Csv;

/* ---- csv.c ---- */

/* Destroying the arena closes the file. */
Csv *csv_open(Reader *reader, Arena *arena, Stream *stream, CsvWish wish);

/* Moves to the next row of data. False at the end. */
bool csv_next(Csv *csv);

#define CSV_REFUSE(csv, column, ...) row_refuse(&(csv)->dialect, &(csv)->row, column, __VA_ARGS__)
#define CSV_REFUSE_HEADER(csv, column, ...)                                                        \
    row_refuse(&(csv)->dialect, (csv)->header ? (csv)->header : &(csv)->head.items[(csv)->first],  \
               column, __VA_ARGS__)

/* ---- layout.c ---- */

void csv_find_layout(Csv *csv, const Source *source);

/* ---- values.c ---- */

void csv_find_decimal_mark(Csv *csv);

/* Of the present row. `plain` is the number in the form -0.5e3, until the next call. */
double csv_number(Csv *csv, int column, const char **plain);
double csv_time(Csv *csv, const char **plain);

/* Before the first row is read. */
void csv_set_time_column(Csv *csv, int column);

/* ---- columns.c ---- */

/* Without a unit such as (m/s), if it has one. */
const char *name_stem(Arena *arena, const char *name);

/* "t", "Time" or "time (s)". */
bool name_is_time(const char *name);

/* Adds a name to those that a wish knows in any case. */
void csv_want(NameIndex *wanted, const char *name);
CsvWish csv_wish_for(const NameIndex *wanted, bool pairs);

/* The name or its stem, whichever the caller knows; NULL for neither. */
const char *csv_known_name(const Csv *csv, const char *name);

/* By its name, in any case and with or without a unit; -1 if there is none. */
int csv_find_column(Csv *csv, const char *name);

/* For a message: 't', 'v', ... */
const char *csv_list_columns(const Csv *csv);

bool csv_holds_text(const Csv *csv, int column);

/* Whether the column's first rows count up by one. */
bool csv_counts(const Csv *csv, int column);

/* Whether it numbers the rows, as data frames do. */
bool csv_is_index(const Csv *csv, int column);

/* The first column of numbers that is no index, unless that leaves nothing for the values. */
int csv_first_column(const Csv *csv);

/* The column of times. Those of an `ordered` file must increase. */
int csv_guess_time(const Csv *csv, bool ordered);

#endif
